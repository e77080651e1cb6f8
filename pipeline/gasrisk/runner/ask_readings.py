"""The last part of ``gasrisk check --ask``: show each reading, to be changed or confirmed."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

from gasrisk.intake import choices
from gasrisk.intake.choices import Choice
from gasrisk.intake.confirming import Reading, confirm
from gasrisk.intake.files.faults import Phrase, listed, shown
from gasrisk.intake.inputs import Intake, tables_of
from gasrisk.intake.tables.ledger import Account
from gasrisk.messages.message import say
from gasrisk.messages.notes import INPUT_OF
from gasrisk.messages.words import Words
from gasrisk.runner.reading_text import by_importance, reading_lines, total_lines
from gasrisk.schemas.audit import PROPOSED
from gasrisk.store.paths import READINGS_FILE

T = TypeVar("T")
YES = ("y", "д", "т")  # the first letter, in each language


def unconfirmed_layouts(intake: Intake) -> list[list[Reading]]:
    """Return the readings that wait to be confirmed, with those of one layout together."""
    by_layout: dict[object, list[Reading]] = {}
    for reading in by_importance(intake.readings) if not intake.errors else ():
        if reading.status == PROPOSED:
            by_layout.setdefault(reading.account.layout_key, []).append(reading)
    return list(by_layout.values())


def review(
    readings: list[Reading], intake: Intake, root: Path, words: Words
) -> dict[str, Any] | None:
    """Show the readings of one layout, and take the user's word on them.

    Return the settings of a change, no settings once they are confirmed, or None for a pass.
    """
    accounts = [reading.account for reading in readings]
    account = accounts[0]
    for reading in readings:
        print("", *reading_lines(reading, words), sep="\n")
    group = INPUT_OF[account.source.table]
    changed = (q for q in intake.questions if q.code == "reading_changed" and group in q.touches)
    for question in changed if any(each.changes for each in accounts) else ():
        print(words("console.question", text=question.sentence))
    print("", *total_lines(tables_of(group, intake.tables), words), sep="\n")
    changes = _CHANGES if choices.fields_of(account) else {}
    while True:
        print(words("ask.is_reading_right"))
        steps = [say("ask.confirm"), *(say(f"ask.another_{name}") for name in changes)]
        step = _pick(list(zip(steps, [None, *changes.values()], strict=True)), words, YES)
        if step is None:
            return None
        if step[1] is None:
            confirm(root / READINGS_FILE, accounts)
            print(words("check.confirmed", count=len(accounts), file=READINGS_FILE))
            return {}
        if choice := _pick([(each.label, each) for each in step[1](account, words)], words):
            place = account.source.table, account.source.file_name
            return choices.for_layout(intake.accounts, account, choice[1].settings, *place)


def _pick(
    options: Sequence[tuple[Phrase, T]], words: Words, first: Sequence[str] = ()
) -> tuple[Phrase, T] | None:
    """Let the user choose by number, or the first option by one of the letters in ``first``."""
    by_number = {str(number): option for number, option in enumerate(options, start=1)}
    for number, (label, _) in by_number.items():
        print(f"  {number}. {words.format_field(label, '')}")
    while options and (typed := input(words("ask.which")).strip()):
        if typed in by_number or typed[0].lower() in first:
            return by_number.get(typed, options[0])
    return None


def _header_rows(account: Account, words: Words) -> list[Choice]:
    return choices.header_rows(account)


def _columns(account: Account, words: Words) -> list[Choice]:
    headers = {name: c.header for c in account.reading.columns for name in c.fields}
    fields = [
        (f"{f.name}: {shown(headers.get(f.name, '—'))}", f) for f in choices.fields_of(account)
    ]
    picked = _pick(fields, words)
    return choices.columns_for(account, picked[1]) if picked else []


def _units(account: Account, words: Words) -> list[Choice]:
    fields = {f.name: f for f in choices.fields_of(account)}
    measured = {c.fields[0]: c for c in account.reading.columns if c.unit}
    labels = [(f"{name}: {shown(c.header)} ({c.unit})", c) for name, c in measured.items()]
    picked = _pick(labels, words)
    return choices.units_for(fields[picked[1].fields[0]], picked[1]) if picked else []


def _meanings(account: Account, words: Words) -> list[Choice]:
    columns = [(listed([c.header]), c) for c in account.reading.columns if c.categories]
    if not (column := _pick(columns, words)):
        return []
    values = [(f"{shown(c.text)} → {shown(c.meaning or '—')}", c) for c in column[1].categories]
    value = _pick(values, words)
    return choices.meanings_for(column[1], value[1]) if value else []


_CHANGES: dict[str, Callable[[Account, Words], list[Choice]]] = {
    "header_row": _header_rows,
    "column": _columns,
    "unit": _units,
    "meaning": _meanings,
}
