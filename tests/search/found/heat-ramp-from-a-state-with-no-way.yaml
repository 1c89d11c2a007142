# audit_passes: the audit excused only the ramp of power where the initial state cannot meet a derating.
time: {start: 2025-01-01, end: "2025-01-01 01:30", step: 30min}
horizon: {length: 30min, advance: 30min}
solver: {gap: 0}
series: {share: {values: [1, 0.5, 1]}}
market: {price_per_mwh: 25}
demand: {heat_mw: 30}
units:
  C:
    kind: chp
    must_run: true
    availability: share
    heat_ramp_mw_per_h: 10
    initial: {mw: 40, heat_mw: 40}
    operating_points: [{power_mw: 10, heat_mw: 20}, {power_mw: 40, heat_mw: 40}, {power_mw: 10}, {power_mw: 40}]
