"""Where a list of the failures that were open on some day begins to be a log.

Such a list has old failures too, but none that was closed before that day.
"""

import numpy as np
import pandas as pd

from gasrisk.core.arrays import Days, Mask
from gasrisk.estimation.gaps import DailyLog
from gasrisk.intake.files.cells import matches
from gasrisk.intake.tables.sources import Sources

_SAMPLE_ROWS = 100
_NEARLY_ALL = 0.95
_FEWEST_EXPECTED = 10  # closings, for it to be no chance that there is none
_THINNER, _THINNER_LATELY = 0.5, 0.7  # of the later rate: in all the early time, and its last year
_YEAR_DAYS = 365


def backlog_days(rows: pd.DataFrame, daily: DailyLog, sources: Sources) -> Mask | None:
    """Return the days before the log's first closing, if they hold only a backlog."""
    first_year = daily.counts[np.argmax(daily.counts > 0) :][:_YEAR_DAYS]
    busiest_year = np.convolve(daily.counts, np.ones(_YEAR_DAYS)).max()
    if first_year.sum() > _THINNER * busiest_year:  # which spares a steady log the search
        return None
    opened = rows.date.to_numpy().astype("datetime64[D]")
    closings = [days for days in _other_dates(rows, sources) if _closes_late(opened, days)]
    if not closings:
        return None
    start = min(np.nanmin(days) for days in closings).astype("datetime64[M]")
    early: Mask = daily.dates.to_numpy() < start
    lately = early & (daily.dates.to_numpy() >= start - np.timedelta64(12, "M"))
    if not (daily.exposure[lately].any() and daily.exposure[~early].any()):
        return None
    before, just_before, after = (
        daily.counts[days].sum() / daily.exposure[days].sum() for days in (early, lately, ~early)
    )
    # The day on which old records were loaded into a new system leaves their rate as it was.
    return early if before <= _THINNER * after and just_before <= _THINNER_LATELY * after else None


def _other_dates(rows: pd.DataFrame, sources: Sources) -> list[Days]:
    """Return each unread column that may hold dates, over all the files, beside the rows."""
    by_header: dict[str, Days] = {}
    for name, at in rows.groupby("file", observed=True).indices.items():
        profiles = sources[str(name)].profiles(rows[["row"]].iloc[at])
        for column in profiles.unused() if profiles else []:
            if matches(column.cells.values[:_SAMPLE_ROWS], r"\d[-./ ]\w+[-./, ]+\d").any():
                if column.header not in by_header:
                    by_header[column.header] = np.full(len(rows), "NaT", "datetime64[D]")
                by_header[column.header][at] = column.days
    return list(by_header.values())


def _closes_late(opened: Days, closed: Days) -> bool:
    """Return whether many failures should have closed before the first did, at the later pace."""
    waits = (closed - opened) / np.timedelta64(1, "D")
    if np.isnan(waits).all() or (waits >= 0).sum() < _NEARLY_ALL * np.isfinite(waits).sum():
        return False
    first = np.nanmin(closed)
    later_waits = np.sort(waits[opened >= first])  # those still open come last
    open_days = (first - opened[opened < first]) / np.timedelta64(1, "D")
    expected = np.searchsorted(later_waits, open_days).sum() / max(len(later_waits), 1)
    # A column that nobody kept in the early years is blank for them.
    return bool(expected >= _FEWEST_EXPECTED and np.isfinite(waits[opened < first]).mean() > 0.1)
