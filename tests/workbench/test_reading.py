"""The pages of a reading and of the questions."""

import re

import pytest

from tests.intake import fleet
from tests.intake.helpers import text, xlsx

LOG = "station_failures/log.csv"


@pytest.fixture
def stations(workspace):
    return workspace.put("stations/list.csv", fleet.station_list()).set(**fleet.SETTINGS)


def statuses(workspace):
    return [reading.status for reading in workspace.read().readings]


def test_rows_left_out_are_marked_with_their_reason(tab, workspace):
    workspace.put("inventory/p.csv", "Mains\ndiameter_mm,length_m\n100,40\n50,60\nTotal,100\n")
    tab.open("reading")
    assert re.findall(r'<tr class="(\w+)"', tab.page) == ["above", "header", "data", "data", "out"]
    assert "totals row Total 100" in tab.text


def test_a_long_sheet_pages(tab, workspace):
    workspace.put("stations/s.csv", text([["station"], *([f"S{n}x"] for n in range(1, 121))]))
    for start, first, last in ((0, 1, 50), (50, 51, 100), (10**9, 101, 120), (-5, 1, 50)):
        shown = re.findall(r"S(\d+)x</td>", tab.open(f"reading?start={start}").page)
        assert shown == [str(number) for number in range(first, last + 1)]


def test_the_totals_follow_a_field_a_unit_and_the_header_row(tab, workspace):
    rows = [["Size", "Length, m", "Qx, m"], [100, 4000, 7000], [50, 1000, 2000]]
    workspace.put("inventory/p.csv", text([*rows]))
    assert "5.0 km of pipe" in tab.open("reading").text
    assert "9.0 km of pipe" in tab.post("reading/change", {"field-2": "length_m"}).text
    assert "2.7 km of pipe" in tab.post("reading/change", {"unit-2": "ft"}).text
    assert "9.0 km of pipe" in tab.post("undo", step="reading").text
    assert "5.0 km of pipe" in tab.post("reading/forget").text
    tab.post("reading/change", header_row=2)
    assert re.findall(r'<tr class="(\w+)"', tab.page) == ["above", "header", "data"]


def test_a_value_gets_another_meaning(tab, stations):
    stations.put(LOG, fleet.log())
    (choice,) = re.search(
        r'name="value-2-1".*?value="(\d)">slam-shut valve', tab.open("reading").page, re.S
    ).groups()
    assert (
        "regulator slam-shut valve 30 12" in tab.post("reading/change", {"value-2-1": choice}).text
    )


def test_confirming_pins_what_was_shown_and_nothing_newer(tab, stations):
    stations.put(LOG, fleet.log())
    tab.open("reading")
    stations.put(LOG, fleet.log(names=("РД", "ПСК", "OPSO")))
    assert "has changed since that page was shown" in tab.post("reading/change", confirm="").text
    assert statuses(stations) == ["exact", "proposed"]
    tab.open("reading").post("reading/change", confirm="")
    assert statuses(stations) == ["exact", "confirmed"]


def test_a_sheet_is_left_out_and_taken_in_again(tab, workspace):
    sheets = {name: [["station"], [f"{name}-1"], [f"{name}-2"]] for name in ("North", "South")}
    workspace.put("stations/s.xlsx", xlsx(sheets))
    assert "4 stations" in tab.open("reading?sheet=South").text
    assert "This sheet is not read" in tab.post("reading/sheet").text
    assert "2 stations" in tab.text
    assert "4 stations" in tab.post("reading/sheet").text


def test_an_error_leads_to_its_row(tab, workspace):
    rows = [[100, "long" if row == 77 else row] for row in range(2, 130)]
    workspace.put("inventory/p.csv", text([["diameter_mm", "length_m"], *rows]))
    (link,) = re.findall(r'href="/token/([^"#]*)#marked">Show row 77', tab.open("questions").page)
    marked = tab.open(link.replace("&amp;", "&")).page.partition('id="marked"')[2]
    assert ">long<" in marked.partition("</tr>")[0]


def test_a_remedys_blank_is_chosen_from_a_list(tab, workspace):
    workspace.put("inventory/p.csv", "diameter_mm,Length\n100,40\n")
    assert '<option value="km"' in tab.open("questions").page
    assert "intake:" not in tab.text
    tab.post("questions/remedy", {"blank-0": "km"})
    assert "40.0 km of pipe" in tab.open("reading").text


def test_an_answer_shows_its_effect_and_a_second_tab_cannot_give_a_stale_one(new_tab, stations):
    log = fleet.log(("date", "station", "component", "Status"), more=["Closed"])
    stations.put(LOG, log + "2020-05-05,GRP-3,ПЗК,Cancelled\n")
    one, other = new_tab().open("questions"), new_tab().open("questions")
    assert re.findall(r"This gives (\d+) station failures", one.text) == ["42", "43"]
    assert "There is no open question" in one.post("questions/answer", answer="0-0").text
    assert other.post("questions/answer", answer="0-1").status == 409
    assert "42 station failures" in one.open("reading").text
