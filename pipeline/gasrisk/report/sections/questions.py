"""The open questions about the inputs, each with its answers."""

from gasrisk.messages.questions import answer_lines
from gasrisk.messages.words import Words
from gasrisk.report.blocks import Block, Code, Finding, Heading, Paragraph, Section
from gasrisk.report.results import Results
from gasrisk.report.sections.verdicts import with_decisions
from gasrisk.schemas.notes import QUESTIONS, questions_in

_ON_THE_FIRST_SCREEN = 3
_IN_FULL = 30


def build(results: Results, words: Words) -> Section:
    """Build the section. The first few questions also stand on the first screen."""
    questions = questions_in(results[QUESTIONS])
    if not questions:
        return Section("questions", words("questions.title"), [], metrics={"open": 0})
    blocks: list[Block] = []
    for number, question in enumerate(questions[:_IN_FULL], start=1):
        blocks.append(Heading(words("questions.number", number=number)))
        blocks.append(Paragraph(words.render(question.sentence), "doubt"))
        if question.rows:
            blocks += [Paragraph(words("questions.rows")), Code("\n".join(question.rows))]
        for answer in question.answers:
            blocks.append(Paragraph(words.render(answer.meaning)))
            blocks += [Code(answer_lines(answer, words))] if answer.settings else []
    if len(questions) > _IN_FULL:
        blocks.append(Paragraph(words("questions.more", count=len(questions) - _IN_FULL)))
    findings = [
        Finding("trust", words.render(question.sentence), "doubt", pinned=True)
        for question in questions[:_ON_THE_FIRST_SCREEN]
    ]
    metrics = {"open": len(questions)}
    section = Section(
        "questions",
        words("questions.title"),
        blocks,
        findings,
        metrics,
        answer=[Paragraph(words("questions.open"), "doubt")],
        advice=[Paragraph(words("questions.how"))],
    )
    return with_decisions(section, results, words)
