# default_equals_plain: HiGHS restarted its search, and then called 38 optimal where 37 is.
series:
  s4:
    values: [0, 30, 10, 30]
units:
  U0:
    kind: thermal
    min_mw: 10
    max_mw: 40
    fuel: gas
    fuel_curve:
    - {mw: 10, per_h: 30}
    - {mw: 40, per_h: 105.0}
    initial:
    - {mw: 10}
  U1: {kind: battery, count: 2, capacity_mwh: 30}
time: {start: '2025-01-06 08:00', end: '2025-01-06 12:00', step: 60min}
solver: {gap: 0}
objective: emissions
fuels:
  gas: {co2_t_per_mwh: 0.2}
demand: {power_mw: s4}
limits:
- {quantity: starts, max: 1, used: 1}
