# Right: 5 MW can be bought, so 15 MWh of heat are served and 15 are not; no power is unserved; profit 650.
time: {start: 2025-01-01, end: "2025-01-01 01:00"}
solver: {gap: 0}
market: {price_per_mwh: 50, max_buy_mw: 5}
demand: {heat_mw: 30, heat_price_per_mwh: 60}
units:
  P: {kind: power_to_heat, max_mw: 30, cop: 3}
