"""A question with its answers, as text."""

from gasrisk.messages.notes import Answer, Question, yaml_lines
from gasrisk.messages.words import Words


def answer_lines(answer: Answer, words: Words) -> str:
    """Return an answer's lines for params.yaml, under a comment with the totals that they give."""
    total = f"# {words.render(answer.total)}\n" if answer.total else ""
    return total + yaml_lines(answer.settings)


def answers_text(question: Question, words: Words) -> str:
    """Each answer's meaning, with its lines for params.yaml below it."""
    parts = [
        f"{words.render(answer.meaning)}\n{answer_lines(answer, words)}".rstrip()
        for answer in question.answers
    ]
    return "\n\n".join(parts)


def question_text(question: Question, words: Words) -> str:
    """The whole question, for a console."""
    return f"{words.render(question.sentence)}\n\n{answers_text(question, words)}"
