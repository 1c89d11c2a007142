# bounds_are_valid: a position rounded to eight decimals left a deviation that only an exact method saw.
series:
  s0:
    values: [30, 30]
  s2:
    values: [35, 0]
  s4:
    values: [60, 20]
units:
  U1:
    kind: ccgt_configurations
    fuel: gas
    configurations:
      large: {min_mw: 35, max_mw: 50, fuel_mwh_per_mwh: 1.8}
    bus: c
  U2:
    kind: power_to_heat
    max_mw: 40
    ramp_down_mw_per_h: 20
    ambient:
      temperature_c: s0
      points:
      - {at_c: 0}
      - {at_c: 30, capacity: 0.6, efficiency: 0.8}
    cop: 3
    bus: c
time: {start: '2024-12-31 22:00', end: '2025-01-01 00:00', step: 60min}
solver: {gap: 0.2}
objective: emissions
fuels:
  gas: {}
market: {price_per_mwh: s2, bus: b}
demand: {heat_mw: s4}
imbalance: {price_per_mwh: -10, gate_closure: '12:00'}
grid:
  lines:
    bc: {from_bus: b, to_bus: c, reactance_pu: 0.1}
