# audit_passes: the audit took an orderly stop in the first step for a trip, which costs nothing.
units:
  U0:
    kind: ccgt
    min_mw: 20
    max_mw: 80
    steam_ratio: 0.5
    initial:
    - {mw: 30.0}
    fuel: oil
    gas_turbines:
      GT:
        min_mw: 10
        max_mw: 30
        fuel_curve:
        - {mw: 10, per_h: 30}
        - {mw: 30, per_h: 70.0}
    steam_turbines:
      ST:
        max_mw: 30
        stop: {cost: 30}
    bus: b
time: {start: '2024-12-31 22:00', end: '2024-12-31 23:00', step: 60min, timezone: Asia/Kolkata}
solver: {gap: 0}
fuels:
  oil: {}
outages:
  U0:
    maintenance:
    - {start: '2024-12-31 22:00', end: '2025-01-01 00:00'}
grid:
  lines:
    bc: {from_bus: b, to_bus: c, reactance_pu: 0.1}
