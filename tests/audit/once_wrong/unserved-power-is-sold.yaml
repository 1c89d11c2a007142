# Right: at most the load of 60 MW is unserved, and at most the 100 MW generated are sold: profit 897,000 at most.
time: {start: 2025-01-01, end: "2025-01-01 01:00"}
solver: {gap: 0, shortfall_per_mwh: 3000}
market: {price_per_mwh: 9000, max_sell_mw: 500}
demand: {power_mw: 60}
units:
  G: {kind: thermal, min_mw: 50, max_mw: 100, cost_per_mwh: 30}
