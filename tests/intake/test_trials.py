"""Each answer is tried before it is offered, and a doubt of several files is asked once."""

import datetime as dt
import io

import pytest
import xlsxwriter

from gasrisk.core.errors import InputError
from gasrisk.intake.files.faults import with_settings
from gasrisk.intake.trials import Trials
from gasrisk.messages.message import say
from gasrisk.messages.notes import Answer, Question
from tests.intake.helpers import Ingested, remedy, text

WINDOW = {"start": "2020-01-01", "end": "2021-12-31"}
PIPE = {"inventory/pipe.csv": "diameter_mm,length_m\n100,50000\n"}


def leaks(year):
    """24 leaks, two a month, and two cancelled calls."""
    days = [dt.date(year, month, day) for month in range(1, 13) for day in (5, 20)]
    rows = [[day, 100, "Repaired"] for day in days] + [[d, 100, "Cancelled"] for d in days[:2]]
    return text([["date", "diameter_mm", "Status"], *rows])


def test_each_answer_shows_the_totals_that_it_gives():
    got = Ingested(PIPE | {f"leaks/{year}.csv": leaks(year) for year in (2020, 2021)}, WINDOW)
    totals = [str(answer.total) for answer in got.question("rows_may_not_count").answers]
    span = "from 2020-01-01 to 2021-12-31, 50.0 km of pipe"
    assert totals == [
        f"This gives 48 leaks {span}, 0.48 per km-year.",
        f"This gives 52 leaks {span}, 0.52 per km-year.",
    ]


def test_a_remedy_shows_its_total_and_still_ends_with_its_lines():
    with pytest.raises(InputError) as error:
        Ingested({"leaks/log.csv": "date\n03/04/2020\n05/06/2020\n"}, WINDOW)
    assert "This gives 2 leaks from 2020-01-01 to 2021-12-31.\nintake:" in str(error.value)
    assert list(remedy(error)["leaks"]) == ["date_order"]


def question(*columns):
    answers = [
        Answer(say("answer.confirm"), {"intake": {"leaks": {"columns": c}}}) for c in columns
    ]
    return Question("question", "x", {}, "file", ("leaks",), 2, tuple(answers))


def reading(_, settings):
    """Gives 7 stations, unless the column of dates is `junk` or `bare`."""
    column = settings["intake"]["leaks"]["columns"]["date"]
    if column == "junk":
        raise InputError(with_settings(say("error.cell_not_date"), "leaks", max_unreadable_share=1))
    if column == "bare":
        raise InputError(with_settings(say("error.cell_not_date"), "leaks", date_order="day_first"))
    return [say("total.stations", count=7)]


def test_an_answer_that_fails_is_not_offered_unless_it_only_leads_to_the_next_setting():
    asked = question({"date": "junk"}, {"date": "bare"}, {"date": "good"}, {"date": "..."})
    (tried,) = Trials(reading, {"leaks": 10}).notes([asked])
    assert [answer.total and str(answer.total) for answer in tried.answers] == [
        "You will then be asked for `date_order`.",
        "This gives 7 stations.",
        None,
    ]


def test_beyond_the_budget_answers_are_offered_untried():
    (tried,) = Trials(reading, {"leaks": 10}, 15).notes([question({"date": "a"}, {"date": "junk"})])
    assert [bool(answer.total) for answer in tried.answers] == [True, False]


def test_a_doubt_of_several_files_is_one_question_whose_answers_serve_for_all():
    def with_hidden_row(year):
        out = io.BytesIO()
        with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
            sheet = book.add_worksheet()
            sheet.write_column(0, 0, ["date", *(f"{year}-{m:02}-15" for m in range(1, 13))])
            sheet.set_row(6, None, None, {"hidden": True})
        return out.getvalue()

    got = Ingested({f"leaks/{year}.xlsx": with_hidden_row(year) for year in (2020, 2021)}, WINDOW)
    assert got.asked == ["hidden_rows"]
    assert "The same is asked of leaks/2021.xlsx" in got.questions[0].message
    left_out, counted = got.answered("hidden_rows", 0), got.answered("hidden_rows", -1)
    assert (len(left_out.leaks), left_out.asked) == (22, [])
    assert (len(counted.leaks), counted.asked) == (24, [])
