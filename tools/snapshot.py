"""Write down what intake makes of many workspaces, to compare before and after a change.

python -m tools.snapshot WORKSPACES OUT

Each folder under WORKSPACES that has data/raw gets a text file in OUT, with its tables, notes and
questions and what `gasrisk check` says of each file. The first question is then confirmed and the
files are read again, until none is left. Compare two such folders with `diff -r`.
"""

import argparse
import contextlib
import hashlib
import io
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from gasrisk.core.errors import InputError
from gasrisk.intake.inputs import ReadSettings, read_inputs
from gasrisk.messages.message import to_json
from gasrisk.messages.notes import Question
from gasrisk.messages.words import Words
from gasrisk.params.document import put_settings
from gasrisk.params.load import load_params
from gasrisk.runner.reading_text import reading_lines

_ROWS_SHOWN = 40
_MOST_ROUNDS = 8


def snapshot(workspace: Path, params_file: Path) -> Iterator[str]:
    """Yield the lines of one workspace's snapshot. ``params_file`` is a scratch file."""
    given = workspace / "params.yaml"
    params_file.write_bytes(given.read_bytes() if given.exists() else b"")
    for round_number in range(_MOST_ROUNDS):
        intake = read_inputs(
            workspace / "data/raw", ReadSettings.from_params(load_params(params_file))
        )
        intake.raise_first_error()
        if round_number == 0:
            for table in sorted(intake.tables, key=lambda table: table.name):
                yield from _table_lines(table.name, table.validate(intake.tables[table]))
            for reading in intake.readings:
                yield from reading_lines(reading, Words("en"))
        questions = intake.questions
        notes = [note for note in intake.notes if not isinstance(note, Question)]
        yield from sorted(f"{n.level} {n.code} {_json(n.values)}" for n in notes)
        for question in questions:
            yield f"question {question.code} {question.file} {question.touches}"
            yield f"  {_json([question.effect, question.values, question.rows])}"
            yield from (f"  {_json(vars(answer))}" for answer in question.answers)
        if not questions:
            return
        answers = questions[0].answers
        confirmation = next(a for a in answers if a.meaning.code == "answer.confirm").settings
        yield f"== after {_json(confirmation)}"
        put_settings(params_file, confirmation)


def _json(values: object) -> str:
    return to_json(dict(sorted(values.items())) if isinstance(values, dict) else values)


def _table_lines(name: str, frame: pd.DataFrame) -> Iterator[str]:
    text = frame[sorted(frame)].to_csv(index=False, float_format="%.10g")
    yield f"table {name}: {len(frame)} rows, {hashlib.sha256(text.encode()).hexdigest()[:16]}"
    yield from (f"  {line[:300]}" for line in text.splitlines()[: 1 + _ROWS_SHOWN])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workspaces", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--only", default="*", help="a pattern for the workspaces' folder names")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    for raw in sorted(options.workspaces.rglob(f"{options.only}/data/raw")):
        workspace, lines = raw.parents[1], []
        with TemporaryDirectory() as scratch, contextlib.redirect_stderr(io.StringIO()):
            try:
                for line in snapshot(workspace, Path(scratch, "params.yaml")):
                    lines.append(line)
            except InputError as error:
                lines.append(f"error {error}")
        name = "--".join(workspace.relative_to(options.workspaces).parts)
        (options.out / f"{name}.txt").write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
