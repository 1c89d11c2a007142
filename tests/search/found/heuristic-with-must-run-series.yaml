# audit_passes: the heuristic took must_run for a truth value, and crashed.
time: {start: 2025-01-01, end: "2025-01-01 02:00", step: 1h}
solver: {gap: 0}
series: {duty: {values: [0, 1]}}
market: {price_per_mwh: 30}
demand: {heat_mw: 20}
settlement: {schedule: heat_led, penalty_per_mwh: 15}
units:
  C: {kind: chp, must_run: duty, operating_points: [{power_mw: 10, heat_mw: 20}, {power_mw: 40, heat_mw: 40}]}
