# Right: 30 30 30 0 MW, 180 MWh of fuel, limits_missed 1, no trip, profit 2,700. The same plant as `kind: thermal` gives that.
# The docs: a trip "is chosen only where nothing else is feasible"; a maximum is passed "when units cannot go lower".
time: {start: 2025-01-01, end: "2025-01-01 04:00"}
horizon: {length: 4h, advance: 4h}
solver: {gap: 0}
market: {price_per_mwh: 50}
fuels: {gas: {price_per_mwh: 10}}
limits: [{quantity: fuel_mwh, max: 130}]
units:
  C:
    kind: ccgt
    fuel: gas
    min_mw: 30
    max_mw: 60
    steam_ratio: 0.5
    min_up: 4h
    initial: {online_for: 1h, mw: 30}
    gas_turbines: {GT: {min_mw: 20, max_mw: 40, fuel_mwh_per_mwh: 3}}
    steam_turbines: {ST: {min_mw: 10, max_mw: 20}}
