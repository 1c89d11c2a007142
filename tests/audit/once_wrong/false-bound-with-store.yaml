# Right: G runs in both of the first two hours (30 and 70 MW): nothing unserved; first window's objective 700.
# `--set solver.method=plain` gives that, and so does `--set time.end=2025-02-11` (984 steps: no programme).
time: {start: 2025-01-01, end: 2025-02-12}  # 1,008 steps, only so that the programmes lead
horizon: {length: 2h, advance: 2h}
solver: {gap: 0}
series: {load: {daily: [30, 70, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]}}
demand: {power_mw: load}
guidance: false
units:
  A: {kind: thermal, min_mw: 10, max_mw: 10, min_up: 4h, initial: {online_for: 1h}, availability: 0}
  G: {kind: thermal, max_mw: 70, cost_per_h: 100, starts: {any: {cost: 500}}}
  B: {kind: battery, capacity_mwh: 50}
