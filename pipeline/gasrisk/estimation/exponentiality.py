"""Testing each group of a log for a constant failure rate."""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gasrisk.core.arrays import Floats
from gasrisk.estimation.period import Period
from gasrisk.estimation.poisson_tests import Outcome, bartlett_test, dispersion_test, laplace_test
from gasrisk.estimation.timeline import Timeline
from gasrisk.messages.notes import warning
from gasrisk.params.estimation import ExponentialityParams
from gasrisk.schemas.exponentiality import (
    CUMULATIVE_FAILURES,
    EXPONENTIALITY,
    EXPONENTIALITY_SUMMARY,
    PROBABILITY_PLOT,
)
from gasrisk.schemas.result import Result
from gasrisk.schemas.terms import ALL

_PLOT_POINTS = 200
_P_VALUES = ["p_value", "trend_p_value", "dispersion_p_value"]


@dataclass(frozen=True)
class Group:
    """The failures of one size, component or station, placed along their exposure."""

    subject: str
    name: str
    events: int
    timeline: Timeline
    rng: np.random.Generator

    @property
    def gaps(self) -> Any:
        """The intervals between failures, as shares of the exposure; none if undated."""
        if self.timeline.dating in ("year", "none"):
            return np.empty(0)
        gaps = np.diff(self.timeline.shares)
        return gaps[gaps > 0]  # among millions of draws two can round to the same number


def group_generator(seed: int, subject: str, name: str) -> np.random.Generator:
    """Return a group's own random stream, so that a new group changes no other's result."""
    return np.random.default_rng([seed, zlib.crc32(f"{subject}/{name}".encode())])


def in_date_order(log: pd.DataFrame, period: Period, group: Any) -> Any:
    """Row numbers in an order that does not depend on how the files were sorted."""
    year = log.year.to_numpy(dtype=np.int64, na_value=0)
    day = period.day_of(log.date, -1)
    key = (group * (period.days + 1) + day + 1) * 10_000 + year
    return np.argsort(key, kind="stable")


def assess_group(group: Group, settings: ExponentialityParams) -> dict[str, Any]:
    """Run Bartlett's, Laplace's and the dispersion test, for a row of EXPONENTIALITY."""
    shares, edges, gaps = group.timeline.shares, group.timeline.bin_edges, group.gaps
    bartlett = bartlett_test(gaps) if len(gaps) >= settings.min_intervals else Outcome()
    trend = dispersion = Outcome()
    years = np.count_nonzero(np.diff(edges))
    datable = group.timeline.dating != "none" and (len(gaps) or years >= 3)
    if datable and len(shares) > settings.min_intervals:
        trend = laplace_test(shares)
        counts = np.diff(np.searchsorted(shares, edges))
        dispersion = dispersion_test(counts, np.diff(edges), group.rng)
    verdicts = [test.verdict(settings.significance) for test in (bartlett, trend, dispersion)]
    return {
        "subject": group.subject,
        "group": group.name,
        "events": group.events,
        "intervals": len(gaps),
        "statistic": bartlett.statistic,
        "p_value": bartlett.p_value,
        "verdict": verdicts[0],
        "trend_statistic": trend.statistic,
        "trend_p_value": trend.p_value,
        "trend_verdict": verdicts[1],
        "dispersion": dispersion.statistic,
        "dispersion_p_value": dispersion.p_value,
        "dispersion_verdict": verdicts[2],
        "dating": group.timeline.dating,
    }


def adjusted_p_values(tests: pd.DataFrame) -> Floats:
    """Each group's smallest p-value, corrected for the number of tests by Bonferroni's rule.

    The leak log is one family of tests, and the station log another. Half of a family's
    significance goes to its pooled groups and half to its single sizes or stations, so that a
    thousand stations do not blunt the test of the fleet. If every rate is constant, the chance
    that any group of a family is rejected is at most the significance.
    """
    family, pooled = tests.subject == "leaks", tests.group == ALL
    test_count = tests[_P_VALUES].count(axis=1)
    in_half = test_count.groupby([family, pooled]).transform("sum")
    halves = np.where(test_count.groupby(family).transform("sum") > in_half, 2, 1)
    return np.asarray((tests[_P_VALUES].min(axis=1) * in_half * halves).clip(upper=1), dtype=float)


def assess(groups: Iterable[Group], settings: ExponentialityParams) -> Result:
    """Test every group, and return the tables of ``gasrisk.schemas.exponentiality``."""
    rows, quantiles, cumulative = [], [PROBABILITY_PLOT.empty()], [CUMULATIVE_FAILURES.empty()]
    for group in groups:
        rows.append(assess_group(group, settings))
        if group.name == ALL and len(group.gaps) >= 2:
            quantiles.append(_quantiles(group))
            cumulative.append(_cumulative(group))
    tests = EXPONENTIALITY.from_rows({**row, "overall_verdict": "too_few"} for row in rows)
    tests["adjusted_p_value"] = adjusted = adjusted_p_values(tests)
    tests["overall_verdict"] = [Outcome(p_value=p).verdict(settings.significance) for p in adjusted]
    rejected = tests[(tests.group == ALL) & (tests.overall_verdict == "rejected")]
    notes = [warning("rate_not_constant", subject=subject) for subject in rejected.subject]
    verdicts = tests[["verdict", "trend_verdict", "dispersion_verdict"]].to_numpy()
    test_count = (verdicts != "too_few").sum()
    summary = pd.DataFrame(
        {
            "tests": [test_count],
            "rejected": (verdicts == "rejected").sum(),
            "expected_by_chance": test_count * settings.significance,
        }
    )
    tables = {
        EXPONENTIALITY: tests,
        EXPONENTIALITY_SUMMARY: summary[: len(tests)],
        PROBABILITY_PLOT: pd.concat(quantiles),
        CUMULATIVE_FAILURES: pd.concat(cumulative),
    }
    return Result(tables, notes)


def _plotted_ranks(total: int) -> Any:
    return np.unique(np.linspace(0, total - 1, _PLOT_POINTS).round().astype(int))


def _quantiles(group: Group) -> pd.DataFrame:
    """Return a group's points on the exponential probability plot."""
    gaps = np.sort(group.gaps)
    rank = _plotted_ranks(len(gaps))
    return pd.DataFrame(
        {
            "subject": group.subject,
            "expected_gap": -np.log1p(-(rank + 0.5) / len(gaps)),
            "observed_gap": gaps[rank] / gaps.mean(),
        }
    )


def _cumulative(group: Group) -> pd.DataFrame:
    """Return a group's running count of failures against its exposure."""
    rank = _plotted_ranks(len(group.timeline.shares))
    shares = group.timeline.shares[rank].clip(0, 1)
    return pd.DataFrame({"subject": group.subject, "exposure_share": shares, "failures": rank + 1})
