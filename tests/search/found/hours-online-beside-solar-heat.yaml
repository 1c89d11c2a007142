# audit_passes: the audit counted hours online of a unit that needs no start, and looked for its power.
time: {start: 2025-01-01, end: "2025-01-01 02:00", step: 1h}
solver: {gap: 0}
market: {price_per_mwh: 50}
demand: {heat_mw: 5}
limits: [{quantity: online_h, max: 1}]
units:
  G: {kind: thermal, min_mw: 10, max_mw: 20, cost_per_mwh: 30}
  S: {kind: renewable, makes: heat, max_mw: 10}
