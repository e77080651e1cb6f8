"""Checks of whether each station has the barriers that it is taken to have."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from gasrisk.intake.checks.doubt import Doubt, Findings, Settings, doubt, for_table, mapping
from gasrisk.intake.files.faults import listed
from gasrisk.intake.stations.failures import commonest_first, components_in
from gasrisk.intake.stations.fitted import (
    denies_barrier,
    is_all_clear,
    remarks_on,
    said_fitted,
    with_more_words,
)
from gasrisk.intake.stations.read import ListedSheet
from gasrisk.intake.stations.station_list import with_barriers
from gasrisk.intake.tables.profile import ColumnProfile
from gasrisk.intake.tables.sources import Sources
from gasrisk.intake.tables.typed_sheet import TypedSheet
from gasrisk.intake.vocabulary.lists import mentions
from gasrisk.messages.message import say
from gasrisk.messages.notes import Answer
from gasrisk.schemas.terms import BARRIERS

BARRIER_EFFECT = 100.0  # about what one barrier divides the risk by


def unclear_barriers(stations: ListedSheet, sources: Sources) -> Findings:
    """Ask about a column that does not say clearly whether a barrier is fitted."""
    sheet = stations.sheet
    for name, assumed in stations.fitted.items():
        column = f"{name}_fitted"
        texts, said = sheet.frame[column], said_fitted(sheet.frame[column])
        # Where only the stations that have one are marked, a blank may well mean none.
        only_marked = assumed and set(said.dropna()) == {1}
        unclear = said.isna() & (texts.notna() | only_marked)
        if not unclear.any():
            continue
        other_way: Settings = {}
        if texts[unclear].hasnans:
            other_way |= {"station": {"components": {name: {"fitted": False}}}}
        if words := list(texts[unclear].dropna().unique()):
            meant = dict.fromkeys(words, "no" if assumed else "yes")
            other_way |= for_table("stations", values={column: meant})
        meaning = say("answer.no_such_barrier" if assumed else "answer.has_such_barrier")
        answers = [Answer(meaning, other_way)]
        qualified = with_more_words(texts.dropna().unique())
        denied = [word for word in words if word in qualified or denies_barrier(word)]
        if 0 < len(denied) < len(words):
            answers.insert(0, _none_where(name, denied, words, {}))
        header = sheet.header.label(column)
        yield _unclear(sheet, name, header, header, unclear, answers, assumed)


def barriers_in_other_columns(stations: ListedSheet, sources: Sources) -> Findings:
    """Ask about a remark, or another unread cell, that speaks of a barrier taken to be there."""
    sheet, taken = stations.sheet, with_barriers(stations.sheet.frame, stations.fitted)
    for name in BARRIERS:
        field = f"{name}_fitted"
        for column in _columns_not_read_for(sheet, field):
            texts = column.texts[(taken[field] == 1) & taken.retired.isna()]
            if not (doubted := _doubted_texts(name, column.header, texts)):
                continue
            if field in sheet.header.matches:  # a field has one column, so the file must say it
                answers = [Answer(say("answer.deny_the_barrier", header=sheet.header.label(field)))]
            else:
                denied = [
                    t for t in doubted if any(map(denies_barrier, remarks_on(name, t) or [t]))
                ]
                read = mapping(sheet, **{field: column.header})
                choices = [denied, doubted] if 0 < len(denied) < len(doubted) else [doubted]
                answers = [_none_where(name, each, column.values, read) for each in choices]
            rows = texts.isin(doubted).reindex(taken.index, fill_value=False)
            yield _unclear(sheet, name, column.header, f"{column.header}, {name}", rows, answers)


def _columns_not_read_for(sheet: TypedSheet, field: str) -> Iterator[ColumnProfile]:
    """Yield the unused columns, and those of other barriers: one remark may speak of two."""
    yield from sheet.columns.unused()
    read = {name: sheet.header.label(name) for name in sheet.header.matches}
    others = [header for name, header in read.items() if name.endswith("_fitted")]
    yield from filter(None, (sheet.columns.get(h) for h in others if h != read.get(field)))


def _doubted_texts(barrier: str, header: str, column: "pd.Series[Any]") -> list[str]:
    """Return the texts of a column that may say that the barrier is missing or out of use."""
    texts = commonest_first(column)
    if barrier in components_in(header):
        states = [text for text in texts if not is_all_clear(text)]
        if not mentions(header, "columns.state"):
            states = []
        elif states == texts:  # in words that we do not know, the commonest is taken for sound
            states = texts[1:]
        return [text for text in texts if text in states or denies_barrier(text)]
    naming = [text for text in texts if barrier in components_in(text)]
    doubted = [text for text in naming if remarks_on(barrier, text)]
    if 2 * column.isin(set(naming) - set(doubted)).sum() > len(column):  # each station's equipment
        doubted += [text for text in texts if text not in naming]
    return doubted


def _none_where(barrier: str, denied: list[str], texts: list[str], settings: Settings) -> Answer:
    """Return the answer that the denied texts mean no barrier, and the other texts mean one."""
    meant = {text: "no" if text in denied else "yes" for text in texts}
    more = settings.get("intake", {}).get("stations", {})
    lines = for_table("stations", **more, values={f"{barrier}_fitted": meant})
    return Answer(say("answer.no_barrier_where", values=listed(denied)), lines)


def _unclear(
    sheet: TypedSheet,
    barrier: str,
    header: str,
    about: str,
    rows: "pd.Series[bool]",
    answers: list[Answer],
    assumed: bool = True,
) -> Doubt:
    return doubt(
        "station_fitted_unclear",
        "stations",
        sheet.source.file,
        about=about,
        effect=BARRIER_EFFECT,
        answers=answers,
        rows=sheet.sample(rows, header),
        header=header,
        component=barrier,
        count=int(rows.sum()),
        assumed=say("answer.taken_as_fitted" if assumed else "answer.taken_as_not_fitted"),
    )
