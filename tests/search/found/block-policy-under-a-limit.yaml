# audit_passes: it crashed, as the policy's limit still referred to the unit with all its types of start.
series:
  s8:
    values: [90]
units:
  U1:
    kind: thermal
    min_mw: 30
    max_mw: 40
    fuel: gas
    fuel_mwh_per_mwh: 1.8
    starts:
      type0: {offline_below: 150min, duration: 30min}
      type1: {}
time: {start: '2025-01-06 08:00', end: '2025-01-06 08:30', step: 30min}
solver: {gap: 0}
fuels:
  gas: {co2_t_per_mwh: 0.2}
limits:
- {quantity: co2_t, max: 30}
settlement: {surplus_penalty_per_mwh: 20, shortfall_penalty_per_mwh: s8}
