"""What the station list says of each station's barriers and their tests."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from gasrisk.intake.files.faults import listed
from gasrisk.intake.stations import words
from gasrisk.intake.stations.common import file_of, settings_lines
from gasrisk.intake.tables.audit import FILTERED
from gasrisk.intake.tables.parts import Part
from gasrisk.intake.tables.reader import Reader
from gasrisk.intake.vocabulary.spelling import comparable, has_stem
from gasrisk.messages.message import say
from gasrisk.messages.notes import Answer, Question
from gasrisk.params.station import LONGEST_INTERVAL_YR, SHORTEST_INTERVAL_YR
from gasrisk.schemas.station_logs import is_fitted
from gasrisk.schemas.terms import BARRIERS, COMPONENTS

_OF_ALL = "valve_test_interval_yr"
_BARRIER_EFFECT = 100.0  # about what one barrier divides the risk by


def with_barriers(reader: Reader, part: Part, fitted: Mapping[str, bool]) -> pd.DataFrame:
    """The part's rows, with 1 or 0 for each barrier. ``fitted`` are the settings."""
    frame = part.frame.copy()
    for name in BARRIERS:
        column = f"{name}_fitted"
        texts = frame[column].astype("str")
        own = texts.map({text: _is_fitted(text) for text in texts.dropna().unique()}).astype(float)
        # Where only the stations that have one are marked, a blank may well mean none.
        only_marked = fitted[name] and set(own.dropna()) == {1}
        unclear = own.isna() & (texts.notna() | only_marked)
        if unclear.any():
            _ask_whether_fitted(reader, part, name, unclear, fitted[name])
        is_tested = np.isfinite(frame[f"{name}_test_interval_yr"])
        frame[column] = np.where(own.isna(), is_tested | fitted[name], own).astype(int)
    _ask_about_intervals_in_words(reader, part)
    return frame


def with_intervals(reader: Reader, stations: pd.DataFrame, live: "pd.Series[bool]") -> pd.DataFrame:
    """Checked, and with the interval of all the barriers given to each that has none."""
    shortest, longest = SHORTEST_INTERVAL_YR, LONGEST_INTERVAL_YR
    for column in (*(f"{name}_test_interval_yr" for name in COMPONENTS), _OF_ALL):
        years = stations[column]
        # An interval of 365 years is a number of days.
        unlikely = live & (years > 0) & np.isfinite(years) & ~years.between(shortest, longest)
        problem = say("error.station_interval_unlikely", shortest=shortest, longest=longest)
        reader.refuse(stations, unlikely, column, problem, {"units": {column: "days"}})
    columns = [f"{name}_test_interval_yr" for name in BARRIERS]
    filled = {column: stations[column].fillna(stations[_OF_ALL]) for column in columns}
    return stations.assign(**filled).drop(columns=_OF_ALL)


def of_fitted_parts(reader: Reader, log: pd.DataFrame, stations: pd.DataFrame) -> pd.DataFrame:
    """The log without the failures of a barrier that the station is not said to have."""
    for name in BARRIERS:
        without = stations.station[~is_fitted(stations, name)]
        stray = (log.component == name) & log.station.isin(without)
        if (rows := log[stray & (log["count"] > 0)]).size:
            everywhere = {"station": {"components": {name: {"fitted": True}}}}
            answers = [Answer(say("answer.list_the_barrier", column=f"{name}_fitted"))]
            if not any(f"{name}_fitted" in source.headers for source in reader.sources):
                answers.insert(0, Answer(say("answer.all_have_barrier"), everywhere))
            reader.ask(
                "station_barrier_not_fitted",
                "station_failures",
                file_of(reader, rows),
                about=name,
                effect=_BARRIER_EFFECT,
                answers=answers,
                rows=reader.sample(rows),
                component=name,
                count=int(rows["count"].sum()),
                stations=listed(rows.station.unique()),
            )
        # A row that names two parts stays in the account if either is kept.
        rows_of = pd.MultiIndex.from_frame(log[["file", "row"]])
        gone = ~rows_of.isin(rows_of[~stray]) & ~rows_of.duplicated()
        reader.exclude(log, gone, FILTERED, say("detail.barrier_not_fitted"))
        log = log[~stray]
    return log


def _is_fitted(text: str) -> bool | None:
    if re.fullmatch(words.NOT_FITTED, comparable(text)):
        return False
    return True if re.fullmatch(words.FITTED, comparable(text)) else None


def _ask_whether_fitted(
    reader: Reader, part: Part, name: str, rows: "pd.Series[bool]", assumed: bool
) -> None:
    column = f"{name}_fitted"
    other_way: dict[str, Any] = {}
    if part.frame[column][rows].hasnans:
        other_way |= {"station": {"components": {name: {"fitted": False}}}}
    texts = part.frame[column][rows].dropna().unique()
    if len(texts):
        meant = dict.fromkeys(texts, "no" if assumed else "yes")
        other_way |= settings_lines("stations", values={column: meant})
    answer = Answer(
        say("answer.no_such_barrier" if assumed else "answer.has_such_barrier"), other_way
    )
    reader.ask(
        "station_fitted_unclear",
        "stations",
        part.source.file,
        about=part.header.label(column),
        effect=_BARRIER_EFFECT,
        answers=[answer],
        rows=reader.sample(part.frame[rows]),
        header=part.header.label(column),
        component=name,
        count=int(rows.sum()),
        assumed=say("answer.taken_as_fitted" if assumed else "answer.taken_as_not_fitted"),
    )


def _ask_about_intervals_in_words(reader: Reader, part: Part) -> None:
    """`Раз в год` is no number, so the check of unread columns passes over it."""
    if {f"{name}_test_interval_yr" for name in BARRIERS[:2]} <= set(part.header.matches):
        return
    asked = {note.values.get("header") for note in reader.notes if isinstance(note, Question)}
    confirmed = reader.settings_of(part.header.layout).confirmed
    for header in part.unused_columns():
        settled = header in asked or f"column_unread: {header}" in confirmed
        if has_stem(header, words.INTERVAL_STEMS) and not settled:
            reader.ask(
                "station_intervals_in_words",
                "stations",
                part.source.file,
                about=header,
                effect=10,
                answers=[Answer(say("answer.give_intervals", column=_OF_ALL))],
                rows=reader.sample(part.frame),
                header=header,
            )
