"""Invented files in the words and layouts of other utilities: doubts, and sound twins."""

import numpy as np
import pytest

from gasrisk.schemas.notes import notes_of, warnings_to_tell
from tests.intake.helpers import Ingested, text
from tests.intake.logs import DECADE, csv, ingested, layer, leaks, simulated
from tests.support import Workspace


def marked(header, *groups):
    values = [value for value, rows in groups for _ in range(rows)]
    return ingested(
        simulated(len(values)).assign(**{header: values}).sample(frac=1, random_state=0)
    )


def stock(*rows):
    return Ingested({"inventory/a.csv": text(rows, ";")})


def km(got):
    return got.inventory.length_m.sum() / 1000


@pytest.mark.parametrize(
    ("header", "kept", "dropped"),
    [
        ("Ownership", "Company", "Customer piping"),
        ("Место утечки", "подземный газопровод", "газовая плита"),
        ("Учитывать", "да", "нет"),
        ("Closure code", "Repaired", "Raised in error"),
        ("Вид робіт", "аварійні", "планові"),
        ("Примечание", "сварка", "вызов ложный, газа нет"),
    ],
)
def test_rows_that_are_no_failures_of_the_network(header, kept, dropped):
    assert leaks(marked(header, (kept, 50), (dropped, 10)).answered("rows_may_not_count")) == 50


@pytest.mark.parametrize(
    ("header", "usual", "rarer"),
    [
        ("CP Status", "Protected", "Unprotected"),
        ("Permit status", "Granted", "Not required"),
        ("Состояние изоляции", "хорошее", "разрушена"),
        ("Результат", "витік ліквідовано", "встановлено муфту"),
        ("Загазованность", "в колодце", "в квартире"),
        ("Причина", "коррозия", "ошибочные действия персонала"),
        ("Location", "1 Main St", "2 Meter Rd"),
    ],
)
def test_harmless_columns_raise_no_question(header, usual, rarer):
    assert marked(header, (usual, 40), (rarer, 20)).asked == []


def test_dropping_most_of_a_log_comes_second_and_says_so():
    most = marked("Result", ("Leak", 30), ("False call", 70))
    assert [leaks(most.answered("rows_may_not_count", at)) for at in (0, 1)] == [100, 30]
    assert "most of the table: 70 %" in str(most.questions[0].answers[1].meaning)
    fewer = marked("Result", ("Leak", 51), ("False call", 49))
    assert leaks(fewer.answered("rows_may_not_count")) == 51
    assert "most" not in str(fewer.questions[0].answers[0].meaning)


def test_the_unknown_state_of_most_pipe_is_not_the_one_in_doubt():
    got = stock(["DN", "Length (km)", "Status"], [50, 5, "AB"], [80, 5, "AB"], [50, 60, "LI"])
    assert km(got.answered("unknown_states")) == 60


def test_every_way_of_finding_nothing_is_in_one_answer():
    got = marked("Итог", ("нет доступа", 40), ("газ не обнаружен", 10), ("запаха нет", 10))
    assert leaks(got.answered("rows_may_not_count")) == 40


@pytest.mark.parametrize(("remark", "asked"), [("abandoned 2009", 1), ("removed old valve", 0)])
def test_a_remark_that_takes_pipe_out_of_service(remark, asked):
    assert len(stock(["DN", "Length (km)", "Notes"], [50, 9, ""], [80, 5, remark]).asked) == asked


def test_lengths_headed_only_by_their_material():
    assert km(stock(["DN", "Steel (km)", "PE (km)"], [50, 45, 15], [80, 30, 10])) == 100


def test_pipes_that_share_lengths_by_chance_are_no_stock_takes():
    rng = np.random.default_rng(0)
    rows = [
        [50, rng.integers(10, 99), rng.choice(["2023-01-05", "2024-02-07"])] for _ in range(400)
    ]
    assert stock(["DN", "Length (m)", "Edited"], *rows).asked == []


