# Right: G runs in both hours (it earns 100 - 30 - 1 a MWh whatever the wind does): profit 2 * (60 * 99 - 1,500) = 8,880.
time: {start: 2025-01-01, end: "2025-01-01 02:00"}
horizon: {length: 1h, advance: 1h}
solver: {gap: 0}
series: {w: {values: [10, 10]}}
forecasts: {w: {kind: series, series: 100}}
market: {price_per_mwh: 100}
settlement: {schedule: 0, penalty_per_mwh: 1, mode: weigh}
units:
  G: {kind: thermal, min_mw: 50, max_mw: 50, cost_per_mwh: 30}
  W: {kind: renewable, max_mw: w}
