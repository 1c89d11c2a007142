# A case as the first release read it. Synthetic series, assumed plant. Never edit this file.
format: 1
name: format-1
time: {start: 2025-03-30, end: 2025-03-30 13:00, step: 1h, timezone: Europe/Berlin}
horizon: {length: 4h, advance: 2h}
solver: {gap: 0}
series:
  price: {values: [20, 20, 90, 90, 90, 90, -40, -40, -40, 95, 95, 95]}
demand: {heat_mw: 30, heat_price_per_mwh: 25}
market: {price_per_mwh: price}
fuels: {gas: {price_per_mwh: 20, co2_t_per_mwh: 0.2}}
units:
  G:
    kind: thermal
    count: 2
    min_mw: 50
    max_mw: 100
    cost_per_mwh: 30
    min_up: 2h
    starts: {hot: {offline_below: 8h, cost: 100, profile_mw: [10]}, cold: {cost: 500, duration: 2h}}
  block: {kind: chp, fuel: gas, operating_points: [{power_mw: 35, heat_mw: 40, fuel_mw: 92}, {power_mw: 71, heat_mw: 72, fuel_mw: 165}]}
  boiler: {kind: boiler, fuel: gas, max_mw: 45, efficiency: 0.92}
  tank: {kind: heat_store, capacity_mwh: 80, max_charge_mw: 50, max_discharge_mw: 50}
