"""Checks of the station list: which rows are stations, with which lines and test intervals."""

import pandas as pd

from gasrisk.intake.checks.doubt import (
    Doubt,
    Findings,
    column_topic,
    doubt,
    for_table,
    mapping,
)
from gasrisk.intake.files.faults import listed
from gasrisk.intake.stations.layouts import INTERVAL_OF_ALL
from gasrisk.intake.stations.names import station_key
from gasrisk.intake.stations.read import ListedSheet, StationList
from gasrisk.intake.stations.station_list import (
    PossibleHeadings,
    RepeatedStations,
    RowsOfLines,
    counts_by_type,
)
from gasrisk.intake.tables.profile import FEW_VALUES
from gasrisk.intake.tables.sources import Sources
from gasrisk.intake.vocabulary.lists import mentions
from gasrisk.messages.message import say
from gasrisk.messages.notes import Answer, warning_or_echo
from gasrisk.schemas.terms import BARRIERS


def stations_or_headings(headings: PossibleHeadings, sources: Sources) -> Findings:
    """Ask about rows with no number, few details and no failure."""
    sheet, names = headings.sheet, headings.sheet.frame.station[headings.rows].astype("str")
    drop = for_table("stations", drop={sheet.header.label("station"): [*names]})
    yield doubt(
        "stations_or_headings",
        "stations",
        sheet.source.file,
        about=", ".join(names),
        effect=(1 - headings.rows.mean()) ** 3,
        answers=[Answer(say("answer.drop_values", values=listed(names)), drop)],
        rows=sheet.sample(headings.rows),
        names=listed(names, 10),
    )


def intervals_in_words(stations: ListedSheet, sources: Sources) -> Findings:
    """Ask about test intervals such as `Раз в год`, which are no numbers and so fit no field."""
    sheet = stations.sheet
    if {f"{name}_test_interval_yr" for name in BARRIERS[:2]} <= set(sheet.header.matches):
        return
    for column in sheet.columns.unused(FEW_VALUES):
        if mentions(column.header, "stations.interval"):
            yield doubt(
                "station_intervals_in_words",
                "stations",
                sheet.source.file,
                about=column.header,
                effect=10,
                answers=[Answer(say("answer.give_intervals", column=INTERVAL_OF_ALL))],
                rows=sheet.sample(),
                topics=[column_topic("stations", column.header)],
                covers=[column_topic("stations", column.header)],
                header=column.header,
            )


def counted_lines(stations: ListedSheet, sources: Sources) -> Findings:
    """Ask whether all the lines that a column counts are at work."""
    sheet = stations.sheet
    several = (sheet.frame.lines > 1).fillna(False)
    if several.any() and not sheet.is_certain("lines"):
        header = sheet.header.label("lines")
        if not mentions(header, "stations.working"):
            yield _lines_may_stand_by(sheet.frame[several], header, sources)


def listed_lines(lines: RowsOfLines, sources: Sources) -> Findings:
    """Ask whether all the lines that have a row of their own are at work."""
    names = lines.rows.line.astype("str").fillna("")
    doubtful = ~names.map(lambda name: mentions(name, "stations.working")).astype(bool)
    if doubtful.any():
        yield _lines_may_stand_by(lines.rows[doubtful], lines.header, sources)


def _lines_may_stand_by(rows: pd.DataFrame, header: str, sources: Sources) -> Doubt:
    # A standby line cannot fail in service. To count it would halve each rate.
    one_works = for_table("stations", columns={"lines": None})
    return doubt(
        "station_lines_may_stand_by",
        "stations",
        sources.of_rows(rows).file,
        about=header,
        effect=4,
        answers=[Answer(say("answer.one_line_works"), one_works)],
        rows=sources.sample(rows),
        header=header,
        count=rows.station.nunique(),
    )


def counted_stations(stations: ListedSheet, sources: Sources) -> Findings:
    """Ask about a column of counts that are not all 1."""
    sheet = stations.sheet
    groups = (sheet.frame.how_many != 1).fillna(False)
    if not groups.any():
        return
    header, by_type = sheet.header.label("how_many"), counts_by_type(sheet)
    meanings = [
        Answer(say("answer.column_is", field=name), mapping(sheet, **{name: header}))
        for name in ("lines", "how_many")
    ]
    yield doubt(
        "stations_counted_by_type" if by_type else "station_count_unclear",
        "stations",
        sheet.source.file,
        about=header,
        effect=4,
        answers=[Answer(say("answer.list_each_station"))] if by_type else meanings,
        rows=sheet.sample(groups),
        header=header,
        count=int(sheet.frame.how_many.fillna(1).sum()),
    )


def shared_names(repeats: RepeatedStations, sources: Sources) -> Findings:
    """Ask about rows of one name that differ in an unread column, such as the address."""
    for sheet in repeats.sheets:
        frame = sheet.frame
        repeated = frame.row.isin(repeats.rows.row[repeats.rows.file == sheet.source.name])
        for column in (column for column in sheet.columns.unused() if not column.is_row_number):
            values = column.texts[repeated].groupby(frame.station[repeated]).nunique()
            if len(names := values.index[values > 1]):
                as_lines = Answer(say("answer.rows_are_lines"), mapping(sheet, line=column.header))
                yield doubt(
                    "stations_share_a_name",
                    "stations",
                    sheet.source.file,
                    about=column.header,
                    effect=(len(frame) / frame.station.nunique()) ** 3,
                    answers=[Answer(say("answer.name_each_station")), as_lines],
                    rows=sheet.sample(frame.station.isin(names)),
                    header=column.header,
                    names=listed(names),
                )
                return


def alike_names(fleet: StationList, sources: Sources) -> Findings:
    """Ask about a station that may be listed under two spellings, which doubles its service."""
    stations = fleet.stations
    keys = stations.station.map(station_key)
    rows = stations[keys.duplicated(keep=False)]
    if rows.empty:
        return
    first = rows.station.groupby(keys).transform("first")
    same = dict(zip(rows.station[rows.station != first], first[rows.station != first], strict=True))
    renaming = {"values": {"station": same}}
    settings = {"intake": {"stations": renaming, "station_failures": renaming}}
    names = listed(rows.station.iloc[first.argsort(kind="stable")], 10)
    yield doubt(
        "stations_alike",
        "stations",
        sources.of_rows(rows).file,
        about=", ".join(same),
        effect=(len(stations) / (len(stations) - len(same))) ** 3,
        answers=[Answer(say("answer.same_stations"), settings)],
        rows=sources.sample(rows),
        warnings=[warning_or_echo("stations_alike", asked=True, names=names)],
        names=names,
    )
