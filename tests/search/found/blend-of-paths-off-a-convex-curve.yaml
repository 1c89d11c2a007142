# audit_passes: within a wide gap, a blend of 20 and 30 MW was charged the chord and not the curve.
time: {start: "2025-01-06 08:00", end: "2025-01-06 13:00", step: 1h}
solver: {gap: 0.2}
series:
  hourly: {values: [50, 50, 200, 200, 200]}
  load: {values: [0, 10, 20, 30, 40]}
  held: {values: [15, 4, 15, 0, 0]}
demand: {power_mw: load}
reserve: {price_per_mw_h: held}
limits: [{quantity: power_mwh, max: 70}]
units:
  G:
    kind: thermal
    min_mw: 20
    max_mw: 30
    cost_per_mwh: 3
    cost_per_h: hourly
    cost_curve: [{mw: 20, per_h: 160}, {mw: 25, per_h: 160}, {mw: 30, per_h: 200}]
