# How each layout of input file is read, as confirmed with `gasrisk check --ask` or `--accept`.
# A column with no `field` is not used. params.yaml takes precedence over this file.
format: 1
readings:
  - table: stations
    columns:
      station:
        field: station
  - table: station_failures
    columns:
      Date found:
        field: date
      GRP:
        field: station
      Device:
        field: component
        values:
          РД: regulator
          ПСК: relief_valve
          ПЗК: slam_shut_valve
      Crew: {}
