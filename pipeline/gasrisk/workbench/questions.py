"""The page of the errors and the questions, each settled by a click."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, get_args

from flask import Blueprint, abort, request
from werkzeug import Response

from gasrisk.core.errors import InputError
from gasrisk.intake.files.faults import FILL_IN, remedy_of
from gasrisk.intake.placing import LAYOUTS
from gasrisk.intake.values.units import names_like, unit_of
from gasrisk.messages.message import Message
from gasrisk.messages.notes import yaml_lines
from gasrisk.params.intake import FileSettings
from gasrisk.workbench import raw_folder
from gasrisk.workbench.bench import Snapshot
from gasrisk.workbench.pages import as_seen, bench, go_to, render

page = Blueprint("questions", __name__)


@dataclass(frozen=True)
class Blank:
    """A value in a remedy that the user has to choose."""

    keys: tuple[str, ...]  # its place in params.yaml
    value: str  # our guess, or empty
    choices: list[str]


@dataclass(frozen=True)
class Fault:
    """An error, with the place that it names and the settings that mend it."""

    number: int
    text: str
    file: str | None
    sheet: str | None
    row: int | None
    remedy: Mapping[str, Any]
    blanks: list[Blank]


@page.get("/questions")
def show() -> str:
    snapshot = bench().snapshot()
    warnings = [n for n in snapshot.intake.notes if n.level == "warning" and not n.asked]
    values = {"faults": faults_of(snapshot), "questions": snapshot.intake.questions}
    files = raw_folder.names_in(bench().raw)
    return render(
        "questions.html", "questions", snapshot=snapshot, warnings=warnings, files=files, **values
    )


@page.post("/questions/answer")
def answer() -> Response:
    with bench().lock:
        questions = as_seen().intake.questions
        offered = {
            f"{number}-{at}": each.settings
            for number, question in enumerate(questions)
            for at, each in enumerate(question.answers)
        }
        bench().change(offered.get(request.form["answer"]) or abort(404))
    return go_to("questions.show", bench().words("bench.answered"))


@page.post("/questions/remedy")
def remedy() -> Response:
    """Write an error's remedy, with what the user has chosen for its blanks."""
    with bench().lock:
        faults = dict(enumerate(faults_of(as_seen())))
        fault = faults.get(request.form.get("fault", -1, int)) or abort(404)
        chosen = {blank.keys: request.form[f"blank-{at}"] for at, blank in enumerate(fault.blanks)}
        bench().change(_filled(fault.remedy, chosen))
    if request.form.get("back") == "reading":
        return go_to("reading.show", file=fault.file, sheet=fault.sheet)
    return go_to("questions.show")


def faults_of(snapshot: Snapshot) -> list[Fault]:
    """Return the errors of the inputs, in the workspace's language."""
    names, faults = raw_folder.names_in(bench().raw), []
    for number, error in enumerate(snapshot.intake.errors):
        values, settings = list(_values_in(error.message)), remedy_of(error.message)
        file = next(
            (value for _, value in values if isinstance(value, str) and value in names), None
        )
        sheet = next((str(value) for key, value in values if key == "sheet"), None)
        row = next(
            (int(value) for key, value in values if key == "row" and str(value).isdigit()), None
        )
        text = error.render(bench().words.language).replace(yaml_lines(settings), "").rstrip()
        blanks = [
            Blank(keys, "" if value == FILL_IN else value, _choices(keys, file, sheet))
            for keys, value in _leaves(settings)
            if isinstance(value, str)
        ]
        faults.append(Fault(number, text, file, sheet, row, settings, blanks))
    return faults


def _values_in(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    """Yield every value of a message and of those within it, with its name."""
    if isinstance(value, Message):
        for name, inner in value.values.items():
            yield from _values_in(inner, name)
    elif isinstance(value, list):
        yield from (pair for inner in value for pair in _values_in(inner, key))
    else:
        yield key, value


def _leaves(block: Any, keys: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    if isinstance(block, Mapping):
        yield from (leaf for key, inner in block.items() for leaf in _leaves(inner, (*keys, key)))
    else:
        yield keys, block


def _filled(block: Any, chosen: Mapping[tuple[str, ...], str], keys: tuple[str, ...] = ()) -> Any:
    if isinstance(block, Mapping):
        return {key: _filled(inner, chosen, (*keys, key)) for key, inner in block.items()}
    return chosen.get(keys, block)


def _choices(keys: tuple[str, ...], file: str | None, sheet: str | None) -> list[str]:
    """Return what a setting of a table can be; none where it is free text."""
    layout = LAYOUTS.get(keys[1]) if len(keys) > 2 else None
    if layout is None:
        return []
    if keys[-2] == "units" and (target := layout.field(keys[-1])) and (unit := unit_of(target)):
        return names_like(unit)
    if keys[-2] == "columns" and file:
        try:
            sheets = bench().previews(file, layout.name)
        except InputError:
            return []
        named = [each for each in sheets if each.sheet.name == sheet] or sheets
        return list(dict.fromkeys(h for each in named for h in each.header.labels if h))
    setting = FileSettings.model_fields.get(keys[-1])
    kinds = get_args(setting.annotation) if setting else ()
    return [word for kind in kinds for word in get_args(kind) if isinstance(word, str)]
