"""Tables with the values of a field across the top, and rows that only look like such a top."""

import pytest

from gasrisk.core.errors import InputError
from tests.intake.helpers import Ingested, days, text, xlsx

ONE_YEAR = {"start": "2021-01-01", "end": "2021-12-31"}
TWO_YEARS = {"start": "2020-01-01", "end": "2021-12-31"}
MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
STATIONS = "station\nГРП-1\nГРП-2\n"


def leaks(content, window=ONE_YEAR, **settings):
    return Ingested({"leaks/a.csv": content}, window, leaks=settings)


def inventory(content, **settings):
    return Ingested({"inventory/a.csv": content}, inventory=settings)


def counts(log, *by):
    sums = log.groupby(list(by), observed=True)["count"].sum()
    return sums[sums > 0].to_dict()


def km(got, *by):
    return (got.inventory.groupby(list(by), observed=True).length_m.sum() / 1000).to_dict()


@pytest.mark.parametrize(
    "months",
    [
        MONTHS,
        ["січ", "лют", "бер", "кві", "тра", "чер", "лип", "сер", "вер", "жов", "лис", "гру"],
        range(1, 13),
    ],
)
def test_months_across_with_the_year_down_the_side(months):
    rows = [["Year", *months, "Total"], [2020, *[1] * 12, 12], [2021, 3, *[1] * 11, 14]]
    got = leaks(text(rows), TWO_YEARS)
    assert counts(got.leaks, "year") == {2020: 12, 2021: 14}
    assert days(got.leaks.date[got.leaks["count"] == 3]) == ["2021-01-01"]
    assert not got.notes


def test_months_after_the_last_entry_have_yet_to_come():
    rows = [["Year", *MONTHS], [2020, *[1] * 12], [2021, 1, "", 2, *[""] * 9]]
    assert max(days(leaks(text(rows), {}).leaks.date)) == "2021-03-01"


def test_the_months_of_a_financial_year_give_only_the_year():
    rows = [["Year", *MONTHS[3:], *MONTHS[:3]], ["2020/21", *[1] * 12]]
    got = leaks(text(rows), TWO_YEARS)
    assert counts(got.leaks, "year") == {2020: 12}
    assert got.leaks.date.isna().all()


@pytest.mark.parametrize(
    "top",
    [
        "Size,Jan 2021,Apr 2021",
        "Size,2021-01,2021-04",
        "Size,Jan-21,Apr-21",
        "Size,Q1 2021,Q2 2021",
        "Leaks in 2021,,\nSize,January,April",
        "Size,2021,\n,I кв.,II кв.",
    ],
)
def test_months_and_quarters_whose_year_is_above_them(top):
    got = leaks(f"{top}\n57,1,2\n108,3,4\n")
    assert counts(got.leaks.assign(date=days(got.leaks.date)), "date") == {
        "2021-01-01": 4,
        "2021-04-01": 6,
    }


def test_quarters_among_months_are_their_sums():
    got = leaks("Year,Jan,Feb,Mar,Q1,Apr,May,Jun,Q2\n2021,1,2,3,6,1,1,1,3\n")
    assert got.leaks["count"].sum() == 9
    assert "columns_may_add_up" not in got.asked


@pytest.mark.parametrize(
    "top", ["ГРП;Регулятор;ЗЗК;ЗСК", "Station;Regulator faults;Slam-shut faults;Relief faults"]
)
def test_components_across(top):
    files = {"station_failures/a.csv": f"{top}\nГРП-1;4;1;0\nГРП-2;3;-;2\n"}
    got = Ingested(files | {"stations/a.csv": STATIONS})
    assert counts(got.station_failures, "component") == {
        "regulator": 7,
        "slam_shut_valve": 1,
        "relief_valve": 2,
    }
    assert not got.notes


def test_stations_across():
    files = {"station_failures/a.csv": "Элемент;ГРП-1;ГРП-2\nРД;4;1\nПЗК;3;0\n"}
    got = Ingested(files | {"stations/a.csv": STATIONS})
    assert counts(got.station_failures, "station") == {"ГРП-1": 7, "ГРП-2": 1}


def test_marks_of_an_inspection_are_no_counts():
    log = "Дата;ГРП;РД;ПЗК\n01.02.2021;ГРП-1;1;1\n01.03.2021;ГРП-2;1;0\n"
    with pytest.raises(InputError, match="no column for component"):
        Ingested({"station_failures/a.csv": log})


@pytest.mark.parametrize(
    "top",
    [
        "Диаметр;Сталь, км;ПЭ, км",
        "Kilometres of main;;\nDiameter;Steel;PE",
        "Diameter;Length, km;\n;Steel;PE",
        "Протяженность, тыс. м;;\nДиаметр;Сталь;Полиэтилен",
    ],
)
def test_materials_across(top):
    got = inventory(f"{top}\n57;10;5\n108;20;\n")
    assert km(got, "material") == {"steel": 30, "polyethylene": 5}
    assert not got.notes


