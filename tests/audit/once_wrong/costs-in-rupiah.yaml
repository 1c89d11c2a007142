# Right: the load is served; cost 212,000,000.
time: {start: 2025-01-01, end: "2025-01-01 02:00"}
solver: {gap: 0}
demand: {power_mw: 80}
units:
  G: {kind: thermal, min_mw: 50, max_mw: 100, cost_curve: [[50, 70000000], [100, 130000000]]}
