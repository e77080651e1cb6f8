"""The one place where doubts become questions."""

import math
from collections.abc import Iterable, Iterator
from functools import reduce

from gasrisk.intake.checks.doubt import Doubt, Topic, confirmed_line, for_table
from gasrisk.intake.files.faults import listed
from gasrisk.messages.message import say
from gasrisk.messages.notes import INPUT_OF, Answer, Note, Question
from gasrisk.params.document import merge_settings
from gasrisk.params.intake import IntakeParams, TableSettings


def resolve(findings: Iterable[Doubt | Note], settings: IntakeParams) -> list[Note]:
    """Return the checks' notes, and one question for each doubt that is still open.

    Where several files raise the same doubt, it is one question, whose answers serve for all.
    """
    entries: list[Note | list[Doubt]] = []
    alike: dict[tuple[object, ...], list[Doubt]] = {}
    for finding in _still_open(findings, settings):
        if isinstance(finding, Note):
            entries.append(finding)
            continue
        doubts = alike.setdefault(_kind(finding), [])
        same_file = [doubt for doubt in doubts if doubt.file == finding.file]
        if _question([finding]) not in (_question([doubt]) for doubt in same_file):
            if same_file:
                doubts = []  # it says something else of the same file
            entries += [] if doubts else [doubts]
            doubts.append(finding)
        entries += finding.warnings
    return [entry if isinstance(entry, Note) else _question(entry) for entry in entries]


def _still_open(findings: Iterable[Doubt | Note], settings: IntakeParams) -> Iterator[Doubt | Note]:
    """Yield all but the doubts that the settings confirm, or that an earlier one speaks for."""
    spoken_for: set[Topic] = set()
    for finding in findings:
        if isinstance(finding, Note):
            yield finding
        elif not finding.topics & spoken_for:
            spoken_for |= finding.covers
            if _line(finding) not in settings.get(finding.table, TableSettings()).confirmed:
                spoken_for |= finding.defers
                yield finding


def _line(doubt: Doubt) -> str:
    return confirmed_line(doubt.code, doubt.about)


def _kind(doubt: Doubt) -> tuple[object, ...]:
    """Return what two doubts share if they differ only in their file."""
    subject = "" if doubt.about == doubt.file else doubt.about
    return doubt.table, doubt.code, subject, *(answer.meaning.code for answer in doubt.answers)


def _times(doubt: Doubt) -> float:
    return max(doubt.effect, 1 / doubt.effect) if doubt.effect else math.inf


def _question(doubts: list[Doubt]) -> Question:
    """Return the doubts as one question, with the answer that confirms what was assumed."""
    first = max(doubts, key=_times)
    lines = list(dict.fromkeys(map(_line, doubts)))
    confirm = Answer(say("answer.confirm"), for_table(first.table, confirmed=lines))
    answers = [
        Answer(answer.meaning, reduce(merge_settings, (d.answers[at].settings for d in doubts)))
        for at, answer in enumerate(first.answers)
    ]
    others = [doubt.file for doubt in doubts if doubt is not first]
    return Question(
        "question",
        first.code,
        {"file": first.file, **first.values} | ({"other_files": listed(others)} if others else {}),
        first.file,
        (INPUT_OF[first.table],),
        _times(first),
        (confirm, *answers) if first.confirm_first else (*answers, confirm),
        first.rows,
    )
