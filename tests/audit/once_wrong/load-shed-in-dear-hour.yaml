# Right: 10 MWh must go unserved either way. Serve the hour that pays 100: profit 1,000 (the objective is "less all revenue").
time: {start: 2025-01-01, end: "2025-01-01 02:00"}
horizon: {length: 2h, advance: 2h}
solver: {gap: 0}
series: {p: {values: [10, 100]}}
demand: {power_mw: 10, power_price_per_mwh: p}
units:
  B: {kind: battery, capacity_mwh: 10, initial_mwh: 10}
