"""Tables whose meaning is clear, though they are not one plain row a leak or a pipe."""

import pytest

from gasrisk.core.errors import InputError
from gasrisk.intake.values.layout import Field, Layout
from tests.intake.helpers import Ingested, days, read, remedy, xlsx

LOG = "Date,Diameter (mm)\n2020-01-15,108\n"


def leaks(content, **settings):
    got = Ingested({"leaks/a.csv": content}, leaks=settings)
    assert [code for code in got.asked if not code.startswith("log_")] == []  # the window is wide
    return got.leaks


def km(content, **settings):
    got = Ingested({"inventory/a.csv": content}, inventory=settings)
    assert got.asked == []
    return got.inventory.length_m.sum() / 1000


@pytest.mark.parametrize(
    ("text", "size_mm", "material"),
    [
        ("г/п н.д. Ду 50 ст.", 50, "steel"),
        ('2" PE', 50.8, "polyethylene"),
        ("4 IPS", 101.6, "unknown"),
        ("8-inch cast iron", 203.2, "cast iron"),
        ("1 1/4 in. plastic", 31.75, "plastic"),
        ("ПЭ100 SDR11 110х10", 110, "polyethylene"),
        ("ПЭ 63", 63, "polyethylene"),
        ("219 ст", 219, "steel"),
        ("сталевий газопровід Ø159, L=12 м", 159, "steel"),
        ("Ду100, свищ 5 мм", 100, "unknown"),
        ("180mm MDPE", 180, "polyethylene"),
    ],
)
def test_a_size_among_words(text, size_mm, material):
    for header in ("Диаметр", "Характеристика"):
        got = leaks(f"Дата\t{header}\n01.02.2020\t{text}\n")
        assert (got.diameter_mm[0], got.material[0]) == (pytest.approx(size_mm), material)


@pytest.mark.parametrize("text", ["ПЭ 100", "ст. 20", "Ду50 и Ду100", "ул. Мира 57", "дом 108"])
def test_words_with_no_one_size_are_refused(text):
    with pytest.raises(InputError, match="is not a diameter"):
        leaks(f"Дата;Диаметр, мм\n01.02.2020;{text}\n")


@pytest.mark.parametrize("hole", ["Диаметр повреждения, мм", "Leak size (mm)", "Діаметр (отвору)"])
def test_a_holes_diameter_is_not_the_pipes(hole):
    assert leaks(f"Дата;Труба;{hole}\n01.02.2020;Ду100;15\n").diameter_mm.tolist() == [100]


@pytest.mark.parametrize(
    ("text", "day"),
    [
        ("04-05.04.2015", "2015-04-04"),
        ("30-02.04.2015", "2015-03-30"),
        ("30-01.03.2015", "2015-03-30"),
        ("30.12 – 02.01.2016", "2015-12-30"),
        ("22.10.2015-24.10.2015", "2015-10-22"),
        ("с 22.10.2015 по 24.10.2015", "2015-10-22"),
        ("2015-10-22 - 2015-10-24", "2015-10-22"),
        ("4-5 марта 2020", "2020-03-04"),
        ("March 4-5, 2020", "2020-03-04"),
        ("18.03.2016 10ч15м", "2016-03-18"),
    ],
)
def test_a_range_of_dates_is_its_first_day(text, day):
    assert days(leaks(f"Дата;Диаметр\n{text};108\n").date) == [day]


@pytest.mark.parametrize(
    "content",
    [
        "Число;Месяц;Год;Диаметр\n16;марта;2015;108\n",
        "Year;Month;Day;Diameter\n2015;3;16;108\n",
        "Дата;;;Диаметр\nчисло;месяц;год;\n16;3;2015;108\n",
        "Рік;Дата;Діаметр\n2015;16.03;108\n",
        "Год;Дата;Диаметр\n2015;16 марта;108\n",
    ],
)
def test_a_date_over_several_columns(content):
    assert days(leaks(content).date) == ["2015-03-16"]


def test_day_and_month_on_sheets_named_by_year():
    head = ["Дата", "Диаметр"]
    book = xlsx({"2015": [head, ["16.03", 57], [12.1, 57]], "2016 г.": [head, [9.01, 57]]})
    got = Ingested({"leaks/a.xlsx": book})
    assert sorted(days(got.leaks.date)) == ["2015-03-16", "2015-10-12", "2016-01-09"]
    assert "name of the sheet" in got.notes["read_as"]


