# Right: 50 MW burn 100 MWh.
time: {start: 2025-01-01, end: "2025-01-01 01:00"}
solver: {gap: 0}
demand: {power_mw: 50}
fuels: {gas: {price_per_mwh: 1}}
units:
  G: {kind: thermal, max_mw: 100, fuel: gas, fuel_curve: [[0, 0], [50, 100], [100, 300]], pollutants: {nox: {kg_per_mwh_fuel: 1, price_per_kg: -3}}}
