# audit_passes: the policy looked for the turbine in its block.
series:
  s2:
    values: [1]
  s3:
    values: [90]
units:
  U0:
    kind: ccgt
    min_mw: 20
    max_mw: 80
    steam_ratio: 0.5
    fuel: gas
    gas_turbines:
      GT:
        min_mw: 10
        max_mw: 30
        fuel_curve:
        - {mw: 10, per_h: 20}
        - {mw: 30, per_h: 70.0}
    steam_turbines:
      ST: {max_mw: 30}
time: {start: '2025-01-06 08:00', end: '2025-01-06 09:00', step: 60min}
solver: {gap: 0.2}
fuels:
  gas: {}
outages:
  U0.GT: {}
settlement: {surplus_penalty_per_mwh: s2, shortfall_penalty_per_mwh: s3}
