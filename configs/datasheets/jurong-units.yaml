# The five types of combined-cycle unit on Jurong Island, from Tables 2 and 6 of Rigo-Mariani, Ling and
# Maciejowski, Energy Technology 6 (2018) 72-83. Unit A's combined efficiency is printed there as 32.0 %,
# which is impossible; 61.7 % is what its powers imply.
units:
  A:
    kind: thermal
    datasheet:
      gas_turbine_mw: 240
      steam_turbine_mw: 160
      exhaust_c: 630
      gas_turbine_efficiency: 0.370
      combined_efficiency: 0.617
      ambient_c: 30
      method: published
    count: 3
    min_mw: 80
    min_up: 60min
    min_down: 60min
    starts:
      hot: {offline_below: 8h, duration: 30min}
      warm: {duration: 90min}
  B:
    kind: thermal
    datasheet:
      gas_turbine_mw: 165
      steam_turbine_mw: 85
      exhaust_c: 505
      gas_turbine_efficiency: 0.364
      combined_efficiency: 0.531
      ambient_c: 30
      method: published
    count: 2
    min_mw: 75
    min_up: 120min
    min_down: 120min
    starts:
      hot: {offline_below: 8h, duration: 60min}
      warm: {duration: 120min}
  C:
    kind: thermal
    datasheet:
      gas_turbine_mw: 260
      steam_turbine_mw: 140
      exhaust_c: 580
      gas_turbine_efficiency: 0.385
      combined_efficiency: 0.588
      ambient_c: 30
      method: published
    count: 4
    min_mw: 120
    min_up: 120min
    min_down: 120min
    starts:
      hot: {offline_below: 8h, duration: 60min}
      warm: {duration: 120min}
  D:
    kind: thermal
    datasheet:
      gas_turbine_mw: 256
      steam_turbine_mw: 152
      exhaust_c: 596
      gas_turbine_efficiency: 0.378
      combined_efficiency: 0.567
      ambient_c: 30
      method: published
    count: 2
    min_mw: 142
    min_up: 90min
    min_down: 90min
    starts:
      hot: {offline_below: 8h, duration: 30min}
      warm: {duration: 90min}
  E:
    kind: thermal
    datasheet:
      gas_turbine_mw: 292
      steam_turbine_mw: 115
      exhaust_c: 580
      gas_turbine_efficiency: 0.407
      combined_efficiency: 0.590
      ambient_c: 30
      method: published
    count: 2
    min_mw: 122
    min_up: 120min
    min_down: 120min
    starts:
      hot: {offline_below: 8h, duration: 60min}
      warm: {duration: 120min}
