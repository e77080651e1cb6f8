"""The one place where doubts become questions."""

import math
from collections.abc import Iterable
from typing import get_args

from gasrisk.intake.checks.doubt import Doubt, Topic, confirmed_line, for_table
from gasrisk.messages.message import say
from gasrisk.messages.notes import Answer, Input, Note, Question
from gasrisk.params.intake import IntakeParams, TableName, TableSettings

# The group of inputs whose verdicts wait for a question on each table.
_INPUT_OF: dict[str, Input] = {
    **dict.fromkeys(get_args(TableName), "transmission"),
    **dict.fromkeys(("leaks", "inventory"), "leaks"),
    **dict.fromkeys(("station_failures", "stations"), "stations"),
    **dict.fromkeys(("pipes", "valves", "nodes"), "network"),
}


def resolve(findings: Iterable[Doubt | Note], settings: IntakeParams) -> list[Note]:
    """Return the checks' notes, and one question for each doubt that is still open.

    A doubt is not asked if the settings confirm it, if an earlier one speaks for its topic, or if
    the same was asked already.
    """
    notes: list[Note] = []
    spoken_for: set[Topic] = set()
    for finding in findings:
        if isinstance(finding, Note):
            notes.append(finding)
        elif not finding.topics & spoken_for:
            spoken_for |= finding.covers
            line = confirmed_line(finding.code, finding.about)
            if line not in settings.get(finding.table, TableSettings()).confirmed:
                spoken_for |= finding.defers
                question = _question(finding, line)
                notes += finding.warnings if question in notes else (question, *finding.warnings)
    return notes


def _question(doubt: Doubt, line: str) -> Question:
    """Return the doubt as a question, with the answer that confirms what was assumed."""
    confirm = Answer(say("answer.confirm"), for_table(doubt.table, confirmed=[line]))
    return Question(
        "question",
        doubt.code,
        {"file": doubt.file, **doubt.values},
        doubt.file,
        (_INPUT_OF[doubt.table],),
        max(doubt.effect, 1 / doubt.effect) if doubt.effect else math.inf,
        (confirm, *doubt.answers) if doubt.confirm_first else (*doubt.answers, confirm),
        doubt.rows,
    )