def test_a_doubt_is_told_once(tmp_path, capsys):
    workspace = Workspace(tmp_path).put("leaks/a.csv", "diameter_mm,Vsego\n57,5\n")
    workspace.set(observation={"leaks": DECADE}).run("ingest")
    assert "column_not_read" in workspace.notes("ingest")
    assert "Vsego" not in capsys.readouterr().err
    assert "column_not_read" not in set(warnings_to_tell(workspace[notes_of("ingest")]).code)


def test_counts_split_by_grade():
    rows = [[year, 1, 2 + year % 2, 4] for year in range(2015, 2025)]
    got = ingested({"a.csv": text([["Year", *(f"Grade {n} Leaks" for n in "123")], *rows])})
    assert leaks(got.answered("column_unread")) == 75


@pytest.mark.parametrize(("name", "years"), [("12/31/{}", 2), ("RRP {}", 1)])
def test_stock_takes_by_other_names(name, years):
    rows = [[name.format(year), *pipe] for year in (2023, 2024) for pipe in ((50, 60), (80, 40))]
    got = stock(["Return", "DN", "Length (km)"], *rows).answered("stock_takes_added")
    assert (km(got), got.inventory.year.count()) == (100 * years, 4 * (years - 1))


def test_a_row_with_its_own_unit_under_a_header_with_another():
    assert km(stock(["Ду", "Длина, км", "Ед. изм."], [50, 2, "км"], [80, 500, "м"])) == 2.5


def test_commas_in_the_headers_of_a_file_with_semicolons():
    header = ["Диаметр, мм", "Протяженность всего, км", "в т.ч. подземных, км", "надземных, км"]
    assert km(stock(header, [100, 60, 45, 15], [150, 40, 30, 10])) == 100


@pytest.mark.parametrize(("other_km", "asked"), [(59, ["same_pipe_twice"]), (30, [])])
def test_two_short_inventories(other_km, asked):
    files = {f"inventory/{n}.csv": f"DN,Length (km)\n50,{n}\n" for n in (60, other_km)}
    assert Ingested(files).asked == asked


@pytest.mark.parametrize(("yearly", "asked"), [(6, ["summary_beside_log"]), (3, [])])
def test_yearly_totals_beside_the_log(yearly, asked):
    totals = text([["year", "count"], *([year, yearly] for year in range(2015, 2025))])
    assert ingested({"a.csv": simulated(), "b.csv": totals}).asked == asked


@pytest.mark.parametrize(("pasted", "asked"), [(20, ["same_day_and_place"]), (4, [])])
def test_a_block_pasted_twice(pasted, asked):
    log = simulated().assign(Address=[f"{n} Oak Ave" for n in range(60)])
    assert (
        ingested({"a.csv": csv(log) + log[:pasted].to_csv(index=False, header=False)}).asked
        == asked
    )


@pytest.mark.parametrize(
    "content", ["Yr,Mo,Day\n2020,2,21\n", "Date,DN\n02/21/2020 thru 02/22/2020,50\n"]
)
def test_american_dates(content):
    got = Ingested({"leaks/a.csv": content}, DECADE)
    assert str(got.leaks.date[0].date()) == "2020-02-21"


def test_a_point_in_a_layers_text_is_a_decimal_point():
    lines = [[[30, 60 + n], [30.02, 60 + n]] for n in range(2)]
    own = [{"diameter_mm": "57,5", "length_km": "1.125"}, {"diameter_mm": "57", "length_km": "1,1"}]
    got = Ingested({"inventory/a.geojson": layer("LineString", zip(lines, own, strict=True))})
    assert got.inventory.length_m.tolist() == pytest.approx([1125, 1100])


def test_a_stations_vault_and_hand_valves_are_no_barriers():
    parts = ["Regulator", "Regulator vault lid", "Block valve under relief valve", "Relief stack"]
    log = text([["Date", "Site", "Equipment"], *(["2020-01-15", "A", part] for part in parts)])
    got = Ingested({"stations/s.csv": "Site\nA\n", "station_failures/f.csv": log})
    assert got.station_failures.component.tolist() == ["regulator"]
