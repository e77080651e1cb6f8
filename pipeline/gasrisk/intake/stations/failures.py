"""The rows of a station log: which are failures, of which component, and in which way."""

import re
from dataclasses import dataclass
from typing import Any

import pandas as pd

from gasrisk.intake.files.faults import listed
from gasrisk.intake.stations.part_names import parts_named
from gasrisk.intake.tables.ledger import FILTERED, Evidence
from gasrisk.intake.tables.reader import Reader
from gasrisk.intake.tables.typed_sheet import TypedSheet
from gasrisk.intake.vocabulary.lists import pattern
from gasrisk.messages.message import say
from gasrisk.schemas.station_logs import DANGEROUS, SAFE


@dataclass(frozen=True)
class UnclearResults(Evidence):
    """Results such as `Pass` that were counted, since no other says that a test was failed."""

    sheet: TypedSheet
    passed: list[str]


@dataclass(frozen=True)
class LoggedParts(Evidence):
    """What each row of the log says has failed, in the log's own words."""

    rows: pd.DataFrame


def barrier_failures(reader: Reader, sheets: list[TypedSheet]) -> list[pd.DataFrame]:
    """Return each sheet's rows, one for each regulator or barrier that failed."""
    frames = [_without_passed_tests(reader, sheet) for sheet in sheets]
    reader.evidence.append(
        LoggedParts(pd.concat([f[["file", "row", "component"]] for f in frames]))
    )
    frames = [_by_component(reader, frame) for frame in frames]
    return [frame.drop(columns="result").assign(mode=_modes(frame)) for frame in frames]


def mode_of(component: str, text: str) -> str | None:
    """Return whether a failure so described was dangerous or safe; None if it does not say."""
    harmless, harmful = "stations.failed_closed", "stations.failed_open"
    if component == "relief_valve":
        harmless, harmful = harmful, harmless
    if _says(text, "stations.dangerous", harmful):
        return DANGEROUS
    return SAFE if _says(text, "stations.safe", harmless) else None


def _says(text: str, *lists: str) -> bool:
    return bool(re.search(rf"\b{pattern(*lists)}", _plain(text)))


def _plain(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.lower().replace("ё", "е")))


def commonest_first(column: "pd.Series[Any]") -> list[str]:
    """Return the different texts of a column, the commonest first."""
    counts = column.value_counts()
    return list(counts.index[counts > 0])


def _without_passed_tests(reader: Reader, sheet: TypedSheet) -> pd.DataFrame:
    """Return the sheet's rows without the tests that were passed.

    `Исправен` beside `отказ` is a test that was passed. Alone, it may follow a repair.
    """
    frame = sheet.frame
    texts = commonest_first(frame.result)
    passed = [
        text
        for text in texts
        if re.fullmatch(pattern("states.no_failure_alone"), _plain(text))
        or _says(text, "states.void", "states.no_failure")
    ]
    if not passed:
        return frame
    rows, header = frame.result.isin(passed), sheet.header.label("result")
    others = [text for text in texts if text not in passed]
    if others and all(_says(text, "stations.failed_test") for text in others):
        reading = say("reading.tests_passed", rows=rows.sum(), header=header, values=listed(passed))
        reader.remark(frame.file.iloc[0], reading)
        return reader.exclude(frame, rows, FILTERED, say("detail.test_passed"))
    if others or frame.result.hasnans:
        reader.evidence.append(UnclearResults(sheet, passed))
    return frame


def _by_component(reader: Reader, frame: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each component that a row names, without the rows of other parts."""
    named = {text: parts_named(text).in_order for text in commonest_first(frame.component)}
    if others := [text for text, components in named.items() if not components]:
        rows = frame.component.isin(others)
        count = frame.row[rows].nunique()
        reader.remark(
            frame.file.iloc[0], say("reading.other_parts", rows=count, names=listed(others, 10))
        )
        frame = reader.exclude(frame, rows, FILTERED, say("detail.other_part"))
    if several := [text for text, components in named.items() if len(components) > 1]:
        reader.remark(frame.file.iloc[0], say("reading.several_parts", names=listed(several, 10)))
    lists = frame.component.astype(object).map(named)
    frame = frame.assign(component=lists).explode("component", ignore_index=True)
    return frame.astype({"component": "str"}).astype({"component": "category"})


def _modes(frame: pd.DataFrame) -> "pd.Series[str]":
    pairs = frame[["component", "mode"]].astype("str")
    distinct = pairs.dropna().drop_duplicates()
    modes = [mode_of(*pair) for pair in zip(distinct.component, distinct["mode"], strict=True)]
    return pairs.merge(distinct.assign(found=pd.array(modes, "str")), how="left").found.astype(
        "str"
    )
