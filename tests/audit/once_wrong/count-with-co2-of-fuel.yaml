# Right: both copies at 100 MW: 200 MW, profit 200 * (100 - 2 * 10) = 16,000, CO2 80 t.
time: {start: 2025-01-01, end: "2025-01-01 01:00"}
solver: {gap: 0}
market: {price_per_mwh: 100}
fuels: {gas: {price_per_mwh: 10}}
units:
  G: {kind: thermal, count: 2, min_mw: 50, max_mw: 100, fuel: gas, fuel_mwh_per_mwh: 2, co2_of_fuel: {linear: 0.2}}