def test_the_time_of_day_is_kept():
    fields = Field("date", "date", ""), Field("time_of_day_h", "time", "", headers=("time",))
    layout = Layout("leaks", "leaks/", "", fields)
    own = read(layout, "date\n2020-01-02 14:30\n2020-01-03T06:00:36Z\n2020-01-04 12:15 AM\n")
    assert own.time_of_day_h.tolist() == pytest.approx([14.5, 6.01, 0.25])
    apart = read(layout, "date;time\n02.01.2020;14-30\n03.01.2020;2:30 pm\n04.01.2020;night\n")
    assert apart.time_of_day_h.fillna(-1).tolist() == [14.5, 14.5, -1]


@pytest.mark.parametrize("mark", ["-//-", '-"-', "то же", "〃", "Ditto", "— » —"])
def test_a_ditto_mark_repeats_the_cell_above(mark):
    got = leaks(f"Дата;Диаметр\n01.02.2020;57\n{mark};108\n03.02.2020;{mark}\n04.02.2020;{mark}\n")
    assert got.diameter_mm.tolist() == [57, 108, 108, 108]
    assert days(got.date)[1] == "2020-02-01"


@pytest.mark.parametrize(
    "years",
    [
        "2018;2019*;2020",
        "2018;2019¹;2020 (12 мес.)",
        "2018/19;2019/20;2020/21",
        "FY2018;FY2019;FY 2020",
        "за 2018 г.;за 2019 г.;за 2020 г.",
        "Leaks 2018;Leaks 2019;Leaks 2020",
    ],
)
def test_the_years_of_a_cross_table(years):
    got = leaks(f"Диаметр;{years}\n57;1;2;4\n")
    assert dict(zip(got.year, got["count"], strict=True)) == {2018: 1, 2019: 2, 2020: 4}


def test_a_column_of_financial_years():
    assert leaks("Year,Diameter,Leaks\n2015/16,57,2\n2016-2017,57,3\n").year.tolist() == [
        2015,
        2016,
    ]


def test_a_unit_beside_each_value():
    got = leaks("Date,DIAMETER,DIAM_UNIT\n2020-01-01,12,in\n2020-01-02,250,mm\n")
    assert got.diameter_mm.tolist() == [304.8, 250]
    assert km("Диаметр;Протяженность;Ед. изм.\n57;500;м\n108;2;км\n") == 2.5


@pytest.mark.parametrize(
    ("header", "value", "expected"),
    [("Footage", 1000, 0.3048), ("Miles of Main", 2, 3.218688), ("Газопроводы, км", 3, 3)],
)
def test_a_length_named_by_its_unit(header, value, expected):
    assert km(f"Diameter;{header}\n108;{value}\n") == pytest.approx(expected)


@pytest.mark.parametrize(
    "content",
    [
        "Диаметр;Протяженность, км;;\n;подземные;надземные;всего\n57;15;10;25\n",
        "Диаметр;Протяженность, км;;\n;н.д.;с.д.;в.д.\n57;15;-;10\n",
        "Диаметр;Протяженность, км;\n;всего;в т.ч. подземные\n57;25;10\n",
        "Діаметр;Довжина підземних, км;Довжина надземних, м\n57;15;10000\n",
        "Diameter;Length (km) urban;Length (km) rural\n57;25;\n",
        "Диаметр;Протяженность, км;Протяженность подземных, км\n57;25;10\n",
    ],
)
def test_a_length_split_over_columns(content):
    assert km(content) == 25


@pytest.mark.parametrize(
    "rows",
    [
        "Low;;30\na;57;10\nb;108;20\nMedium;;70\nc;159;45\nd;219;25",
        "a;57;10\nb;108;20\nLow;;30\nc;159;45\nd;219;25\nMedium;;70",
        "Town;;100\nLow;;30\na;57;10\nb;108;20\nMedium;;70\nc;159;70",
        "all;57;30\na;;10\nb;;20\nall;108;70\nc;;45\nd;;25",
        "Town;;100\na;57;60\nb;108;40\nTotal;;100",
        "x;57;60\nof which buried;57;20\nx;108;40\nв т.ч. подземные;108;40",
        "x;57;60\nу т.ч. підземні;57;20\nнадземні;57;40\nx;108;40",
        "x;57;60\nв том числе:;;\nподземные;57;20\nнадземные;57;40\nx;108;40",
        "x;57;60\nx;108;40\nИтого;;100\nиз них сталь;;70\nполиэтилен;;25",
        "Всего;;100\nв т.ч.;57;60\n;108;40",
        "x;57;50\nx;108;25\nx;159;25",
        "x;57;25\nx;;25\nx;159;25\nx;219;25",
    ],
)
def test_no_pipe_counts_twice(rows):
    assert km(f"Name;Diameter;Length (km)\n{rows}\n") == 100


