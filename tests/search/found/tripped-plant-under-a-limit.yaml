# audit_passes: a limit counted fuel that the plan, but not the plant, burnt after a trip.
series:
  s0:
    values: [1, 1, 1, 0]
  s1:
    values: [0, 0, 1, 1]
units:
  U0:
    kind: ccgt
    min_mw: 20
    max_mw: 80
    steam_ratio: 0.5
    fuel: oil
    starts:
      any:
        profile_mw: [10]
    gas_turbines:
      GT:
        min_mw: 10
        max_mw: 30
        count: 2
        fuel_curve:
        - {mw: 10, per_h: 30}
        - {mw: 30, per_h: 90.0}
    steam_turbines:
      ST:
        max_mw: 30
        availability: s0
        starts:
          cold: {gas_turbine_lead: 1h, duration: 1h}
    must_run: s1
    bus: c
time: {start: '2025-01-06 08:00', end: '2025-01-06 10:00', step: 30min, timezone: Asia/Kolkata}
solver: {gap: 0.02}
fuels:
  oil: {}
limits:
- {quantity: fuel_mwh, max: 170}
grid:
  lines:
    bc: {from_bus: b, to_bus: c, reactance_pu: 0.2}
