"""Checks of whether each station has the barriers that it is taken to have."""

import re
from collections.abc import Iterator
from typing import Any

import pandas as pd

from gasrisk.intake.checks.doubt import Doubt, Findings, Settings, doubt, for_table, mapping
from gasrisk.intake.files.faults import listed
from gasrisk.intake.stations.failures import commonest_first, components_in
from gasrisk.intake.stations.fitted import (
    denies_barrier,
    header_denies_barrier,
    is_all_clear,
    is_said_fitted,
    lists_devices,
    names_protection,
    only_names,
    remarks_on,
    said_fitted,
    with_more_words,
)
from gasrisk.intake.stations.read import ListedSheet
from gasrisk.intake.stations.station_list import with_barriers
from gasrisk.intake.tables.profile import ColumnProfile
from gasrisk.intake.tables.sources import Sources
from gasrisk.intake.tables.typed_sheet import TypedSheet
from gasrisk.intake.vocabulary.lists import PLACE_OR_PERSON, mentions
from gasrisk.messages.message import say
from gasrisk.messages.notes import Answer
from gasrisk.schemas.terms import BARRIERS

BARRIER_EFFECT = 100.0  # about what one barrier divides the risk by
_RARE_SHARE = 0.2  # of the stations: a fault is rare, and a mere kind, such as `manual`, is not


def unclear_barriers(stations: ListedSheet, sources: Sources) -> Findings:
    """Ask about a column that does not say clearly whether a barrier is fitted."""
    sheet = stations.sheet
    for name, assumed in stations.fitted.items():
        column = f"{name}_fitted"
        texts, said = sheet.frame[column], said_fitted(sheet.frame[column], name)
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


def barriers_in_sheet_name(stations: ListedSheet, sources: Sources) -> Findings:
    """Ask about a sheet or file whose name denies a barrier, as `without slam shut` does."""
    sheet, taken = stations.sheet, with_barriers(stations.sheet.frame, stations.fitted)
    title = sheet.source.sheet or sheet.source.file_name
    for name in sorted(components_in(title) & set(BARRIERS)) if denies_barrier(title) else ():
        field = f"{name}_fitted"
        if field not in sheet.header.matches and (rows := taken[field] == 1).any():
            answers = [Answer(say("answer.deny_the_barrier", header=field))]
            yield _unclear(sheet, name, title, f"{title}, {name}", rows, answers)


def _columns_not_read_for(sheet: TypedSheet, field: str) -> Iterator[ColumnProfile]:
    """Yield the unused columns, and those of other barriers: one remark may speak of two."""
    yield from (c for c in sheet.columns.unused() if not mentions(c.header, *PLACE_OR_PERSON))
    read = {name: sheet.header.label(name) for name in sheet.header.matches}
    others = [header for name, header in read.items() if name.endswith("_fitted")]
    yield from filter(None, (sheet.columns.get(h) for h in others if h != read.get(field)))


def _doubted_texts(barrier: str, header: str, column: "pd.Series[Any]") -> list[str]:
    """Return the texts of a column that may say that the barrier is missing or out of use."""
    texts = commonest_first(column)
    lists = [] if components_in(header) else list(filter(lists_devices, texts))
    is_equipment = 2 * column.isin(lists).sum() > len(column)  # what each station has
    if barrier in components_in(header) or (names_protection(header) and not is_equipment):
        return _doubted_states(header, column)
    doubted = [text for text in texts if remarks_on(barrier, text)]
    naming = [text for text in texts if barrier in components_in(text)]
    if is_equipment and (set(naming) & set(lists) or names_protection(header)):
        doubted += [text for text in texts if text not in naming and text not in doubted]
    return doubted


def _doubted_states(header: str, column: "pd.Series[Any]") -> list[str]:
    """Return the texts under a barrier's header that deny it, or are unknown and stand out."""
    counts, texts = column.value_counts(), commonest_first(column)
    plain_no = [text for text in texts if is_said_fitted(text) is False]
    # Under unknown words, as in `Slam shut isolated`, the usual answer is taken for the sound one.
    is_unknown = not (only_names(header) or names_protection(header))
    if header_denies_barrier(header) or (is_unknown and 2 * counts[plain_no].sum() > len(column)):
        return [text for text in texts if text not in plain_no]
    denied = [text for text in texts if denies_barrier(text) or text in plain_no]
    unknown = [text for text in texts if not is_said_fitted(text) and not re.search(r"\d", text)]
    if not mentions(header, "columns.state"):
        unknown = [t for t in unknown if counts[t] <= _RARE_SHARE * len(column) < counts.max()]
    elif not any(map(is_all_clear, texts)):  # the commonest is then taken for sound
        unknown = [text for text in unknown if text != texts[0]]
    return list(dict.fromkeys(denied + unknown))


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