def test_sums_can_be_counted_after_all():
    content = "Name;Diameter;Length (km)\nx;57;60\nof which buried;57;20\n"
    assert km(content, leave_out={"sum_rows": False}) == 80


def test_one_failure_merged_over_three_rows():
    rows = [["No.", "Date", "Diameter", "Work done"]]
    for number in (1, 2):
        rows += [[number, "2020-01-15", 57, "dig"], [None] * 3 + ["weld"], [None] * 3 + ["coat"]]
    merges = [(top, column, top + 2, column) for top in (1, 4) for column in range(3)]
    got = Ingested({"leaks/a.xlsx": xlsx({"a": rows}, merges)})
    assert (len(got.leaks), got.asked) == (2, [])
    assert got.excluded == [(row, "duplicate") for row in (3, 4, 6, 7)]


@pytest.mark.parametrize(
    "header",
    [
        "Дата;Диаметр;Пострадавшие;\n;;кол-во;Ф.И.О.",
        ";Газопровод;Использовано;\nДата;Диаметр;количество;марка",
        "Дата;Диаметр;Кол-во, чел.;Бригада",
        "Date;Diameter;Number of customers affected by the leak;Crew",
    ],
)
def test_a_count_of_something_else_is_neither_read_nor_proposed(header):
    got = Ingested({"leaks/a.csv": f"{header}\n01.02.2020;57;3;\n02.02.2020;57;0;\n"})
    assert (got.leaks["count"].sum(), got.notes) == (2, {})


def test_headers_that_only_mention_leaks_are_no_counts():
    got = leaks("Диаметр;Место утечки;Класс утечки;Вид утечки\n57;стык;2;свищ\n57;тело;2;свищ\n")
    assert got["count"].sum() == 2


def test_an_export_of_1c():
    content = (
        "Отбор: Вид заявки Равно Утечка\n\nДатаОбнаружения;Объект.Диаметр;Пометка удаления\n"
        "16.03.2015 0:00:00;108;Нет\n02.04.2015 0:00:00;57;Да\n"
    )
    assert leaks(content).diameter_mm.tolist() == [108]
    assert len(leaks(content, keep={"Пометка удаления": ["Да", "Нет"]})) == 2


@pytest.mark.parametrize(
    ("header", "sizes", "expected"),
    [
        ("Diameter", (6, 6, 8, 12, 60), 152.4),
        ("Size (cm)", (150, 150, 450), 150),
        ("Size (cm)", (150, 200), 150),
        ("Diameter (mm)", (0.108, 0.219), 108),
    ],
)
def test_the_unit_that_an_error_proposes_gives_the_right_size(header, sizes, expected):
    files = {"leaks/a.csv": f"Date,{header}\n" + "".join(f"2020-01-15,{d}\n" for d in sizes)}
    with pytest.raises(InputError) as error:
        Ingested(files)
    assert "max_unreadable_share" not in str(error.value)
    assert Ingested(files, **remedy(error)).leaks.diameter_mm[0] == expected


def test_dropping_most_of_a_log_is_never_advised():
    with pytest.raises(InputError, match="2 of 3 rows") as error:
        leaks(LOG + "soon,57\nlater,57\n")
    assert "max_unreadable_share" not in str(error.value)


def test_a_missing_column_names_the_real_header_and_the_other_sheets():
    with pytest.raises(InputError, match="Row 1 has: Id, Class"):
        km("Id,Class,Extent,Made\n1,C,long,2001\n2,D,short,2003\n")
    book = xlsx({"Key": [["Name", "Meaning"]], "Data": [["BORE", "EXTENT"], [100, "far"]]})
    with pytest.raises(InputError, match=r"in sheet Data.*another sheet \(Key\)"):
        Ingested({"inventory/a.xlsx": book})


def test_file_and_folder_names_as_windows_and_macos_leave_them():
    files = {
        "Leaks/Стары\u0438\u0306.csv": "date,diameter_mm\n03/04/2020,108\n",
        "Leaks/a.csv:Zone.Identifier": "[ZoneTransfer]\nZoneId=3\n",
        "Leaks/a.csv\uf03aZone.Identifier": "[ZoneTransfer]\nZoneId=3\n",
    }
    got = Ingested(files, leaks={"files": {"Старый.csv": {"date_order": "day_first"}}})
    assert (days(got.leaks.date), got.notes) == (["2020-04-03"], {})


def test_stock_takes_across_the_top():
    content = "Протяженность, км;;\nДиаметр;на 01.01.2019;на 01.01.2020\n57;10;11\n"
    got = Ingested({"inventory/a.csv": content})
    assert (got.inventory.year.tolist(), got.asked) == ([2019, 2020], [])
