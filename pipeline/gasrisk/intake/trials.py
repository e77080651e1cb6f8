"""Trying each answer and remedy before it is offered, to show the totals that it gives."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from gasrisk.core.errors import InputError
from gasrisk.intake.files.faults import has_blank, remedy_of, with_remedy_total
from gasrisk.messages.message import Message, say
from gasrisk.messages.notes import Answer, Input, Note, Question

Settings = Mapping[str, Any]
_BUDGET_ROWS = 400_000  # read again in all, so that a long log costs little more than it did


@dataclass
class Trials:
    """Reads a group of inputs again with other settings, as long as the budget lasts."""

    # Gives the totals or raises ``InputError``. With no settings it reads nothing again.
    read: Callable[[Input, Settings], list[Message]]
    cost_rows: Mapping[Input, int]
    budget_rows: int = _BUDGET_ROWS

    def notes(self, notes: list[Note]) -> list[Note]:
        """Return the notes with their questions tried, that with the largest effect first."""
        questions = {at: note for at, note in enumerate(notes) if isinstance(note, Question)}
        order = sorted(questions, key=lambda at: -questions[at].effect)
        tried = {at: self._question(questions[at]) for at in order}
        return [tried.get(at, note) for at, note in enumerate(notes)]

    def _question(self, question: Question) -> Question:
        """Return the question with each answer's totals, and without the answers that fail."""
        group = question.touches[0]
        answers = list(filter(None, (self._answer(group, each) for each in question.answers)))
        if len(answers) == 1 < len(question.answers):  # what was assumed is never the only way
            was_first = answers[0].meaning == question.answers[0].meaning
            answers.insert(int(was_first), Answer(say("answer.read_otherwise")))
        return replace(question, answers=tuple(answers))

    def error(self, group: Input, error: InputError) -> InputError:
        """Return the error with the totals that its remedy gives, if that alone mends it."""
        remedy = remedy_of(error.message)
        if not (isinstance(error.message, Message) and self._may_try(group, remedy)):
            return error
        try:
            total = say("total.gives", totals=self.read(group, remedy))
        except InputError:
            return error
        return type(error)(with_remedy_total(error.message, total))

    def _answer(self, group: Input, answer: Answer) -> Answer | None:
        if set(_table_settings(answer.settings)) == {"confirmed"}:
            totals = self.read(group, {})
            return replace(answer, total=say("total.gives", totals=totals)) if totals else answer
        if not self._may_try(group, answer.settings):
            return answer
        try:
            total = say("total.gives", totals=self.read(group, answer.settings))
        except InputError as error:
            if not is_asked_next(error):
                return None
            total = say("total.asks_next", settings=[*_table_settings(remedy_of(error.message))])
        return replace(answer, total=total)

    def _may_try(self, group: Input, settings: Settings) -> bool:
        """Return whether the settings are whole and the budget allows, and take their cost."""
        if not settings or has_blank(settings) or self.cost_rows[group] > self.budget_rows:
            return False
        self.budget_rows -= self.cost_rows[group]
        return True


def is_asked_next(error: InputError) -> bool:
    """Return whether an error only asks for what the user alone can tell, such as a unit.

    Any other shows that the answer which led to it is wrong.
    """
    names = set(_table_settings(remedy_of(error.message)))
    return bool(names) and names <= {"units", "date_order", "decimal"}


def _table_settings(settings: Settings) -> Iterator[str]:
    """Yield the names of the settings under `intake`, and of any other section."""
    yield from (section for section in settings if section != "intake")
    yield from (name for table in settings.get("intake", {}).values() for name in table)
