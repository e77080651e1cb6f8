"""A district, or a series of files, that falls silent while the rest of the log goes on.

The whole log then shows no gap, only a fall that would pass for an improvement.
"""

import re
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from gasrisk.core.arrays import Floats, Mask
from gasrisk.estimation.period import Period
from gasrisk.intake.logs.frames import file_of, known
from gasrisk.intake.logs.quiet import DailyLog
from gasrisk.intake.logs.window_questions import days_in
from gasrisk.intake.tables.audit import WINDOW_OF, Audit
from gasrisk.intake.tables.checks.common import dropping
from gasrisk.messages.message import say
from gasrisk.messages.notes import Answer
from gasrisk.params.intake import TableName
from gasrisk.schemas.terms import UNKNOWN

_MOST_PARTS = 30
_LEAST_SHARE = 0.05  # of the log that is missing, to be worth a question
_LEAST_KEPT_DAYS = 300  # a part that was never kept for longer is a supplement, such as one survey
_TAKES_OVER = 3  # times its usual entries, for another part to be carrying this one's
_GOES_ON = 0.25  # of its usual entries. With fewer, it is the whole log that has a gap


def ask_about_quiet_parts(
    audit: Audit,
    table: TableName,
    log: pd.DataFrame,
    period: Period,
    exposure: Callable[[pd.DataFrame], Floats],
) -> None:
    """``exposure`` takes a part's rows, and gives what that part had in service on each day."""
    by_district = "district" in log and log.district.nunique() > 1
    labels = known(log.district) if by_district else _series_of(log.file)
    if labels.nunique() < 2:
        return
    columns = log.filter(["file", "row", "date", "year", "count", "district", "station"])
    largest = labels.isin(labels.value_counts().index[:_MOST_PARTS])
    parts = dict(iter(columns[largest].groupby(labels, observed=True)))
    logs = {part: DailyLog.of(rows, period, exposure(rows)) for part, rows in parts.items()}
    total = log["count"].sum()
    for part, own in logs.items():
        quiet = own.gaps(len(logs))
        missing = _usual(own, quiet)
        if (
            part == UNKNOWN
            or missing <= _LEAST_SHARE * (total + missing)
            or np.count_nonzero(own.weight[~quiet]) < _LEAST_KEPT_DAYS
            or not _is_alone(missing, quiet, (o for o in logs.values() if o is not own))
        ):
            continue
        rows, (gaps, spans) = parts[part], days_in(period, quiet)
        lost = sum(other.counts[quiet].sum() for other in logs.values()) / total
        whole_log = dropping(say("answer.no_part_then"), lost)
        audit.ask(
            "log_part_quiet",
            table,
            file_of(audit, rows),
            about=", ".join([str(part), *(f"{gap['start']} to {gap['end']}" for gap in gaps)]),
            effect=1 + missing / total,
            answers=[
                Answer(whole_log, {"observation": {WINDOW_OF[table]: {"gaps": gaps}}}),
                Answer(say("answer.add_missing_records")),
            ],
            part=say("fact.in_district", name=part)
            if by_district
            else say("fact.in_series_of_files"),
            spans=spans,
            expected=missing,
            percent=100 * missing / (total + missing),
        )


def _series_of(files: "pd.Series[Any]") -> "pd.Series[Any]":
    """`north 2019.csv` and `north 2020.csv` are one series."""
    series = {name: re.sub(r"\d+", "#", name) for name in files.cat.categories}
    return files.map(series) if len(set(series.values())) > 1 else files[:0]


def _usual(log: DailyLog, quiet: Mask) -> float:
    """The entries that the quiet days would have at the rate of the other days."""
    kept = log.weight[~quiet].sum()
    return float(log.counts[~quiet].sum() * log.weight[quiet].sum() / kept) if kept else 0.0


def _is_alone(missing: float, quiet: Mask, others: Iterable[DailyLog]) -> bool:
    """Whether the other parts went on as usual. A renamed district lives on as another part."""
    seen, usual = np.array([(log.counts[quiet].sum(), _usual(log, quiet)) for log in others]).T
    taken_over = (seen - usual)[seen > _TAKES_OVER * usual].sum()
    return bool(usual.any() and seen.sum() >= _GOES_ON * usual.sum() and taken_over < missing / 2)
