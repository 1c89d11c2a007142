# audit_passes: the day's ratio had no output as low as the derating, so the window had no plan.
series:
  s1:
    values: [1, 0.4]
units:
  U1:
    kind: cogeneration
    fuel: gas
    surface:
      gas_turbine_mw: [15, 30]
      ratios: [0.5, 1]
      power_mw:
      - [20, 25]
      - [40, 50]
      heat_mw:
      - [12, 0]
      - [25, 0]
      fuel_mw: [55, 95]
    strategy: S3
    availability: s1
    must_run: true
    bus: a
time: {start: '2025-01-06 08:00', end: '2025-01-06 10:00', step: 60min}
horizon: {length: 60min}
solver: {gap: 0}
fuels:
  gas: {}
grid:
  lines:
    ab: {from_bus: a, to_bus: b, reactance_pu: 0.2}
