"""The check of whether the station log covers the stations that it is set against."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gasrisk.core.arrays import Mask
from gasrisk.estimation.gaps import runs
from gasrisk.intake.checks.coverage import CHANCE, SOUNDER, is_too_silent
from gasrisk.intake.checks.doubt import Findings, doubt, for_table
from gasrisk.intake.files.faults import Phrase, listed
from gasrisk.intake.stations.read import LoggedFleet
from gasrisk.intake.tables.profile import FEW_VALUES
from gasrisk.intake.tables.sources import Sources
from gasrisk.messages.message import say
from gasrisk.messages.notes import Answer

_LEAST_SHARE = 0.05  # of the years in service
_MOST_COUNTED = 3  # failures of one station. More say that it is a bad one, not what is logged
_FEWEST_FAILED = 5  # stations, to tell how many should have had no failure


@dataclass(frozen=True)
class _Silence:
    """Some stations of the list, of which the log says nothing."""

    rows: Mask
    header: str = ""  # of the column that sets them apart, if one does
    values: tuple[str, ...] = ()


def unlogged_stations(fleet: LoggedFleet, sources: Sources) -> Findings:
    """Ask about stations with no entry in the log, where they are too many for chance."""
    stations = fleet.stations[fleet.stations.service_days > 0]
    if not stations.failures.any() or stations.is_logged.all():
        return
    silence = next(_silences(stations, sources), None)
    if silence is None:
        return
    rows, share = stations[silence.rows], _share(stations, silence.rows)
    which: Phrase = listed(rows.station)
    answer = Answer(say("answer.list_logged_stations"))
    if silence.header:
        which = say("fact.stations_with", values=listed(silence.values), header=silence.header)
        drop = for_table("stations", drop={silence.header: list(silence.values)})
        answer = Answer(say("answer.logged_stations_only"), drop)
    yield doubt(
        "station_log_covers_less",
        "station_failures",
        sources.of_rows(rows).file,
        about=", ".join([silence.header, *silence.values]),
        effect=(1 - share) ** 3,
        answers=[answer, Answer(say("answer.add_missing_records"))],
        rows=sources.sample(rows, silence.header),
        count=len(rows),
        total=len(stations),
        which=which,
        percent=100 * share,
    )


def _silences(stations: pd.DataFrame, sources: Sources) -> Iterator[_Silence]:
    """Yield what is too silent: groups, then a stretch of the list, then single stations."""
    failures = stations.failures.clip(upper=_MOST_COUNTED).sum()

    def is_improbable(rows: Mask, ways: int) -> bool:
        share = _share(stations, rows)
        return share >= _LEAST_SHARE and is_too_silent(share, failures, ways)

    for header, groups in _groupings(stations, sources):
        is_logged = stations.is_logged.groupby(groups).any()
        values = tuple(is_logged.index[~is_logged])
        rows = groups.isin(values).to_numpy()
        if is_improbable(rows, math.comb(len(is_logged), len(values))):
            yield _Silence(rows, header, values if header else ())
    silent = ~stations.is_logged.to_numpy()
    begin, end = max(zip(*runs(silent), strict=True), key=lambda run: run[1] - run[0])
    stretch = np.isin(np.arange(len(stations)), np.arange(begin, end))
    if is_improbable(stretch, int((~silent).sum()) + 1):
        yield _Silence(stretch)
    long_served = (2 * stations.service_days >= stations.service_days.median()).to_numpy()
    if _too_many_never_failed(stations.failures[long_served], int((silent & long_served).sum())):
        yield _Silence(silent & long_served)


def _share(stations: pd.DataFrame, rows: Mask) -> float:
    return float(stations.service_days[rows].sum() / stations.service_days.sum())


def _groupings(stations: pd.DataFrame, sources: Sources) -> Iterator[tuple[str, "pd.Series[Any]"]]:
    """Yield each unread column of few values; then, with no header, the files and kinds of name."""
    by_header: dict[str, list[pd.Series[Any]]] = {}
    for name, rows in stations.groupby("file"):
        profiles = sources[str(name)].profiles(rows)
        for column in profiles.unused(FEW_VALUES) if profiles else []:
            by_header.setdefault(column.header, []).append(column.texts.astype("str"))
    for header, parts in by_header.items():
        yield header, pd.concat(parts).reindex(stations.index)
    yield "", stations.file
    yield "", stations.station.str.replace(r"[\W_]*\d.*", "", regex=True)


def _too_many_never_failed(failures: "pd.Series[int]", silent: int) -> bool:
    """Return whether the stations that failed did so too often for so many others to be silent.

    Stations differ, so their counts are taken as geometric. The share with no failure then equals
    that of the others with just one, and is one over their mean count.
    """
    counts = failures[failures > 0]
    if len(counts) < _FEWEST_FAILED or not silent:
        return False
    from scipy.special import bdtrc  # slow to import, and most workspaces have no stations

    usual = max(1 / counts.mean(), ((counts == 1).sum() + 1) / (len(counts) + 1))
    allowed = SOUNDER * usual / (SOUNDER * usual + 1 - usual)  # so many times the odds
    return bool(bdtrc(silent - 1, silent + len(counts), allowed) < CHANCE)
