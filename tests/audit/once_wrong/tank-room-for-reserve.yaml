# Right: an empty tank of 90 MWh that stores 90 % takes 100 MW for an hour; reserve revenue 100.
time: {start: 2025-01-01, end: "2025-01-01 01:00"}
solver: {gap: 0}
market: {price_per_mwh: 0}
demand: {heat_mw: 50}
reserve: {price_per_mw_h: 1}
units:
  C: {kind: chp, must_run: true, operating_points: [{power_mw: 50, heat_mw: 50}, {power_mw: 200, heat_mw: 200}]}
  T: {kind: heat_store, capacity_mwh: 90, charge_efficiency: 0.9, discharge_efficiency: 0.9}
