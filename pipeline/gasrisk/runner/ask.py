"""``gasrisk check --ask``: put each open point to the user, and write the answer to params.yaml."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from gasrisk.core.errors import InputError
from gasrisk.core.files import write_atomically
from gasrisk.intake.files.faults import has_blank, remedy_of
from gasrisk.intake.inputs import Intake, ReadSettings, read_inputs
from gasrisk.intake.trials import is_asked_next
from gasrisk.messages.message import Message
from gasrisk.messages.notes import Question, yaml_lines
from gasrisk.messages.questions import answer_lines
from gasrisk.messages.words import Words
from gasrisk.params.document import put_settings
from gasrisk.params.load import load_params
from gasrisk.params.model import Params
from gasrisk.runner.ask_readings import YES, review, unconfirmed_layouts
from gasrisk.runner.missing import Missing, missing_settings
from gasrisk.store.paths import RAW


def ask_and_write(root: Path, words: Words) -> None:
    """Go through the faults, the missing settings and the questions, and then the readings.

    The files are read anew after each answer, since one answer may settle or raise others.
    """
    seen = set[object]()
    with suppress(EOFError):  # no terminal, or the user has had enough
        while _settle_next(root, words, seen):
            pass


def _settle_next(root: Path, words: Words, seen: set[object]) -> bool:
    """Put the points that are not yet ``seen``, and return True at the first that is settled."""
    path, intake = root / "params.yaml", _read(root)
    for point in _open_points(load_params(path), intake):
        name = point.key if isinstance(point, Missing) else str(_text(point))
        if name not in seen:
            seen.add(name)
            print(f"\n{words.render(_text(point))}")
            if _settle(point, path, words):
                return True
    for readings in unconfirmed_layouts(intake):
        if (layout := readings[0].account.layout_key) not in seen:
            settings = review(readings, intake, root, words)
            if settings:
                _change_reading(root, settings, words)
                return True
            seen.add(layout)
    return False


def _read(root: Path) -> Intake:
    return read_inputs(root / RAW, ReadSettings.from_params(load_params(root / "params.yaml")))


def _change_reading(root: Path, settings: Mapping[str, Any], words: Words) -> None:
    """Write a choice, and take it back if it leads to a fault that no further setting mends."""
    path = root / "params.yaml"
    before = path.read_bytes()
    if _write(path, settings, words):
        for error in _read(root).errors:
            if not is_asked_next(error):
                write_atomically(path, before)
                print(words("console.error", text=error.message), words("ask.taken_back"), sep="\n")
                return


def _open_points(params: Params, intake: Intake) -> Iterator[Message | Missing | Question]:
    """Yield the faults that a setting mends, the settings that are missing, then the questions.

    A changed reading is left to the review of the readings, which can pin it.
    """
    for error in intake.errors:
        if isinstance(error.message, Message) and remedy_of(error.message):
            yield error.message
    yield from missing_settings(params, intake)
    yield from (question for question in intake.questions if question.code != "reading_changed")


def _text(point: Message | Missing | Question) -> Message:
    return point if isinstance(point, Message) else point.sentence


def _settle(point: Message | Missing | Question, path: Path, words: Words) -> bool:
    """Ask until the answer is one that the settings take, or the user passes."""
    if not isinstance(point, Message) and point.rows:
        print(words("questions.rows"), *point.rows, sep="\n  ")
    while True:
        if isinstance(point, Question):
            settings = _choose(point, words)
        elif isinstance(point, Missing):
            settings = _type_in(point, words)
        else:
            agreed = input(words("ask.write_these")).strip().lower()[:1] in YES
            settings = _edited(remedy_of(point), words) if agreed else {}
        if not settings or has_blank(settings):
            return False
        if _write(path, settings, words):
            return True


def _choose(question: Question, words: Words) -> Mapping[str, Any]:
    by_number = {str(number): answer for number, answer in enumerate(question.answers, start=1)}
    for number, answer in by_number.items():
        print(f"  {number}. {words.render(answer.meaning)}")
        for line in answer_lines(answer, words).splitlines():
            print(f"       {line}")
    while (typed := input(words("ask.which")).strip()) and typed not in by_number:
        pass
    return by_number[typed].settings if typed else {}


def _type_in(missing: Missing, words: Words) -> Mapping[str, Any]:
    while typed := input(words("ask.value")).strip():
        try:
            return missing.settings(typed)
        except ValueError:
            print(words("ask.not_a_number"))
    return {}


def _edited(settings: Any, words: Words, key: str = "") -> Any:
    """A remedy's unit or header is a guess, so each is offered for correction."""
    if isinstance(settings, Mapping):
        return {name: _edited(value, words, name) for name, value in settings.items()}
    if isinstance(settings, str):
        return input(words("ask.keep_or_type", key=key, value=settings)).strip() or settings
    return settings


def _write(path: Path, settings: Mapping[str, Any], words: Words) -> bool:
    before = path.read_bytes()
    put_settings(path, settings)
    try:
        load_params(path)
    except InputError as error:
        path.write_bytes(before)
        print(words("console.error", text=error.message))
        return False
    print(words("ask.written", lines=yaml_lines(settings)))
    return True
