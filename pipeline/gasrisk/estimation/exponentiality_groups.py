"""The groups of each log that are tested for a constant rate, with their timelines.

Leaks are tested all together and by size. Station failures are tested by component, over the fleet
and at each station. A station's failure may be dated by the test that found it, and is then placed
within the interval before that test.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gasrisk.core.arrays import Floats, Integers
from gasrisk.estimation.exponentiality import Group, group_generator, in_date_order
from gasrisk.estimation.exposure import daily_units
from gasrisk.estimation.leaks.sizes import sort_into_sizes
from gasrisk.estimation.period import Period
from gasrisk.estimation.timeline import Spans, Timeline, logged_spans, random_timeline
from gasrisk.schemas.station_logs import units_of
from gasrisk.schemas.terms import ALL, COMPONENTS, DAYS_PER_YEAR


def leak_groups(
    leaks: pd.DataFrame,
    inventory: pd.DataFrame,
    period: Period,
    seed: int,
    classes_mm: Sequence[float] = (),
) -> Iterator[Group]:
    """Yield all leaks as a group, and then each size.

    A group with no pipe of its own follows the exposure of all pipe, or else time.
    """
    sizes = sort_into_sizes(leaks, inventory, period, classes_mm)
    spans = logged_spans(leaks, period)
    total_exposure = sizes.daily_exposure_km_yr.sum(axis=0)
    total_exposure = total_exposure if total_exposure.any() else period.watched.astype(float)
    order = in_date_order(leaks, period, sizes.of_leak)
    edges = np.searchsorted(sizes.of_leak[order], np.arange(1, len(sizes.table)))
    members = zip(
        sizes.table["size"], np.split(order, edges), sizes.daily_exposure_km_yr, strict=False
    )
    for name, rows, exposure in [(ALL, order, total_exposure), *members]:
        group_spans, rng = spans.take(rows), group_generator(seed, "leaks", name)
        timeline = random_timeline(
            group_spans, exposure if exposure.any() else total_exposure, period, rng
        )
        yield Group("leaks", name, int(group_spans.count.sum()), timeline, rng)


def station_groups(
    failures: pd.DataFrame,
    stations: pd.DataFrame,
    period: Period,
    seed: int,
    test_interval_yr: Mapping[str, float | None],
    min_events: int,
) -> Iterator[Group]:
    """Yield each component over the fleet, then at each station with ``min_events`` of it."""
    stations = stations.sort_values("station")
    begin, end = period.service(stations.commissioned, stations.retired)
    station = pd.Index(stations.station).get_indexer(pd.Index(failures.station)).astype(np.int64)
    spans = logged_spans(failures, period)
    order = in_date_order(failures, period, station)
    for component in COMPONENTS:
        lines = units_of(stations, component)
        if not lines.any():
            continue
        interval_yr = stations[f"{component}_test_interval_yr"].fillna(
            test_interval_yr.get(component) or 0
        )
        interval_days = np.nan_to_num(interval_yr.to_numpy() * DAYS_PER_YEAR, posinf=0)
        rows = order[(failures.component == component).to_numpy()[order]]
        totals = np.bincount(station[rows], spans.count[rows], len(stations))
        members = [(ALL, np.arange(len(stations)))] + [
            (stations.station.iloc[unit], np.array([unit]))
            for unit in np.flatnonzero(totals >= min_events)
            if stations.station.iloc[unit] != ALL
        ]
        for name, units in members:
            group_rows = rows[np.isin(station[rows], units)]
            group_spans, rng = spans.take(group_rows), group_generator(seed, component, name)
            each_line = np.repeat(units, lines[units])
            fleet = LinesInService(begin[each_line], end[each_line], interval_days[each_line])
            # The log does not say which line failed, so a station's failures go to each in turn.
            failed_station = station[group_rows]
            turn = pd.Series(failed_station).groupby(
                failed_station
            ).cumcount().to_numpy() % np.maximum(lines[failed_station], 1)
            unit = np.searchsorted(each_line, failed_station) + turn
            timeline = station_timeline(group_spans, unit, fleet, period, rng)
            yield Group(component, name, int(group_spans.count.sum()), timeline, rng)


@dataclass(frozen=True)
class LinesInService:
    """Each line's days in service, and one component's test interval there."""

    begin: Integers
    end: Integers
    interval_days: Floats  # 0 where a failure is not found by a test


def station_timeline(
    spans: Spans, station: Integers, fleet: LinesInService, period: Period, rng: np.random.Generator
) -> Timeline:
    """Place one component's failures on the axis of exposure.

    ``station`` is each row's position in the fleet.
    """
    if _found_by_tests(spans, station, fleet):
        return _hidden_timeline(spans, station, fleet, period, rng)
    return random_timeline(spans, daily_units(fleet.begin, fleet.end, period), period, rng)


def _found_by_tests(spans: Spans, station: Integers, fleet: LinesInService) -> bool:
    """Whether the dates are those of tests, which never come much closer than their interval."""
    if spans.dating not in ("day", "month") or not fleet.interval_days[station].any():
        return False
    unit, day = _detections(spans, station)
    repeat = unit[1:] == unit[:-1]
    gaps, half = np.diff(day)[repeat], fleet.interval_days[unit[1:]][repeat] / 2
    if not len(gaps):
        return True
    expected_if_true_dates = -np.expm1(-half / gaps.mean()).sum()
    return bool((gaps < half).sum() <= expected_if_true_dates / 2)


def _hidden_timeline(
    spans: Spans, station: Integers, fleet: LinesInService, period: Period, rng: np.random.Generator
) -> Timeline:
    """Place failures that were dated by the test that found them.

    Such a failure happened within one interval θ before its test, at a time with the density
    λe^(−λt) cut off at θ. From then to the test the component could not fail again, so that
    time is taken out of the exposure, and two entries for one test are one failure. A station's
    last θ is left out, since a failure there may not have been found yet.
    """
    unit, day = _detections(spans, station)
    detected = day + rng.random(len(day))
    first = np.concatenate([[True], unit[1:] != unit[:-1]])
    in_service_since = np.where(fleet.begin > 0, fleet.begin, -np.inf)
    sound_since = np.where(first, in_service_since[unit], np.roll(detected, 1))
    span = np.clip(detected - sound_since, 0, fleet.interval_days[unit])

    watched_days = period.watched_days(fleet.begin.astype(int), fleet.end.astype(int))
    at_risk_days = max(float(watched_days.sum()) - span.sum() / 2, 1.0)
    rate = len(day) / at_risk_days
    sound = -np.log1p(rng.random(len(day)) * np.expm1(-rate * span)) / rate
    failed = detected - span + sound

    end = np.maximum(fleet.end - fleet.interval_days, fleet.begin)
    watched = fleet.begin[unit], end[unit]
    times = np.concatenate([fleet.begin, detected.clip(*watched), end, failed.clip(*watched)])
    failed = failed[failed == failed.clip(*watched)]
    clock = np.arange(period.days + 1), np.append(0, period.watched.cumsum())  # stops in a gap
    times, failed = np.interp(times, *clock), np.interp(failed, *clock)
    steps = np.repeat([1, -1], len(times) // 2)
    order = np.argsort(times, kind="stable")
    at_risk = np.maximum(steps[order].cumsum()[:-1], 0)
    cumulative_exposure = np.concatenate([[0], (at_risk * np.diff(times[order])).cumsum()])
    shares = np.interp(failed, times[order], cumulative_exposure / (cumulative_exposure[-1] or 1))
    # Calendar years would hold a whole number of tests each, so the bins are equal slices.
    return Timeline(np.sort(shares), np.linspace(0, 1, len(period.years) + 1), "test")


def _detections(spans: Spans, station: Integers) -> tuple[Integers, Integers]:
    """The distinct pairs of station and last possible day, sorted."""
    rows = (spans.precision == 2) & (spans.count > 0)
    unit, day = np.unique(np.stack([station[rows], spans.end[rows] - 1]), axis=1)
    return unit, day
