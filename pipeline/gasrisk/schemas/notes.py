"""The warnings and questions that travel with the results to the console and the report."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from gasrisk.messages.message import from_json, to_json
from gasrisk.messages.notes import Answer, Note, Question
from gasrisk.messages.questions import answers_text
from gasrisk.messages.words import Words
from gasrisk.schemas.base import Table, choice, flag, number, text

NOTES = Table(
    "notes",
    "report",
    "Every stage's warnings and remarks.",
    {
        "stage": text("The stage that raised it"),
        "level": choice("How much it matters", ("warning", "info")),
        "code": text("A stable name for this kind of note"),
        "message": text("The note, in English"),
        "values": text("The figures and names in the message, as JSON"),
        "asked": flag("A question tells the same, so the report and the console leave it out"),
    },
)
QUESTIONS = Table(
    "questions",
    "decide",
    "Each open doubt about what an input means, the largest effect first.",
    {
        "code": text("A stable name for this kind of question"),
        "file": text("The file that it is about"),
        "text": text("What was assumed, and how much hangs on it, in English"),
        "answers": text("Each answer, with its lines for params.yaml"),
        "touches": text("The inputs that it touches: leaks, stations, network, transmission"),
        "effect": number("By how many times a figure may be wrong", low=1, infinite=True),
        "values": text("The figures, names, answers and sample rows, as JSON"),
    },
)


def notes_of(stage: str) -> Table:
    """Where one stage keeps its own notes, which a later stage gathers."""
    return replace(NOTES, folder=stage)


def questions_of(stage: str) -> Table:
    return replace(QUESTIONS, name="raised_questions", folder=stage)


def warnings_to_tell(notes: pd.DataFrame) -> pd.DataFrame:
    """Return the warnings without those that a question already tells."""
    return notes[(notes.level == "warning") & ~notes.asked]


def notes_frame(stage: str, notes: Iterable[Note]) -> pd.DataFrame:
    return NOTES.from_rows(
        {
            "stage": stage,
            "level": note.level,
            "code": note.code,
            "message": note.message,
            "values": to_json(note.values),
            "asked": note.asked,
        }
        for note in notes
    )


def questions_frame(questions: Iterable[Question]) -> pd.DataFrame:
    return QUESTIONS.from_rows(
        {
            "code": question.code,
            "file": question.file,
            "text": question.message,
            "answers": answers_text(question, Words("en")),
            "touches": ", ".join(question.touches),
            "effect": question.effect,
            "values": to_json(
                {
                    "text": question.values,
                    "answers": [vars(answer) for answer in question.answers],
                    "rows": question.rows,
                }
            ),
        }
        for question in sorted(questions, key=lambda question: -question.effect)
    )


def questions_in(frame: pd.DataFrame) -> list[Question]:
    """The rows of a table of questions, as they were raised."""
    questions = []
    for row in frame.to_dict("records"):
        stored = from_json(row["values"])
        questions.append(
            Question(
                "question",
                row["code"],
                stored["text"],
                row["file"],
                tuple(filter(None, row["touches"].split(", "))),
                row["effect"],
                tuple(Answer(**answer) for answer in stored["answers"]),
                tuple(stored["rows"]),
            )
        )
    return questions
