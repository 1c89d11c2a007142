# Right: B removes 40 t in the first hour, so G may emit 40 t in the second; profit 8,000, as in one window.
time: {start: 2025-01-01, end: "2025-01-01 02:00"}
horizon: {length: 1h, advance: 1h}
solver: {gap: 0}
series: {a: {values: [1, 0]}, b: {values: [0, 1]}}
market: {price_per_mwh: 100}
limits: [{quantity: co2_t, max: 0}]
units:
  B: {kind: thermal, max_mw: 50, cost_per_mwh: 80, co2_curve: [[0, 0], [50, -40]], availability: a}
  G: {kind: thermal, max_mw: 100, cost_per_mwh: 30, co2_t_per_mwh: 0.4, availability: b}
