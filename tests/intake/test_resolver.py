"""From doubts to questions."""

import io
import math

import pytest

from gasrisk.intake.checks.catalog import CHECKS
from gasrisk.intake.checks.doubt import doubt
from gasrisk.intake.logs.layouts import INVENTORY, LEAKS
from gasrisk.intake.resolver import resolve
from gasrisk.intake.stations.layouts import STATION_FAILURES, STATIONS
from gasrisk.messages.catalogue import entry
from gasrisk.messages.message import say
from gasrisk.messages.notes import Answer, info, warning
from gasrisk.params.intake import TableSettings
from tests.intake.helpers import Ingested, xlsx
from tests.intake.logs import ingested, simulated
from tests.support import REPOSITORY

TOPIC = [("column", "leaks", "Status")]


def raised(code, table="leaks", **more):
    return doubt(code, table, "leaks/a.csv", **{"effect": 2} | more)


def codes(findings, *confirmed):
    return [note.code for note in resolve(findings, {"leaks": TableSettings(confirmed=confirmed)})]


@pytest.mark.parametrize(("about", "line"), [("", "a"), ("Status", "a: Status")])
def test_the_last_answer_is_the_line_that_ends_the_question(about, line):
    (question,) = resolve(
        [raised("a", about=about, answers=[Answer(say("answer.read_sheets"))])], {}
    )
    assert question.answers[-1].settings == {"intake": {"leaks": {"confirmed": [line]}}}
    assert codes([raised("a", about=about)], line) == []


def test_a_line_confirms_only_its_own_subject_and_table():
    findings = [raised("a", about="x"), raised("a", about="y"), raised("a", "stations", about="x")]
    questions = resolve(findings, {"leaks": TableSettings(confirmed=["a: x"])})
    assert [question.touches for question in questions] == [("leaks",), ("stations",)]


def test_a_covered_doubt_is_never_asked():
    findings = [raised("a", covers=TOPIC), raised("b", topics=TOPIC), raised("c")]
    assert (codes(findings), codes(findings, "a")) == (["a", "c"], ["c"])
    assert codes(findings[::-1]) == ["c", "b", "a"]


def test_a_deferred_doubt_is_asked_once_the_other_is_answered():
    findings = [raised("a", defers=TOPIC), raised("b", topics=TOPIC)]
    assert (codes(findings), codes(findings, "a")) == (["a"], ["b"])


def test_the_same_doubt_is_asked_once_and_its_warnings_go_with_it():
    findings = [info("x"), raised("a", warnings=[warning("w")]), raised("a")]
    assert (codes(findings), codes(findings, "a")) == (["x", "a", "w"], ["x"])


@pytest.mark.parametrize(("effect", "times"), [(4, 4), (0.25, 4), (0, math.inf)])
def test_an_effect_counts_up_or_down(effect, times):
    assert resolve([raised("a", effect=effect)], {})[0].effect == times


def test_a_layout_names_just_the_checks_that_wait_to_be_named():
    named = {name for t in (LEAKS, INVENTORY, STATIONS, STATION_FAILURES) for name in t.checks}
    assert named == {check.run.__name__ for check in CHECKS if check.if_named}


def test_a_field_is_offered_its_next_column_where_the_first_is_in_another_question():
    log = simulated().assign(**{"Cause code": "rust", "Why (likely cause)": "rust"})
    assert ingested(log).question("column_unread").values["header"] == "Cause code"
    log.loc[:9, "Cause code"] = "cancelled"
    headers = {q.code: q.values["header"] for q in ingested(log).questions}
    assert headers == {"rows_may_not_count": "Cause code", "column_unread": "Why (likely cause)"}


def test_a_total_is_doubted_only_after_the_hidden_rows_that_may_explain_it():
    import openpyxl

    rows = [["diameter_mm", "length_m"], [57, 100], [89, 250], [108, 400], ["Total", 500]]
    book = openpyxl.load_workbook(io.BytesIO(xlsx({"a": rows})))
    book.active.row_dimensions[3].hidden = True
    book.save(content := io.BytesIO())
    got = Ingested({"inventory/a.xlsx": content.getvalue()})
    assert (got.asked, got.answered("hidden_rows").asked) == (["hidden_rows"], [])
    assert got.answered("hidden_rows", -1).asked == ["total_disagrees"]


def test_every_released_question_keeps_its_code_and_its_row_in_the_manual():
    released = (REPOSITORY / "tests/stored/question_codes_0.2.1.txt").read_text().split()
    manual = (REPOSITORY / "docs/questions.md").read_text(encoding="utf-8")
    assert len(released) > 50
    assert [c for c in released if not entry(f"question.{c}") or f"`{c}`" not in manual] == []
