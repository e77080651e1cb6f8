"""``gasrisk check --ask``: put each open point to the user, and write the answer to params.yaml."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from gasrisk.core.errors import InputError
from gasrisk.intake.inputs import ReadSettings, read_inputs
from gasrisk.messages.message import Message
from gasrisk.messages.notes import Question, yaml_lines
from gasrisk.messages.words import Words
from gasrisk.params.document import put_settings
from gasrisk.params.load import load_params
from gasrisk.runner.missing import Missing, missing_settings
from gasrisk.store.paths import RAW


def ask_and_write(root: Path, words: Words) -> None:
    """The files are read anew after each answer, since one answer may settle or raise others."""
    path, seen = root / "params.yaml", set[str]()
    while True:
        for point in _open_points(root):
            name = point.key if isinstance(point, Missing) else str(_text(point))
            if name in seen:
                continue
            seen.add(name)
            print(f"\n{words.render(_text(point))}")
            try:
                if _settle(point, path, words):
                    break
            except EOFError:  # no terminal, or the user has had enough
                return
        else:
            return


def _open_points(root: Path) -> Iterator[Message | Missing | Question]:
    """The faults that a setting mends, the settings that are missing, then the questions."""
    params = load_params(root / "params.yaml")
    intake = read_inputs(root / RAW, ReadSettings.from_params(params))
    for error in intake.errors:
        if isinstance(error.message, Message) and _remedy(error.message):
            yield error.message
    yield from missing_settings(params, intake)
    yield from intake.questions


def _text(point: Message | Missing | Question) -> Message:
    return point if isinstance(point, Message) else point.sentence


def _remedy(message: object) -> Mapping[str, Any]:
    """The settings that an error's message ends with."""
    if isinstance(message, Message):
        return message.values.get("settings") or _remedy(list(message.values.values()))
    return next(filter(None, map(_remedy, message)), {}) if isinstance(message, list) else {}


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
            agreed = input(words("ask.write_these")).strip().lower()[:1] in ("y", "д", "т")
            settings = _edited(_remedy(point), words) if agreed else {}
        if not settings or _write(path, settings, words):
            return bool(settings)


def _choose(question: Question, words: Words) -> Mapping[str, Any]:
    by_number = {str(number): answer for number, answer in enumerate(question.answers, start=1)}
    for number, answer in by_number.items():
        print(f"  {number}. {words.render(answer.meaning)}")
        for line in yaml_lines(answer.settings).splitlines():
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
