# Settings of gasrisk. Only what you must decide is here; null means "not given".
# `gasrisk check --ask` asks for these, and `gasrisk settings` prints all the others.

report:                             # the report and the messages
  language: en                      # en, ru or uk

observation:                        # when each log was kept; every rate is divided by this time
  leaks:                            # the leak log
    gaps:
      - start: '2016-01-01'
        end: '2016-12-31'
    start: '2013-01-01'             # first day, in quotes, as "2015-01-01"; null: from the log
    end: '2024-12-31'               # last day; null: follows the log as it grows
  stations:                         # the station failure log
    start: '2013-01-01'             # first day, in quotes, as "2015-01-01"; null: from the log
    end: '2024-12-31'               # last day; null: follows the log as it grows

station:                            # regulator stations
  components:                       # their safety devices
    relief_valve:                   # the relief valve
      test_interval_yr: 0.25        # years between tests: 0.25 is quarterly; null: never tested
    slam_shut_valve:                # the slam-shut valve
      test_interval_yr: 0.25        # years between tests: 0.25 is quarterly; null: never tested
  relief_capacity_share: null       # 1: the relief valve vents a regulator's whole flow; 0: only its creep

gates:                              # for scheduled runs; true: end with status 3 when
  risk_above_limit: false           # a risk is above its limit
  open_questions: true              # a question about the inputs is unanswered
intake:
  leaks:
    drop:
      status:
        - cancelled
    confirmed:
      - 'ids_repeated: id'
      - sizes_without_pipe
      - 'file_unread: leaks/invented_notes.docx'
  inventory:
    confirmed:
      - 'rows_may_not_count: status'
      - leaks_before_pipe
  stations:
    confirmed:
      - 'stations_alike: INVENTED-07'
  station_failures:
    values:
      component:
        psx-7: slam_shut_valve
    confirmed:
      - same_failures_twice
      - 'station_parts_unknown: gizmo'
      - 'log_part_quiet: station_failures/invented_dispatch.csv, 2013-01-01 to 2017-12-31'
