# Right: profit 200. Reserve counts against stop_limit_mw, so selling 80 MW in hour 1 (800) means staying on in hour 2
# (-600). That is what one solve gives (--set horizon.advance=2h).
time: {start: 2025-01-01, end: "2025-01-01 02:00"}
horizon: {length: 2h, advance: 1h}
solver: {gap: 0}
series: {p: {values: [30, 0]}, r: {values: [10, 0]}}
market: {price_per_mwh: p}
reserve: {price_per_mw_h: r}
units:
  G: {kind: thermal, min_mw: 20, max_mw: 100, cost_per_mwh: 30, stop_limit_mw: 20, initial: {online_for: 9h, mw: 20}}
