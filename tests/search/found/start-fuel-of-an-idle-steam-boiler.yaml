# audit_passes: the audit put the CO2 of a boiler's start down to power, although no steam drove a turbine.
time: {start: 2025-01-01, end: "2025-01-01 01:00", step: 1h}
solver: {gap: 0}
fuels: {gas: {co2_t_per_mwh: 0.3}}
market: {price_per_mwh: 50}
units:
  G: {kind: thermal, max_mw: 20}
  B: {kind: boiler, makes: steam, fuel: gas, max_mw: 30, cost_per_h: -100, starts: {any: {fuel_mwh: 10}}}
