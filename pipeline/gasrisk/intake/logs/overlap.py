"""The files and sheets of a log as one table, with each failure once."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gasrisk.core.errors import InputError
from gasrisk.intake.files.faults import FileError, listed, with_settings
from gasrisk.intake.logs.clock import real_times
from gasrisk.intake.logs.duplicates.copies import Overlaps, span
from gasrisk.intake.logs.duplicates.repeats import ask_about_repeats, each_id_once
from gasrisk.intake.logs.duplicates.shared_ids import without_shared_ids
from gasrisk.intake.logs.frames import joined
from gasrisk.intake.tables.audit import DUPLICATE, WINDOW_OF, Audit
from gasrisk.messages.message import from_json, say
from gasrisk.params.intake import TableName, TableSettings


def merged_log(
    audit: Audit, frames: list[pd.DataFrame], what: Sequence[str], separate: bool
) -> pd.DataFrame:
    """One log without its ``id``. ``what`` are the columns that tell failures of one day apart."""
    name = frames[0].file.cat.categories[0]
    # One sheet may be read as a log and as an inventory.
    table = next(s.table for s in audit.sources if s.name == name and s.table in WINDOW_OF)
    settings = audit.settings.get(table, TableSettings())
    _refuse_times_without_dates(audit, table, settings)
    frames = [frame for frame in frames if len(frame)] or frames[:1]
    if settings.count_id_once:
        frames = [each_id_once(audit, frame) for frame in frames]
    if len(frames) > 1 and not separate:
        # The later export may have corrected a row, so it is the one kept.
        frames.sort(key=lambda frame: span(frame)[1])
        by_id = without_shared_ids(audit, frames, ["date", "year"], what)
        overlaps = Overlaps(audit, table, by_id.frames, what, settings.same_within_days)
        frames = overlaps.settle(by_id.pairs)
    ask_about_repeats(audit, table, frames, what)
    _tell_duplicates(audit, table)
    log = joined([_with_real_times(frame.drop(columns="id")) for frame in frames])
    log["count"] = log["count"].to_numpy(np.int64, na_value=1)
    return log


def _refuse_times_without_dates(audit: Audit, table: TableName, settings: TableSettings) -> None:
    """With no column of dates, the one headed `Time` most likely holds them."""
    for source in (source for source in audit.sources if source.table == table):
        header, own = source.header, settings.for_file(source.file.rpartition("/")[2])
        dated = {"date", "year"} & set(source.headers) or "date" in own.columns
        if header and "time_of_day_h" in header.matches and not dated:
            label = header.labels[header.matches["time_of_day_h"][0].column]
            problem = say("error.no_date_column", row=header.first + 1, headers=listed([label]))
            problem = with_settings(problem, table, columns={"date": label})
            raise InputError(FileError(problem).naming(source.title))


def _with_real_times(frame: pd.DataFrame) -> pd.DataFrame:
    if "time_of_day_h" not in frame or frame.time_of_day_h.isna().all():
        return frame
    hours = frame.time_of_day_h.where(frame.date.notna()).to_numpy()
    return frame.assign(time_of_day_h=real_times(hours))


def _tell_duplicates(audit: Audit, table: TableName) -> None:
    for source in audit.sources:
        for rows in source.excluded if source.table == table else ():
            if rows.reason.iloc[0] == DUPLICATE and isinstance(rows.detail_message.iloc[0], str):
                why = from_json(rows.detail_message.iloc[0])
                fact = say("fact.counted_once", rows=len(rows), why=why)
                source.facts.append((say("fact.duplicates"), fact))
