# audit_passes: the gas turbine's load was located from fuel that included the start's.
time: {start: 2025-01-01, end: "2025-01-01 02:00", step: 1h}
solver: {gap: 0}
series: {load: {values: [30, 30]}}
fuels: {gas: {price_per_mwh: 20}}
demand: {power_mw: load, heat_mw: 18}
units:
  C:
    kind: cogeneration
    fuel: gas
    starts: {any: {fuel_mwh: 10}}
    surface:
      {gas_turbine_mw: [15, 30], ratios: [0.5, 1], power_mw: [[20, 25], [40, 50]], heat_mw: [[12, 0], [25, 0]], fuel_mw: [55, 95]}
