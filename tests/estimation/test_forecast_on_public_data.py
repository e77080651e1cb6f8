"""Run with `-s` to print the figures in docs/estimation.md."""

import pytest

from gasrisk.schemas.forecast import BACKTEST_SUMMARY
from tests.intake.test_public_data import kitchener


@pytest.mark.parametrize("start", ["2010-01-01", "1998-01-01"])
def test_intervals_hold_more_of_kitcheners_counts_than_poisson_ones(workspace, start):
    kitchener(workspace, installed=None).set(observation={"leaks": {"start": start}})
    workspace.run("forecast")
    pooled = workspace[BACKTEST_SUMMARY].iloc[-1]
    print(start, pooled.drop("year").astype(float).round(3).to_dict())
    # Two binomial standard errors of a 90 % share.
    assert pooled.busy_share_inside == pytest.approx(0.9, abs=0.6 / pooled.busy_counts**0.5)
    assert pooled.share_inside >= 0.9
    assert pooled.busy_share_inside_poisson < pooled.busy_share_inside - 0.1
    assert pooled.mean_error_leaks < pooled.overall_mean_error_leaks
