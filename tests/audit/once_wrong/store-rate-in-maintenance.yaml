# Right: 100 MW * 0.5 = 50 MW for an hour, profit 2,500 ("each rate is within its maximum, times what maintenance leaves").
time: {start: 2025-01-01, end: "2025-01-01 01:00"}
solver: {gap: 0}
market: {price_per_mwh: 50}
units:
  B: {kind: battery, capacity_mwh: 50, initial_mwh: 50, max_discharge_mw: 100}
outages:
  B: {maintenance: [{start: 2025-01-01, duration: 1h, share: 0.5}]}
