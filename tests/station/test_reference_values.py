"""The papers' examples, recomputed from their inputs in 40- to 60-digit arithmetic."""

from decimal import Decimal

import numpy as np
import pytest

from gasrisk.schemas.station import STATION_CHAIN, STATION_CONDITIONS, STATION_RATES, STATION_RISK
from gasrisk.station import closed_form, exact, markov, planning
from tests.station import cases
from tests.station.oracles import precise_probability


def as_printed(text):
    """Equal to the figure, to its last digit."""
    return pytest.approx(float(text), rel=0, abs=0.51 * 10.0 ** Decimal(text).as_tuple().exponent)


@pytest.mark.parametrize(
    ("method", "station", "expected"),
    [
        (closed_form, cases.A, "4.1429e-9"),
        (markov, cases.A, "4.085722e-9"),
        (exact, cases.A, "2.161423e-5"),
        (markov, cases.A_UNTESTED, "1.663819e-3"),
        (exact, cases.A_UNTESTED, "1.663819e-3"),
        (closed_form, cases.B, "1.3888e-6"),
        (markov, cases.B, "1.292132e-6"),
        (exact, cases.B, "4.345585e-4"),
        (closed_form, cases.C, "2.4299e-5"),
        (exact, cases.C, "2.557044e-3"),
        (closed_form, cases.C_FLAT_VALVE, "1.2150e-7"),
        (exact, cases.C_FLAT_VALVE, "1.303968e-4"),
        (exact, cases.C_STAGGERED, "1.573443e-3"),
        (exact, cases.TINY, "1.09998e-14"),
    ],
)
def test_probability_over_one_year(method, station, expected):
    assert method.probability(station) == as_printed(expected)


def test_chain_of_case_a():
    restorations = [
        markov.restoration_rate_per_yr(part.rate_per_yr, part.test_interval_yr)
        for part in cases.A.components
    ]
    assert restorations == [as_printed(mu) for mu in ("26904.9", "957.777", "549.017")]
    time = markov.time_to_event(cases.A)
    assert time.mean_yr[0] == as_printed("2.442246e8")
    assert time.variance_yr2[0] == as_printed("5.964566e16")
    assert time.is_exponential
    assert time.shortcut() == as_printed("4.0946e-9")
    assert 1 / closed_form.frequency_per_yr(cases.A) == as_printed("2.4138e8")


def test_chain_of_case_b_with_each_form_of_mu():
    small = markov.time_to_event(cases.B, "small").mean_yr[0]
    assert small == as_printed("7.2505e5")
    assert 1 / small == as_printed("1.379e-6")
    assert markov.time_to_event(cases.B, "full").mean_yr[0] == as_printed("7.5594e5")


def test_flat_valve_factor():
    assert closed_form.flat_valve_factor(0.1, 1) == pytest.approx(200)


def test_the_closed_form_has_no_answer_without_tests():
    assert np.isnan(closed_form.probability(cases.A_UNTESTED))


def test_iec_61508_cell_for_one_channel():
    """A rare demand finds the valve failed for its mean unavailability; the other is dead."""
    station = cases.station((1e-9, 5e-7 * 8760, 1e9), (0, 1, np.inf))
    assert exact.probability(station) / 1e-9 == as_printed("2.2e-3")


def test_iec_61508_cell_for_two_channels():
    """The cell is a first-order formula, rounded up. The process itself gives 1.03e-3."""
    rate, share = 5e-6 * 8760, 0.02
    first_order = ((1 - share) * rate) ** 2 / 3 + share * rate / 2
    assert first_order == as_printed("1.1e-3")
    # The year's mean of 1 − P(one sound) − P(the other sound) + P(both sound).
    either = (2 - share) * rate
    by_hand = 1 + 2 * np.expm1(-rate) / rate - np.expm1(-either) / either

    station = cases.station((1e-9, rate, rate), (0, 1, 1), common_cause_share=share)
    unavailability = exact.probability(station) / 1e-9
    assert unavailability == pytest.approx(by_hand, rel=1e-7)
    assert 1 - rate < unavailability / first_order < 1


def test_interval_that_meets_the_limit_in_the_first_year():
    station = cases.station((0.1, 0.03, 0.03), (0, 1, 1))
    assert planning.longest_interval_yr(station, figure=exact.probability) == as_printed("0.1884")


def test_the_example_is_case_c(example_run):
    """The exact model takes the corrected rates, and the published methods the published ones."""
    rates = example_run[STATION_RATES].query("station == 'all'")
    assert list(rates.published_rate_per_yr) == pytest.approx(cases.RATES_C)
    assert list(rates.rate_per_yr) == [as_printed(rate) for rate in ("0.8000", "0.6312", "0.7430")]
    corrected = cases.station(cases.CORRECTED_C, (0, 0.162, 0.162))
    risk = example_run[STATION_RISK].set_index(["station", "method"])
    for row in (risk.loc["all", "exact"], risk.loc["GRP-1", "exact"]):
        assert row.probability == pytest.approx(precise_probability(corrected, 1))
        protected = precise_probability(corrected.with_flat_valve(cases.FLAT_VALVE), 1)
        assert row.probability_with_flat_valve == pytest.approx(protected)
        assert (row.verdict, row.verdict_with_flat_valve) == ("fails", "fails")
    published = risk.loc["all", "closed_form"]
    assert published.probability == as_printed("2.4299e-5")
    assert published.probability_with_flat_valve == as_printed("1.2150e-7")
    assert not published.valid
    conditions = example_run[STATION_CONDITIONS]
    broken = conditions[~conditions.holds]
    # λθ is 0.7 × 0.162 for the slam-shut valve, and exactly 0.1 for the valve at the flat.
    assert dict(zip(broken.component, broken.value, strict=True)) == pytest.approx(
        {"slam_shut_valve": 0.1134, "flat_valve": 0.1}
    )


def test_case_a_from_the_settings_alone(workspace):
    workspace.set(station=cases.settings(cases.RATES_A, (0.019, 0.167, 0.167))).run("station_risk")
    risk = workspace[STATION_RISK].set_index("method")
    assert list(risk.station) == ["all"] * 3
    assert list(risk.probability) == [
        as_printed(value) for value in ("2.161423e-5", "4.085722e-9", "4.1429e-9")
    ]
    assert list(risk.mean_time_yr[1:]) == [as_printed("2.442246e8"), as_printed("2.4138e8")]
    assert list(risk.lower) == pytest.approx(list(risk.upper), rel=1e-12, abs=0)
    assert risk.valid.all()
    assert risk.exponentiality.isna().all()
    # The published methods would pass this station.
    assert list(risk.verdict.fillna("")) == ["fails", "", ""]
    chain = workspace[STATION_CHAIN].set_index("restoration_form").loc["full"]
    assert chain.standard_deviation_yr**2 == as_printed("5.964566e16")
    assert chain.relief_valve_restoration_per_yr == as_printed("957.777")