@pytest.mark.parametrize(
    "top",
    [
        "Length, km;;\nMaterial;50;100",
        "Материал;Ду50, км;Ду100, км",
        "Length, km;;\nMaterial;Diameter, mm;\n;50;100",
    ],
)
def test_sizes_across(top):
    got = inventory(f"{top}\nsteel;10;5\nPE;20;1\n")
    assert km(got, "diameter_mm") == {50: 30, 100: 6}


@pytest.mark.parametrize(
    ("top", "sizes"),
    [
        (['2" or less', 'Over 2" thru 4"', 'Over 4"'], [60.3, 63, 114.3, 168.3]),
        (["до 100 мм", "101-200 мм", "свыше 200 мм"], [57, 108, 219, 325]),
        (["< 4 in", "4-8 in", "> 8 in"], [57, 89, 108, 273]),
    ],
)
def test_a_leak_goes_to_its_class_of_size(top, sizes):
    log = text([["date", "diameter_mm"], *([f"2021-0{n + 3}-01", d] for n, d in enumerate(sizes))])
    pipe = text([["Mains, km"], ["Material", *top], ["steel", 30, 20, 10]])
    got = Ingested({"leaks/a.csv": log, "inventory/a.csv": pipe}, ONE_YEAR)
    by_size, lengths = counts(got.leaks, "diameter_mm"), km(got, "diameter_mm")
    assert [(by_size[size], length) for size, length in lengths.items()] == [
        (2, 30),
        (1, 20),
        (1, 10),
    ]


def test_two_fields_across():
    got = leaks("Size,2020,,2021,\n,Steel,PE,Steel,PE\n57,1,2,3,4\n", TWO_YEARS)
    assert counts(got.leaks, "year", "material") == {
        (2020, "steel"): 1,
        (2020, "polyethylene"): 2,
        (2021, "steel"): 3,
        (2021, "polyethylene"): 4,
    }


def test_an_unknown_value_counts_where_the_total_says_so():
    got = leaks("Year,Corrosion,Frost,Excavation,Total\n2021,5,2,1,8\n")
    assert counts(got.leaks, "cause") == {"corrosion": 5, "frost": 2, "excavation damage": 1}
    assert not got.notes


def test_an_unknown_value_with_no_total_is_a_question():
    got = leaks("Year,Corrosion,Excavation,Frost\n2021,5,1,2\n")
    assert got.asked == ["columns_may_add_up"]
    added = got.answered("columns_may_add_up")
    assert counts(added.leaks, "cause") == {"corrosion": 5, "frost": 2, "excavation damage": 1}
    assert not added.asked


def test_a_row_that_does_not_add_up_is_a_question():
    got = inventory("Mains in km,,,\nSize,Steel,PE,Total\n57,10,5,15\n108,20,5,45\n")
    assert got.asked == ["total_disagrees"]


def test_parts_that_fall_short_of_a_length_leave_it_whole():
    got = inventory("Diameter;Length, km;Steel, km;PE, km\n57;20;10;5\n")
    assert got.inventory.length_m.sum() == 20_000


def test_a_setting_overrules_the_cross_table():
    got = leaks("Year,Steel,PE,Mended\n2021,5,1,4\n", columns={"count": "Mended"})
    assert counts(got.leaks, "material") == {"unknown": 4}


def test_lengths_and_counts_by_material_on_one_sheet():
    rows = "Size;Steel, km;PE, km;Steel leaks;PE leaks\n57;10;5;3;1\n"
    got = leaks(rows)
    assert counts(got.leaks, "material") == {"steel": 3, "polyethylene": 1}
    assert km(got, "material") == {"steel": 10, "polyethylene": 5}


@pytest.mark.parametrize("rows", ["1987\n", "1987\n13\n"])
def test_a_length_is_no_year(rows):
    assert inventory(f"length_km\n{rows}").inventory.length_m.iloc[0] == 1_987_000


def test_a_stray_number_in_a_header_is_no_year():
    log = "Town,Day of call-out,1998\nAsh,2021-03-01,\nElm,2021-09-01,\n"
    assert days(leaks(log).leaks.date) == ["2021-03-01", "2021-09-01"]


def test_a_row_of_data_is_no_header():
    older = [[f"A{n}", 3, f"2019-0{n}-01", "D" if n == 2 else "K"] for n in range(1, 6)]
    book = xlsx({"Now": [["Ref", "Date"], ["B1", "2021-06-01"]], "Before": older})
    got = Ingested({"leaks/a.xlsx": book}, ONE_YEAR)
    assert days(got.leaks.date) == ["2021-06-01"]
    assert "Before" in got.notes["sheets_not_read"]
