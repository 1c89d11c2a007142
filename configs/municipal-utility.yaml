# A German town's heat network: two gas engines, a heat pump, solar collectors, a boiler and a tank, behind one grid
# connection. The load, prices and weather are synthetic, and the plant's figures and tariffs are assumed.
name: municipal-utility
currency: EUR
time: {start: 2025-01-01, end: 2026-01-01, step: 1h, timezone: Europe/Berlin}
horizon: {length: 48h, advance: 24h}
series:
  # For your own load: heat: {file: heat.csv, column: MW}
  heat: {synthetic: {shape: heat, seed: 1, mean: 16}}
  air: {synthetic: {shape: temperature, seed: 1, mean: 10}}
  spot: {synthetic: {shape: price, seed: 1, mean: 82}}
  # Gas is traded on its higher heating value, and a gas day begins at 06:00.
  ttf: {monthly: [40, 39, 36, 33, 32, 32, 32, 33, 34, 36, 38, 40], shift: 6h}
  gas: {formula: "ttf + 3.5"}
  retail: {formula: "spot + 6"}
  network_tariff: {formula: "32 if weekday <= fri and 8 <= hour < 20 else 14"}
  # 45 % of Carnot's figure, from the air to a flow at 80 °C.
  cop: {formula: "clip(0.45 * 353 / (80 - air), 1.6, 3.5)"}
  noon_sun_mw: {monthly: [0.8, 1.8, 3.4, 5.2, 6.2, 6.4, 6.3, 5.6, 4.2, 2.5, 1.0, 0.6]}
  sun_mw: {formula: "noon_sun_mw * max(0, 1 - ((hour - 12) / 5.5) ** 2)"}
loads:
  town: {heat_mw: heat, heat_price_per_mwh: 85}
market: {price_per_mwh: spot, buy_price_per_mwh: retail}
fuels:
  gas: {price_per_mwh: gas, price_basis: higher, co2_t_per_mwh: 56 t/TJ}
co2_price_per_t: 70
units:
  engine:
    kind: chp
    count: 2
    fuel: gas
    operating_points:
      - {power_mw: 2250 kW, heat_mw: 2600 kW, fuel_mw: 5500 kW}
      - {power_mw: 4500 kW, heat_mw: 4500 kW, fuel_mw: 10000 kW}
    min_up: 2h
    starts:
      any: {cost: 120}
  heat_pump: {kind: power_to_heat, max_mw: 5, cop: cop}
  collectors: {kind: renewable, makes: heat, max_mw: sun_mw}
  boiler: {kind: boiler, fuel: gas, max_mw: 50, efficiency: 0.93}
  tank: {kind: heat_store, capacity_mwh: 120, max_charge_mw: 20, max_discharge_mw: 20, initial_mwh: 60, loss_per_h: 0.0005}
payments:
  network_energy: {cost: network_tariff, per: purchase_mwh}
  network_peak: {cost: 9 /kW, per: peak_purchase_mw, period: month}
  energy_tax: {cost: 0.55 ct/kWh, per: fuel_mwh, units: [boiler]}
  # For the first 3,500 full-load hours of a year.
  chp_bonus: {revenue: 3.4 ct/kWh, per: power_mwh, units: [engine], first: 31.5 GWh, period: year}
  engine_service: {cost: 38, per: online_h, units: [engine]}
  staff_and_network: {cost: 2600000, per: year}
