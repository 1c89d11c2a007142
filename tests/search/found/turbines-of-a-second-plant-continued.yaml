# continuing_equals_one_solve: the audit gave the turbines of every copy the first copy's initial states.
series:
  s0:
    values: [20, 20]
  s1:
    values: [25, 50]
units:
  U0:
    kind: ccgt
    count: 2
    min_mw: 20
    max_mw: 40
    steam_ratio: 0.5
    fuel: gas
    gas_turbines:
      GT: {max_mw: 30, fuel_mwh_per_mwh: 2.8}
    steam_turbines:
      ST: {max_mw: 30}
  U1: {kind: battery, capacity_mwh: 20}
time: {start: '2025-01-06 08:00', end: '2025-01-06 10:00', step: 60min}
solver: {gap: 0}
fuels:
  gas: {price_per_mwh: s0}
market: {price_per_mwh: s1, buy_price_per_mwh: 40}
