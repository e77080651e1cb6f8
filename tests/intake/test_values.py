"""Numbers, diameters, dates, words and units, each as people write them."""

import math

import pytest

from gasrisk.core.errors import InputError
from gasrisk.intake.logs.layouts import INVENTORY, LEAKS
from gasrisk.intake.stations.layouts import STATIONS
from gasrisk.intake.values.layout import Field, Layout
from tests.intake.helpers import days, read, text, xlsx

LINES = Layout(
    "pipelines",
    "transmission/pipelines",
    "",
    (
        Field("pipeline", "id", "", required=True),
        Field("pressure_mpa", "number", "", headers=("давление",)),
        Field("from_km", "length", ""),
        Field("rupture_rate_per_km_yr", "number", ""),
        Field("x", "number", ""),
        Field("soil", "word", "", values=(("clay", "глина"),)),
    ),
)


def lengths(values, header="length_m", delimiter=",", **settings):
    rows = [["diameter_mm", header], *([108, value] for value in values)]
    return read(INVENTORY, text(rows, delimiter), **settings).length_m.tolist()


def dates(*values, header="date", **settings):
    rows = [[header, "diameter_mm"], *([value, 108] for value in values)]
    return days(read(LEAKS, text(rows), **settings).date)


@pytest.mark.parametrize(
    ("values", "header", "delimiter", "expected"),
    [
        (["43 581", "43\u00a0581,5", "7"], "length_m", ";", [43581, 43581.5, 7]),
        (["1,234.5", "43,581"], "length_m", ",", [1234.5, 43581]),
        (["1.234,5", "43.581"], "length_m", ";", [1234.5, 43581]),
        (["43,581", "900"], "length_m", ",", [43581, 900]),
        (["43,581", "4,14"], "Протяженность, км", ";", [43581, 4140]),
        (["43,581"], "Довжина (км)", "\t", [43581]),
        (["43.581"], "length_km", ",", [43581]),
        (["1'234", "1e3", "+5", ".5"], "length_m", ",", [1234, 1000, 5, 0.5]),
        (["1000"], "Length (ft)", ",", [304.8]),
        (["2"], "LENGTH IN MILES", ",", [3218.688]),
        (["1,5 км", "20 м"], "Длина", ";", [1500, 20]),
        (["1.5 km", "20"], "length_m", ",", [1500, 20]),
    ],
)
def test_lengths(values, header, delimiter, expected):
    assert lengths(values, header, delimiter) == expected


@pytest.mark.parametrize(("value", "delimiter"), [("1,234", "\t"), ("1,234", ";"), ("1.234", ";")])
def test_a_number_that_reads_two_ways_is_settled_only_by_the_setting(value, delimiter):
    with pytest.raises(InputError, match=r"(?s)file.csv, row 3, column length_m.*decimal: "):
        lengths(["7", value], delimiter=delimiter)
    readings = [lengths([value], delimiter=delimiter, decimal=mark)[0] for mark in ".,"]
    assert sorted(readings) == [1.234, 1234]


def test_a_stored_number_is_never_taken_for_thousands():
    book = xlsx({"a": [["diameter_mm", "length_m"], [108, 1.234], [108, "2,5"], [108, "1.500,5"]]})
    assert read(INVENTORY, book, decimal=",").length_m.tolist() == [1.234, 2.5, 1500.5]


@pytest.mark.parametrize("value", ["12 34", "1,23,4", "-5", "inf", "1e999", "5 kg", "", "1-2"])
def test_what_is_no_length_is_refused(value):
    with pytest.raises(InputError, match="row 3, column length_m"):
        lengths(["1", value])


def test_a_length_needs_a_unit():
    with pytest.raises(InputError, match=r'(?s)column Length names no unit.*length_m: "\.\.\."'):
        lengths(["5"], "Length")
    assert lengths(["5"], "Length", units={"length_m": "км"}) == [5000]
    assert lengths(["5"], "Shape", columns={"length_m": "Shape"}) == [5]
    assert lengths(["5"], "GIS, km", columns={"length_m": "GIS, km"}) == [5000]


