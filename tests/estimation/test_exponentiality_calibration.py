import pytest

from tests.estimation.simulated_logs import NOT_POISSON, POISSON, rejected_shares


@pytest.mark.slow
@pytest.mark.parametrize("condition", POISSON)
def test_each_five_percent_test_rejects_five_percent_of_poisson_samples(condition):
    assert rejected_shares(POISSON[condition], 4000) == pytest.approx([0.05] * 3, abs=0.015)


@pytest.mark.parametrize(("condition", "test"), list(zip(NOT_POISSON, [0, 0, 0, 1], strict=True)))
def test_departures_are_caught(condition, test):
    assert rejected_shares(NOT_POISSON[condition], 300)[test] > 0.9


def test_clusters_also_scatter_the_yearly_counts():
    assert rejected_shares(NOT_POISSON["Clusters of three (about 90 leaks)"], 300)[2] > 0.9
