# Right: it refills in hours 2 and 3, before its maintenance, and ends full; profit 2,000.
time: {start: 2025-01-01, end: "2025-01-01 08:00"}
horizon: {length: 2h, advance: 2h}
solver: {gap: 0}
guidance: false
series: {p: {values: [60, 60, 40, 40, 10, 10, 10, 10]}}
market: {price_per_mwh: p}
units:
  B: {kind: battery, capacity_mwh: 100, max_charge_mw: 50, max_discharge_mw: 50, initial_mwh: 100, final_mwh: 100}
outages:
  B: {maintenance: [{start: "2025-01-01 04:00", duration: 4h}]}
