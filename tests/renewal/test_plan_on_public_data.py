"""The plan made from Kitchener's earlier years, against the breaks that came after."""

import pandas as pd
import pytest

from gasrisk.schemas.logs import LEAKS
from gasrisk.schemas.pipes import PIPE_FORECAST
from gasrisk.schemas.renewal import NEW_PIPE_RATE, RENEWAL_PIPES
from tests.pipes.kitchener import kitchener

BUDGET_KM = 25


@pytest.mark.slow
def test_the_projects_hold_more_later_breaks_than_the_oldest_mains(workspace):
    leaks = kitchener(workspace).set(network={"renewal_budget_km": BUDGET_KM}).run("ingest")[LEAKS]
    totals = pd.Series(0.0, ["plan", "predicted", "oldest"])
    for year in (2011, 2016):
        workspace.set(observation={"leaks": {"end": f"{year}-12-31"}}).run("renewal_plan")
        later = leaks["pipe"][leaks.year.between(year + 1, year + 5)].astype("str")
        mains, plan = workspace[PIPE_FORECAST], workspace[RENEWAL_PIPES]
        oldest = mains[mains.length_m >= 100].sort_values(["installed_year", "pipe"])
        oldest = oldest[oldest.length_m.cumsum() <= 1000 * BUDGET_KM]
        assert plan.length_m.sum() == pytest.approx(1000 * BUDGET_KM, abs=100)
        assert workspace[NEW_PIPE_RATE].material[0] == "pvc"
        for name, pipes in (("plan", plan), ("oldest", oldest)):
            totals[name] += later.isin(pipes["pipe"]).sum()
        totals["predicted"] += 5 * plan.rate_per_km_yr @ plan.length_m / 1000
    assert totals.plan > 2 * totals.oldest
    # The forecast is known to run high on the very worst mains; docs/renewal.md says by how much.
    assert 1 / 1.5 < totals.predicted / totals.plan < 1.5
