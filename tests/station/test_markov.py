import pytest

from gasrisk.schemas.terms import COMPONENTS
from gasrisk.station import closed_form, markov
from tests.station import cases
from tests.station.oracles import precise_chain


@pytest.mark.parametrize("station", [cases.A, cases.B, cases.TINY], ids=["A", "B", "tiny"])
def test_every_state_against_mpmath(station):
    probability, moments = precise_chain(station, 3)
    assert markov.probability(station, 3) == pytest.approx(probability, rel=1e-8, abs=0)
    time = markov.time_to_event(station)
    assert len(time.failed) == 7
    for failed, mean, variance in zip(time.failed, time.mean_yr, time.variance_yr2, strict=True):
        expected = moments[frozenset(map(COMPONENTS.index, failed))]
        assert (mean, variance) == pytest.approx(expected, rel=1e-8)


def test_without_tests_the_time_is_not_exponential():
    time = markov.time_to_event(cases.A_UNTESTED)
    assert not time.is_exponential
    assert time.shortcut() > 30 * 1.663819e-3


def test_a_demand_is_the_limit_of_ever_shorter_intervals():
    nearly = cases.station(cases.RATES_C, (1e-5, 0.162, 0.162))
    assert markov.probability(cases.C) == pytest.approx(precise_chain(nearly, 1)[0], rel=1e-6)


def test_the_closed_form_is_the_chain_for_small_rates():
    mean_time_yr = precise_chain(cases.TINY, 1)[1][frozenset()][0]
    assert 1 / closed_form.frequency_per_yr(cases.TINY) == pytest.approx(mean_time_yr, rel=1e-5)
