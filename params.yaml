# Settings of gasrisk. A key left out takes its default. Keep dates in quotes.

observation:                        # when the logs were kept; every rate is divided by this
  leaks:                            # the period of the leak log
    start: "1996-01-01"             # first day, as "2010-01-01"; null: from the log
    end: "2011-06-30"               # last day, included; null: follows the log
    last_years: null                # use only this many years before the end; null: all
  stations:                         # the period of the station failure log
    start: "1990-01-01"             # first day, as "2010-01-01"; null: from the log
    end: "2009-12-31"               # last day, included; null: follows the log
    last_years: null                # use only this many years before the end; null: all

intake: {}                          # per table, where detection is not enough; see `gasrisk check`

statistics:                         # intervals and draws
  confidence: 0.95                  # level of every interval
  draws: 2000                       # random draws that carry uncertainty
  seed: 0                           # the same seed gives the same results

exponentiality:                     # the tests that failures come at a constant rate
  significance: 0.05                # a test rejects below this p
  min_intervals: 5                  # with fewer gaps a group is too_few

rates:                              # leak rates by diameter
  diameter_classes_mm: []           # upper ends of classes, as [100, 200, 400]; []: each size alone

curves:                             # the fit of leak rate to diameter
  min_mm: null                      # smallest mean diameter; null: no limit
  max_mm: null                      # largest mean diameter; null: no limit
  form: auto                        # hyperbolic, exponential, power, constant; auto: lowest AIC
  method: poisson                   # poisson, or least_squares as in the paper
  reference:                        # published curves to compare with, as name: {form, a, b, min_mm}
    horlivka: {min_mm: 85, max_mm: null, form: hyperbolic, a: 0.365, b: -16.03}
    handbook: {min_mm: 86, max_mm: null, form: exponential, a: 3.1e-6, b: 988.28}

forecast:                           # next year's leaks
  level: 0.9                        # level of the prediction interval
  half_life_yr: 5                   # a year this long ago counts half; null: all years count alike
  backtest_years: 10                # how many of the last years to predict from the earlier ones

station:                            # overpressure at a station (ГРП)
  horizon_yr: 1                     # the period that the probability covers
  tolerable_probability: 1.0e-6     # the limit for one year (GOST 12.1.004-91)
  components:                       # the three barriers
    regulator:                      # РД
      rate_per_yr: null             # null: estimated from the log
      test_interval_yr: 0           # 0: a failure shows at once; null: never tested
      offset_yr: 0                  # tests fall at offset + k × interval
      detection_probability: 1      # the chance that one test finds a failure
    relief_valve:                   # ПСК
      rate_per_yr: null             # null: estimated from the log
      test_interval_yr: 0.162       # 0: a failure shows at once; null: never tested
      offset_yr: 0                  # tests fall at offset + k × interval
      detection_probability: 1      # the chance that one test finds a failure
    slam_shut_valve:                # ПЗК
      rate_per_yr: null             # null: estimated from the log
      test_interval_yr: 0.162       # 0: a failure shows at once; null: never tested
      offset_yr: 0                  # tests fall at offset + k × interval
      detection_probability: 1      # the chance that one test finds a failure
  flat_valve:                       # a shut-off valve at the flat, shown as an option; null: none
    rate_per_yr: 0.1                # its failure rate
    test_interval_yr: 1             # null: never tested
    detection_probability: 1        # the chance that one test finds a failure
  common_cause_share: 0             # β: of the better valve's failures, those that fail both valves
  explosion_probability: 1          # of an explosion given overpressure; the papers take 1
  planning:                         # the search for test intervals
    shortest_interval_yr: 0.019     # shorter is impractical; 0.019 is a week
    longest_interval_yr: 10         # no plan tests a valve less often
    visits_per_yr: null             # test visits to share across the fleet; null: as many as now

network:                            # loss of supply
  horizon_yr: 10                    # the period that the probabilities cover
  valve_rate_per_yr: 0.0003         # failures of one valve
  curve: fitted                     # fitted, or a name from curves.reference
  use_materials: true               # let a pipe's material change its rate, where the leak log supports it
  repair_time_h: 8                  # hours without gas in one interruption
  renewal_budget_km: 0.6            # how much pipe can be renewed
  renewed_rate_per_km_yr: 0         # leak rate of a renewed pipe; 0 gives the most that renewal can save
  new_valves: 3                     # how many new valves to place
  snap_tolerance_m: 0.5             # GeoJSON ends and points this close are one node
  crs: null                         # coordinate system, as EPSG:32637, where the files name none

transmission:                       # rupture of a transmission line
  rupture_rate_per_km_yr: 2.5e-5    # for a line that has no rate of its own

gates:                              # true: `gasrisk run` ends with status 3 when this happens
  risk_above_limit: false           # a risk is above its tolerable level
  rate_rose: false                  # more new failures than the last estimate allows
  log_stopped: false                # a log seems no longer to be updated
  exponentiality_rejected: false    # all leaks, or a component, failed a test of constant rate

report:                             # reports/report.html
  language: en                      # en, ru or uk
