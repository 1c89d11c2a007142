# Right: 10 MW in hour 1 of each day and 30 MW in the others: profit 42 * 700 * 100 = 2,940,000, no reserve unserved,
# first window's objective -4,000. `--set 'limits=[]'` gives that; the limit is far from binding.
time: {start: 2025-01-01, end: 2025-02-12}  # 1,008 steps, only so that the programmes lead
horizon: {length: 2h, advance: 2h}
solver: {gap: 0}
guidance: false
series:
  most: {daily: [15, 50, 50, 50, 50, 50, 50, 50, 50, 50, 50, 50, 50, 50, 50, 50, 50, 50, 50, 50, 50, 50, 50, 50]}
  air: {daily: [30, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]}
fuels: {gas: {co2_t_per_mwh: 0.2}}
market: {price_per_mwh: 100, max_sell_mw: most}
reserve: {requirement_mw: 10}
limits: [{quantity: co2_t, max: 1000000}]
units:
  G:
    kind: thermal
    count: 2
    min_mw: 10
    max_mw: 20
    fuel: gas
    fuel_mwh_per_mwh: 2
    ambient: {temperature_c: air, points: [{at_c: 0, efficiency: 1.25}, {at_c: 30}]}
