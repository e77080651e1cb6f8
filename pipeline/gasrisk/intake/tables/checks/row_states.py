"""A column whose values say that some rows do not count: cancelled, false, abandoned."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from gasrisk.core.arrays import Mask
from gasrisk.intake.files.faults import listed
from gasrisk.intake.tables.audit import Audit
from gasrisk.intake.tables.checks.common import (
    MOST,
    by_subject,
    dropping,
    file_name,
    lines,
    settings_for,
    share_of,
)
from gasrisk.intake.tables.parts import Part
from gasrisk.intake.values import common_words
from gasrisk.intake.values import state_words as words
from gasrisk.intake.vocabulary.spelling import comparable, has_stem, split
from gasrisk.messages.message import say
from gasrisk.messages.notes import Answer

_MOST_VALUES = 300
_MOST_STATES = 10
_LONGEST_STATE = 5  # words
# Stems of headers. `OK` or `negative` under a repair's test says nothing against the failure.
_OF_EVENT = (
    "type, kind, finding, cause, reason, verdict, вид, тип, заключен, причин, характер, "
    "висновок, итог"
)
_OF_REPAIR = (
    "repair, after, retest, recheck, follow, soap, method, ремонт, после, після, опрессов, "
    "способ, спосіб"
)
_OF_A_PART = (
    "coating, lining, lined, protect, anode, repair, inspect, изоляц, покрыт, эхз, защит, "
    "ремонт, ізоляц, захист, cp., replace, plan., program, замен, замін, програм"
)
_OF_ASSET = (
    "owner, asset, facility, system, место., объект, принадлеж, собственн, місце., обєкт, належн, "
    "власн"
)
# The state of one of these says nothing of whether the row counts.
_OF_SOMETHING_ELSE = (
    "coating, lining, protect, anode, cp., permit, reinstat, restor, paving, payment, invoice, "
    "billing, soil, изоляц, покрыт, эхз, защит, грунт, оплат, благоустр, ізоляц, покрит, захист"
)


def check_row_states(audit: Audit, parts: list[Part]) -> None:
    for header, found in by_subject(parts, partial(_doubted, audit)).items():
        part, (rows, _, is_known) = found[0]
        values = list(dict.fromkeys(value for _, (_, own, _) in found for value in own))
        share = share_of(parts, ((own, mask) for own, (mask, _, _) in found))
        choices = [values] if is_known else [[value] for value in values[:4]]
        answers = [_drop(parts, [own for own, _ in found], header, choice) for choice in choices]
        is_open = audit.ask(
            "rows_may_not_count" if is_known else "unknown_states",
            part.source.table,
            part.source.file,
            about=header,
            effect=1 - share,
            answers=answers,
            confirm_first=share > MOST,
            rows=audit.sample(part.frame[rows], part.header.column(header)),
            header=header,
            values=listed(values),
            count=sum(own.frame.row[mask].nunique() for own, (mask, _, _) in found),
            percent=100 * share,
        )
        for own, (mask, _, _) in found:
            own.source.asked.add(header)
            doubts = own.source.doubts.rows
            for kind in doubts if is_open else ():  # the same rows, hidden as well, are one doubt
                doubts[kind] = np.setdiff1d(doubts[kind], own.frame.row[mask])


def _drop(parts: list[Part], found: list[Part], header: str, values: list[str]) -> Answer:
    """For the table, unless some of its files lack the column."""
    columns = ((part, part.column(header)) for part in found)
    rows = ((part, own.isin(values).to_numpy()) for part, own in columns if own is not None)
    meaning = dropping(say("answer.drop_values", values=listed(values)), share_of(parts, rows))
    drop = {"drop": {header: values}}
    if all(part.header.column(header) is not None for part in parts):
        return Answer(meaning, lines(parts[0], **drop))
    return Answer(meaning, lines(parts[0], files={file_name(part): drop for part in found}))


def _doubted(audit: Audit, part: Part) -> Iterator[tuple[str, tuple[Mask, list[str], bool]]]:
    """By header: the rows, their values, and whether those are words that we know."""
    header, settings = part.header, settings_for(audit, part)
    columns = part.unused_columns(_MOST_VALUES)
    if "cause" in header.matches and (causes := part.column(header.label("cause"))) is not None:
        columns[header.label("cause")] = causes
    kept, dropped = ({header.column(h) for h in own} for own in (settings.keep, settings.drop))
    is_log, seen = header.layout.across == "count", np.zeros(len(part.frame), bool)
    if "retired" in part.frame:
        seen |= part.frame.retired.notna().to_numpy()
    for label, column in columns.items():
        index = header.column(label)
        tests_repair = part.source.table == "leaks" and has_stem(label, "test, испытан, випробув")
        if index in kept or tests_repair or has_stem(label, common_words.PLACE_AND_PEOPLE_STEMS):
            continue
        counts = column[~seen].value_counts() if seen.any() else column.value_counts()
        counts = counts[counts > 0].iloc[:_MOST_VALUES]
        values = [value for value in counts.index if _excludes(label, value, is_log)]
        is_known = bool(values)
        if is_known and is_log and not has_stem(label, common_words.REMARK_STEMS):
            values += [value for value in counts.index if value not in values and _denies(value)]
        is_state = has_stem(label, words.STATE_HEADERS) and not has_stem(label, _OF_SOMETHING_ELSE)
        if not values and index not in dropped and is_state:
            amounts = pd.Series(part.weights(), column.index).groupby(column, observed=True).sum()
            values = _unknown_states(amounts[counts.index])
        rows = column.isin(values).to_numpy() if values else seen
        if values and not rows.all():
            seen = seen | rows
            yield label, (rows, values, is_known)


def _excludes(label: str, value: str, is_log: bool) -> bool:
    phrases = f"{words.VOID}|{words.NO_FAILURE if is_log else words.NOT_IN_SERVICE}"
    name, text = _plain(label), _plain(value)
    if comparable(value) in split(common_words.YES):
        return bool(re.match(rf"(is )?({phrases})", name))
    if comparable(value) in split(common_words.NO):
        return bool(re.fullmatch(rf"(is |leak |утечка |витік )?({words.TRUE_HEADERS})", name))
    if has_stem(label, common_words.REMARK_STEMS):  # free text has these words in other senses
        alone = re.fullmatch(rf"({words.VOID}|(false|ложн|хибн)\w* \w+)\w*", text)
        dated = rf"({words.NOT_IN_SERVICE})\w*( \w\w?)?( \d+)*( [гр])?"
        return bool(
            alone or (re.match(words.FALSE_CALL, text) if is_log else re.fullmatch(dated, text))
        )
    if is_log and re.fullmatch(words.NO_FAILURE_ALONE, text):
        return has_stem(label, f"{words.STATE_HEADERS}, {_OF_EVENT}") and not has_stem(
            label, _OF_REPAIR
        )
    is_short = len(text.split()) <= _LONGEST_STATE
    if has_stem(label, _OF_REPAIR if is_log else _OF_A_PART):
        phrases = words.VOID
    elif is_log and has_stem(label, _OF_ASSET):
        phrases += f"|{words.NOT_OURS}"
    return is_short and bool(re.search(rf"(?<!не )(?<!not )\b({phrases})", text))


def _denies(value: str) -> bool:
    """Beside `no leak found`, `no smell` is taken to say the same. `no access` is not."""
    text = _plain(value)
    return bool(re.search(rf"\b{words.NEGATION}", text) and re.search(rf"\b({words.SIGNS})", text))


def _unknown_states(amounts: "pd.Series[float]") -> list[str]:
    """Where a column of states has words that we do not know: all but that of most rows or pipe."""
    if not 1 < len(amounts) <= _MOST_STATES:
        return []
    rarer = [(value, _plain(value)) for value in amounts.index if value != amounts.idxmax()]
    return [
        value
        for value, text in rarer
        if text
        and not re.search(rf"\b({words.COUNTS})", text)
        and not re.search(r"\d\d|\d \d", text)
    ]


def _plain(text: str) -> str:
    return " ".join(
        re.findall(r"[^\W_]+", comparable(re.sub(r"(?<=[a-zа-я])(?=[A-ZА-Я])", " ", text)))
    )
