"""The history as a table, and the differences between its last two entries."""

import math
from collections.abc import Sequence

import pandas as pd

from gasrisk.core.rounding import is_same
from gasrisk.decisions.history import Entry, Recorded
from gasrisk.schemas.decisions import NOT_ASSESSED, OUTCOMES
from gasrisk.schemas.history import CHANGES, HISTORY, VERDICT_CHANGES


def history_table(entries: Sequence[Entry]) -> pd.DataFrame:
    """Return the table HISTORY: a row for each estimate of each recorded run."""
    return HISTORY.from_rows(
        {"run": run, "recorded": entry.recorded, **estimate.model_dump()}
        for run, entry in enumerate(entries, start=1)
        for estimate in entry.estimates
    )


def changes_table(entries: Sequence[Entry]) -> pd.DataFrame:
    """Return the table CHANGES: the estimates that differ between the last two entries."""
    if len(entries) < 2:
        return CHANGES.empty()
    old, new = ({(e.quantity, e.group): e.estimate for e in x.estimates} for x in entries[-2:])
    pairs = [(key, old.get(key, math.nan), new.get(key, math.nan)) for key in new | old]
    return CHANGES.from_rows(
        {
            "quantity": quantity,
            "group": group,
            "previous": previous,
            "current": current,
            "ratio": current / previous if previous else math.nan,
        }
        for (quantity, group), previous, current in pairs
        if not is_same(previous, current)
    )


def verdict_changes_table(entries: Sequence[Entry]) -> pd.DataFrame:
    """Return the verdicts that differ between the last two entries, the gravest first."""
    if len(entries) < 2 or any(entry.verdicts is None for entry in entries[-2:]):
        return VERDICT_CHANGES.empty()
    old, new = ({(v.subject, v.name): v.verdict for v in x.verdicts or ()} for x in entries[-2:])
    pairs = [(key, old.get(key, NOT_ASSESSED), new.get(key, NOT_ASSESSED)) for key in new | old]
    return VERDICT_CHANGES.from_rows(
        {"subject": subject, "name": name, "previous": previous, "current": current}
        for (subject, name), previous, current in sorted(pairs, key=lambda p: OUTCOMES.index(p[2]))
        if previous != current
    )


def last_earlier_window(entries: Sequence[Entry], now: Recorded) -> Recorded | None:
    """The latest estimate of the same rate whose window ends before this one's.

    Runs with the same end are passed over, so that editing a setting does not hide a rise.
    """
    for entry in reversed(entries):
        for old in entry.estimates:
            same = (old.quantity, old.group) == (now.quantity, now.group)
            if same and old.end and now.end and old.end < now.end:
                return old
    return None