@pytest.mark.parametrize(
    ("written", "diameter_mm", "wall_mm"),
    [
        ("108x4", 108, 4),
        ("108×4", 108, 4),
        ("159х4,5", 159, 4.5),
        ("159 Х 4.5 мм", 159, 4.5),
        ("Ø108", 108, None),
        ("ø 57*3", 57, 3),
        ("Ду100", 100, None),
        ("Ду-50", 50, None),
        ("DN 100", 100, None),
        ('4"', 101.6, None),
        ('1 1/4"', 31.75, None),
        ("1¼″", 31.75, None),
        ('3/4"', 19.05, None),
        ("NPS 6", 152.4, None),
        ("1 020", 1020, None),
        ("0,11 м", 110, None),
        ("0", None, None),
        ("н/д", None, None),
        ("", None, None),
    ],
)
def test_diameters(written, diameter_mm, wall_mm):
    row = read(LEAKS, text([["date", "diameter_mm"], ["2020-01-01", written]])).iloc[0]
    found = [None if math.isnan(value) else value for value in (row.diameter_mm, row.wall_mm)]
    assert found == [diameter_mm, wall_mm]


@pytest.mark.parametrize("written", ["0.11", "4", "-108", "108x60", "100/150", "11/4", "50000"])
def test_an_unlikely_diameter_is_questioned(written):
    with pytest.raises(InputError, match="row 2, column diameter_mm"):
        read(LEAKS, f"date,diameter_mm\n2020-01-01,{written}\n")


def test_a_diameter_follows_its_header_and_inches_are_not_taken_for_millimetres():
    assert read(LEAKS, "Diameter (in)\n2\n1 1/2\nDN 80\n").diameter_mm.tolist() == [50.8, 38.1, 80]
    assert read(LEAKS, "Диаметр, м\n0.11\n").diameter_mm.tolist() == [110]
    with pytest.raises(InputError, match=r"units:\s+diameter_mm: .in."):
        read(LEAKS, "Diameter\n12\n16\n")


@pytest.mark.parametrize(
    "written",
    [
        "2020-03-04",
        "2020/03/04 00:00:00+00",
        "2020-03-04T23:30:00-05:00",
        "2020-03-04T01:02:03.456Z",
        "04.03.2020",
        "4.3.20",
        "04.03.2020 г.",
        "04.03.2020 14:05",
        "4 March 2020",
        "March 4th, 2020 2:05 PM",
        "Wed, 04 Mar 2020 10:00:00 GMT",
        "04-Mar-20",
        "4 марта 2020 г.",
        "4 березня 2020 р.",
        "20200304",
        "43894",
        "43894.75",
        "1583280000000",
    ],
)
def test_dates(written):
    assert dates(written) == ["2020-03-04"]


def test_one_date_settles_the_order_of_its_column():
    assert dates("04/03/2020", "13/03/2020") == ["2020-03-04", "2020-03-13"]
    assert dates("04/03/2020", "03/13/20 8:00") == ["2020-04-03", "2020-03-13"]
    assert dates("04/03/2020", header="Date (mm/dd/yyyy)") == ["2020-04-03"]
    assert dates("04/04/2020", "01.02.98") == ["2020-04-04", "1998-02-01"]


@pytest.mark.parametrize(
    "values",
    [("04/03/2020", "05/06/2020"), ("15-03-21",), ("03/13/2020", "14/03/2020", "15/03/2020")],
)
def test_an_open_order_is_not_guessed(values):
    with pytest.raises(InputError, match=r"(?s)file.csv, row 2, column date.*date_order: "):
        dates(*values)


def test_the_setting_names_the_order_and_leaves_iso_dates_alone():
    assert dates("04/03/05", "2020-03-04", date_order="day_first") == ["2005-03-04", "2020-03-04"]
    assert dates("04/03/05", "2020-03-04", date_order="month_first") == ["2005-04-03", "2020-03-04"]
    assert dates("04/03/05", date_order="year_first") == ["2004-03-05"]


@pytest.mark.parametrize("written", ["31.02.2020", "03.13.2020", "01.01.202", "7", "soon", "0.0.1"])
def test_what_is_no_date_is_refused(written):
    with pytest.raises(InputError, match="row 2, column date"):
        dates(written)


def test_a_bare_year_among_dates_is_only_a_year():
    log = read(LEAKS, "date,diameter_mm\n2015,108\n03.2016,108\n")
    assert (days(log.date), log.year.tolist()) == ([None, "2016-03-01"], [2015, 2016])


