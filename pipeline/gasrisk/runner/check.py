"""``gasrisk check``: read the inputs and say what was understood, writing nothing."""

import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from gasrisk.analyses.preflight import preflight
from gasrisk.intake.files.faults import listed, shown
from gasrisk.intake.inputs import TABLES, Intake, ReadSettings, read_inputs
from gasrisk.intake.tables.ledger import Account
from gasrisk.messages.message import say
from gasrisk.messages.notes import Note, Question, yaml_lines
from gasrisk.messages.questions import question_text
from gasrisk.messages.words import Words
from gasrisk.params.load import load_params
from gasrisk.runner.failure import BAD_INPUT
from gasrisk.runner.graph_file import renewed_graph
from gasrisk.runner.windows import refuse_long_path
from gasrisk.schemas.base import Table
from gasrisk.schemas.logs import LEAK_WINDOW, LEAKS
from gasrisk.schemas.station_logs import STATION_FAILURES, STATION_WINDOW
from gasrisk.store.paths import RAW
from gasrisk.store.raw import refuse_broken_links, refuse_undecodable_names


def check_workspace(root: Path, words: Words) -> int:
    """Print the account of every file, and refuse whatever `gasrisk run` would refuse."""
    params = load_params(root / "params.yaml")
    refuse_long_path(root.absolute())
    renewed_graph(root)  # for its errors, as is the next call
    refuse_broken_links(root)
    refuse_undecodable_names(root)
    intake = read_inputs(root / RAW, ReadSettings.from_params(params))
    print("\n".join(check_lines(intake, root, words)), flush=True)
    if intake.errors:
        errors = (words("console.error", text=error.message) for error in intake.errors)
        print("\n".join(errors), file=sys.stderr)
        return BAD_INPUT
    tables = intake.tables
    preflight({t: t.validate(tables[t]) if t in tables else t.empty() for t in TABLES}, params)
    return 0


def check_lines(intake: Intake, root: Path, words: Words) -> Iterator[str]:
    """Yield what was understood of each file, then the windows, the notes and the questions."""
    for account in intake.accounts:
        yield from account_lines(account, intake.notes, words)
    if not (intake.accounts or intake.errors):
        yield words("check.no_tables", folder=root / RAW)
    yield from _windows(intake.tables, words)
    yield from dict.fromkeys(_note(note, words) for note in intake.notes if not note.asked)


def account_lines(account: Account, notes: list[Note], words: Words) -> Iterator[str]:
    """Yield how one file or sheet was read, and the settings that would read more of it."""
    source = account.source
    yield f"{shown(words.format_field(source.title, ''), 200)}: {source.table}"
    facts: list[tuple[object, object]] = list(account.facts)
    if account.unused:
        facts.append((say("check.not_used"), listed(account.unused, 8)))
    if account.is_complete:
        reasons: Counter[str] = Counter()
        for rows in account.excluded:
            reasons[rows.reason.iloc[0]] += len(rows)
        kept = say("check.kept", read=account.rows_read, kept=account.rows_read - reasons.total())
        left_out = [say("check.left_out", count=n, reason=reason) for reason, n in reasons.items()]
        facts.append((say("check.rows"), [kept, *left_out]))
    texts = [[words.format_field(part, "") for part in fact] for fact in facts]
    width = max([len("diameter_mm"), *(len(name) for name, _ in texts)])
    yield from (f"  {name:<{width}}  {text}" for name, text in texts)
    offered = {
        note.values["field"]: note.values["headers"]
        for note in notes
        if note.code == "column_not_read"
        and (note.values["file"], note.values["table"]) == (source.file, source.table)
        and note.values["headers"] in account.unused
    }
    if offered:
        yield "  " + words("check.more_columns")
        yield yaml_lines({"intake": {source.table: {"columns": offered}}})
    yield ""


def _windows(tables: dict[Table, pd.DataFrame], words: Words) -> Iterator[str]:
    for window, log in ((LEAK_WINDOW, LEAKS), (STATION_WINDOW, STATION_FAILURES)):
        for row in tables.get(window, window.empty()).to_dict("records"):
            code = f"check.{row.get('events', 'station_failures')}_logged"
            yield words(code, count=tables[log]["count"].sum(), start=row["start"], end=row["end"])


def _note(note: Note, words: Words) -> str:
    text = question_text(note, words) if isinstance(note, Question) else note.sentence
    return words(f"console.{note.level}", text=text)
