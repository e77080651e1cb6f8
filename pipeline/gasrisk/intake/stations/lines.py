"""How many stations and lines the rows of the station list stand for."""

import pandas as pd

from gasrisk.intake.files.faults import listed
from gasrisk.intake.stations import words
from gasrisk.intake.stations.common import file_of, say_read, settings_lines
from gasrisk.intake.stations.layouts import STATIONS
from gasrisk.intake.stations.names import is_row_number
from gasrisk.intake.tables.audit import DUPLICATE, FILTERED
from gasrisk.intake.tables.matching.labels import MAPPED, OWN_NAME
from gasrisk.intake.tables.parts import Part
from gasrisk.intake.tables.reader import Reader
from gasrisk.intake.vocabulary.spelling import has_stem
from gasrisk.messages.message import say
from gasrisk.messages.notes import Answer

_MOST_LINES = 20


def with_counts(reader: Reader, part: Part, frame: pd.DataFrame) -> pd.DataFrame:
    """Check the columns `lines` and `how_many` of one part, whose rows are ``frame``."""
    unlikely = (frame.lines < 1) | (frame.lines > _MOST_LINES)
    problem = say("error.station_lines_unlikely", most=_MOST_LINES)
    reader.refuse(frame, unlikely.fillna(False), "lines", problem, {"columns": {"lines": None}})
    several = (frame.lines > 1).fillna(False)
    if several.any() and not _is_sure(part, "lines"):
        header = part.header.label("lines")
        if not has_stem(header, words.WORKING_STEMS):
            _ask_whether_lines_work(reader, frame[several], header)
    groups = (frame.how_many != 1).fillna(False)
    if not groups.any():
        return frame
    header = part.header.label("how_many")
    # `ГРП-5` is one station, whatever is counted beside it.
    by_type = _is_sure(part, "how_many") or not frame.station[groups].str.contains(r"\d").all()
    answers = [Answer(say("answer.list_each_station"))]
    if not by_type:
        answers = [
            Answer(say("answer.column_is", field=name), part.mapping(**{name: header}))
            for name in ("lines", "how_many")
        ]
    reader.ask(
        "stations_counted_by_type" if by_type else "station_count_unclear",
        "stations",
        part.source.file,
        about=header,
        effect=4,
        answers=answers,
        rows=reader.sample(frame[groups]),
        header=header,
        count=int(frame.how_many.fillna(1).sum()),
    )
    if not by_type:
        return frame.assign(how_many=pd.array([pd.NA] * len(frame), "Int64"))
    none = (frame.how_many == 0).fillna(False)
    return reader.exclude(frame, none, FILTERED, say("detail.no_such_stations"))


def one_row_each(reader: Reader, parts: list[Part], rows: pd.DataFrame) -> pd.DataFrame:
    """A row for each station, where the list repeats one or has a row for each of its lines."""
    fields = [field.name for field in STATIONS.fields]
    again = rows.duplicated(fields)
    if again.any():
        _ask_whether_repeats_differ(reader, parts, rows[rows.duplicated(fields, keep=False)])
    rows = reader.exclude(rows, again, DUPLICATE, say("detail.same_station"))
    twice = rows.duplicated(["station", "line"], keep=False)
    reader.refuse(rows, twice, "station", say("error.station_listed_twice"))
    several = rows.station.duplicated(keep=False)
    if not several.any():
        return rows.drop(columns="line")

    names = rows.line.astype("str").fillna("")
    regulates = ~names.map(lambda name: has_stem(name, words.BYPASS_STEMS))
    lines = regulates.groupby(rows.station).transform("sum").clip(1)
    header = str(reader.source(rows.file[several].iloc[0]).headers.get("line", "line"))
    say_read(reader, rows[several], say("reading.row_for_each_line", header=header))
    if reader.settings_of(STATIONS).columns.get("lines", "") is None:
        lines[:] = 1
    doubtful = (lines > 1) & regulates & ~names.map(lambda n: has_stem(n, words.WORKING_STEMS))
    if doubtful.any() and rows.lines.isna().all():
        _ask_whether_lines_work(reader, rows[doubtful], header)
    rows = rows.assign(lines=rows.lines.fillna(lines))
    return _worst_line(rows[regulates | ~regulates.groupby(rows.station).transform("any")])


def _worst_line(rows: pd.DataFrame) -> pd.DataFrame:
    """Each station with the fewest barriers and the longest intervals that any of its lines has."""
    how = dict.fromkeys(rows.columns.drop(["station", "line"]), "max")
    how |= {name: "min" for name in how if name.endswith(("_fitted", "_share", "commissioned"))}
    by_station = rows.groupby("station", sort=False)
    merged = by_station.agg(how | {"file": "first", "row": "first"})
    still_works = by_station.retired.count() < by_station.size()
    return merged.assign(retired=merged.retired.mask(still_works)).reset_index()


def _is_sure(part: Part, field: str) -> bool:
    return part.header.matches[field][0].rank[0] in (MAPPED, OWN_NAME)


def _ask_whether_lines_work(reader: Reader, rows: pd.DataFrame, header: str) -> None:
    """A standby line cannot fail in service. To count it would halve each rate."""
    one_works = settings_lines("stations", columns={"lines": None})
    reader.ask(
        "station_lines_may_stand_by",
        "stations",
        file_of(reader, rows),
        about=header,
        effect=4,
        answers=[Answer(say("answer.one_line_works"), one_works)],
        rows=reader.sample(rows),
        header=header,
        count=rows.station.nunique(),
    )


def _ask_whether_repeats_differ(reader: Reader, parts: list[Part], rows: pd.DataFrame) -> None:
    """Rows that differ only in an unread column, such as the address, may be two stations."""
    for part in parts:
        own = part.frame.row.isin(rows.row[rows.file == part.source.name])
        for header in part.header.unused:
            column = part.column(header)
            if column is None or is_row_number(column):
                continue
            values = column[own].groupby(part.frame.station[own]).nunique()
            if len(names := values.index[values > 1]):
                as_lines = Answer(say("answer.rows_are_lines"), part.mapping(line=header))
                reader.ask(
                    "stations_share_a_name",
                    "stations",
                    part.source.file,
                    about=header,
                    effect=(len(part.frame) / part.frame.station.nunique()) ** 3,
                    answers=[Answer(say("answer.name_each_station")), as_lines],
                    rows=reader.sample(part.frame[part.frame.station.isin(names)]),
                    header=header,
                    names=listed(names),
                )
                return