def test_a_long_column_of_distinct_times_reads_as_a_short_one():
    rows = [
        f"2020-03-0{n % 9 + 1} 10:{n // 1000:02}:00.{n % 1000:03},108,{n}" for n in range(45_000)
    ]
    log = read(LEAKS, "\n".join(["date,diameter_mm,id", *rows, ",,Total"]))
    assert log.date.dt.day.tolist() == [n % 9 + 1 for n in range(45_000)]
    assert log.id.tolist() == [str(n) for n in range(45_000)]


@pytest.mark.parametrize("count", ["2.7", "-1", "−1", "many", "1e30", ""])
def test_a_count_is_whole_and_not_negative(count):
    with pytest.raises(InputError, match="row 2, column count"):
        read(LEAKS, f"year,diameter_mm,count\n2020,108,{count}\n")


def test_spellings_of_a_word_come_together():
    materials = ["PE", "pe ", "Polyethylene", "ПЭ 100", "поліетилен", "Сталь 20", "Cтaль", "Lead"]
    log = read(LEAKS, text([["diameter_mm", "material"], *([108, m] for m in materials)]))
    assert log.material.tolist() == ["polyethylene"] * 5 + ["steel"] * 2 + ["lead"]
    log = read(
        LEAKS,
        "diameter_mm,cause\n57,КОРРОЗИЯ\n57,Корозія\n57,K1\n",
        values={"cause": {"k1": "weld"}},
    )
    assert log.cause.tolist() == ["corrosion", "corrosion", "weld"]


def test_identifiers_stay_text():
    names = ["007", "7", "7.0", "NA", "1e3", "Южный", "Total Energies"]
    assert read(STATIONS, text([["station"], *zip(names)])).station.tolist() == names
    book = xlsx({"a": [["station"], [7], ["007"], [1.25], ["Южныи\u0306"]]})
    assert read(STATIONS, book).station.tolist() == ["7", "007", "1.25", "Южный"]


def test_test_intervals():
    content = "ГРП;Периодичность проверки ПСК, мес\nA;6\nB;never\nC;0\n"
    assert read(STATIONS, content).relief_valve_test_interval_yr.tolist() == [0.5, math.inf, 0]


@pytest.mark.parametrize(
    ("header", "name", "expected"),
    [
        ("Pressure (bar)", "pressure_mpa", 1),
        ("pressure_kpa", "pressure_mpa", 0.01),
        ("Давление, кгс/см²", "pressure_mpa", 0.980665),
        ("From, m", "from_km", 0.01),
        ("rupture_rate_per_1000_km_yr", "rupture_rate_per_km_yr", 0.01),
        ("x, m", "x", 10),
    ],
)
def test_any_table_converts_the_unit_in_a_header(header, name, expected):
    frame = read(LINES, f"pipeline;{header};soil\nA;10;Глина\nB;-10;Peat\n")
    assert frame[name].tolist() == pytest.approx([expected, -expected])
    assert frame.soil.tolist() == ["clay", "peat"]


@pytest.mark.parametrize(
    "header", ["Pressure (km)", "Pressure (bara)", "pressure", "rupture_rate_per_furlong", "x, km"]
)
def test_a_unit_that_does_not_fit_is_refused(header):
    with pytest.raises(InputError, match=r"row 1, column .*unit"):
        read(LINES, f"pipeline;{header}\nA;10\n")


@pytest.mark.parametrize(
    ("header", "length_m"),
    [("L, тыс. м", 3000), ("Length (thousands), m", 3000), ("Length (1000 ft)", 914.4)],
)
def test_a_scale_beside_a_unit_is_applied(header, length_m):
    assert lengths(["3"], header, columns={"length_m": header}) == pytest.approx([length_m])


def test_a_scale_with_no_unit_is_not_ignored():
    with pytest.raises(InputError, match="has a scale"):
        lengths(["3"], "Length (thousands)")


def test_a_faulty_short_row_among_the_data_is_no_note():
    with pytest.raises(InputError, match="row 2, column diameter_mm"):
        read(LEAKS, "date,diameter_mm,street\n,large,High St\n2020-01-01,57,Low St\n")


@pytest.mark.parametrize("padded", [" ГРП", "ГРП ", "\u00a0ГРП", "ГРП\u00a0", "ГРП\u202f"])
def test_a_long_column_of_names_is_trimmed_and_its_total_found(padded):
    names = [f"ул. {n}" for n in range(25_000)]
    rows = ["station,flats", *(f"{name},1" for name in (*names, padded, "Усього"))]
    assert read(STATIONS, "\n".join(rows)).station.tolist() == [*names, "ГРП"]
