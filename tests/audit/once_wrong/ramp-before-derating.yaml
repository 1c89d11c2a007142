# Right: 100 90 80 70 60 50 40 30 30 MW, profit 550 * 20 = 11,000 (what horizon.length=9h gives).
time: {start: 2025-01-01, end: "2025-01-01 09:00"}
horizon: {length: 2h, advance: 1h}
solver: {gap: 0}
series: {a: {values: [1, 1, 1, 1, 1, 1, 1, 0.3, 0.3]}}
market: {price_per_mwh: 50}
units:
  G: {kind: thermal, min_mw: 20, max_mw: 100, cost_per_mwh: 30, ramp_mw_per_h: 10, availability: a, must_run: true,
      initial: {online_for: 9h, mw: 100}}
