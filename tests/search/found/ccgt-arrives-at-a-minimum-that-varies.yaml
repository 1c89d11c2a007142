# audit_passes: the audit kept another minimum within reach of a trajectory than the plant does.
series:
  s6:
    values: [27.5, 20]
  s8:
    values: [20, 30]
units:
  U0:
    kind: ccgt
    min_mw: s6
    max_mw: 40
    steam_ratio: 0.5
    starts:
      any:
        profile_mw: [10]
    ramp_mw_per_h: 10
    fuel: gas
    gas_turbines:
      GT: {max_mw: 30, fuel_mwh_per_h: 10}
    steam_turbines:
      ST: {max_mw: 30}
    bus: b
time: {start: '2025-01-06 11:00', end: '2025-01-06 13:00', step: 60min}
solver: {gap: 0}
fuels:
  gas: {}
demand: {power_mw: s8, bus: c}
grid:
  lines:
    bc: {from_bus: b, to_bus: c, reactance_pu: 0.2}
