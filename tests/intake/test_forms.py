"""Files and sheets as they are kept: formats, titles, merged cells, totals, cross-tables."""

import datetime as dt
import io

import openpyxl
import pytest

from gasrisk.core.errors import InputError
from gasrisk.intake.files import limits
from tests.intake.helpers import Ingested, days, ods, text, xls, xlsx

BOOKS = pytest.mark.parametrize("book", [xlsx, xls, ods])
LOG = "date,diameter_mm\n2020-01-01,108\n"


def by_size_and_year(leaks):
    return leaks.groupby(["diameter_mm", "year"])["count"].sum().to_dict()


def test_a_dispatchers_log():
    content = (
        "sep=;\r\n;Журнал утечек, 2020 г.;;;\r\n;;;;\r\n"
        ";№ п/п;ДАТА ОБНАРУЖЕНИЯ;Диаметр газопровода, мм;Примечание\r\n"
        ";1;2;3;4\r\n"
        ";Январь 2020;;;\r\n"
        ';1;05.01.2020;108х4;"всего два свища;\r\nзаварены"\r\n'
        "\r\n"
        ";Итого за январь;;;1\r\n"
        ";№ п/п;ДАТА ОБНАРУЖЕНИЯ;Диаметр газопровода, мм;Примечание\r\n"
        ";2;07.02.2020;;Всего\r\n"
        ";;Всього:;;2\r\n"
        ";;Начальник службы;;Иванов\r\n"
    )
    got = Ingested({"leaks/log.csv": content.encode("cp1251"), "leaks/~$log.xlsx": b"\0lock"})
    assert days(got.leaks.date) == ["2020-01-05", "2020-02-07"]
    assert got.excluded == [
        (4, "repeated header"),
        (5, "heading or note"),
        (8, "totals row"),
        (9, "repeated header"),
        (11, "totals row"),
        (12, "heading or note"),
    ]
    assert got.input_files[["rows_read", "rows_used"]].to_numpy().tolist() == [[8, 2]]
    assert set(got.notes) == {"rows_taken_for_notes"}


@pytest.mark.parametrize("last", ["Total,300", "ИТОГО:,300", "Разом по місту,300", ",300"])
def test_a_totals_row_is_never_data(last):
    got = Ingested({"inventory/a.csv": f"diameter_mm,length_m\n57,100\n108,200\n{last}\n"})
    assert got.inventory.length_m.tolist() == [100, 200]
    assert got.excluded == [(4, "totals row")]


def test_a_last_row_of_unknown_size_is_data():
    got = Ingested({"inventory/a.csv": "diameter_mm,length_m\n57,100\n108,200\n,250\n"})
    assert got.inventory.length_m.sum() == 550


@BOOKS
def test_a_merged_cell_holds_for_each_row_and_a_merged_count_adds_once(book):
    rows = [
        ["Утечки"],
        ["Год", "Диаметр", "Количество"],
        [None, "мм", "шт."],
        [2019, 57, 2],
        [None, 108, 3],
        [2020, 57, 4],
        [2021, None, None],
    ]
    merges = [(0, 0, 0, 2), (1, 0, 2, 0), (3, 0, 4, 0), (5, 1, 6, 1), (5, 2, 6, 2)]
    got = Ingested({"leaks/a": book({"Лист1": rows}, merges)})
    expected = {(57, 2019): 2, (108, 2019): 3, (57, 2020): 4, (57, 2021): 0}
    assert by_size_and_year(got.leaks) == expected


def test_fill_down_stands_in_for_merges_lost_in_a_csv():
    files = {"leaks/a.csv": "year,diameter_mm,count\n2019,57,2\n,108,3\n"}
    assert "fill_down" in Ingested(files).notes["rows_undated"]
    assert Ingested(files, leaks={"fill_down": ["year"]}).leaks.year.tolist() == [2019, 2019]


@BOOKS
def test_a_sheet_a_year(book):
    header = ["Діаметр, мм", "Кількість"]
    sheets = {
        "Опис": [["текст"]],
        "2019": [header, [57, 2]],
        "2020 р.": [header, [57, 2], ["Всього", 2]],
    }
    got = Ingested({"leaks/a": book(sheets)})
    assert by_size_and_year(got.leaks) == {(57, 2019): 2, (57, 2020): 2}
    assert got.excluded_rows[["file", "sheet", "row"]].to_numpy().tolist() == [
        ["leaks/a", "2020 р.", 3]
    ]
    assert "Опис" in got.notes["sheets_not_read"]


def test_no_sheet_is_lost_or_doubled():
    log = [["date", "diameter_mm"], [dt.date(2019, 1, 1), 57]]
    misspelt = [["date", "bore"], [dt.date(2020, 1, 1), 57]]
    got = Ingested({"leaks/a": xlsx({"2019": log, "2020": misspelt})})
    assert got.answered("column_unread").leaks.diameter_mm.tolist() == [57, 57]
    files = {"leaks/a": xlsx({"log": log, "sums": [["diameter_mm", "count"], [57, 1]]})}
    with pytest.raises(InputError, match=r"sheets: \["):
        Ingested(files)
    assert len(Ingested(files, leaks={"sheets": ["Log"]}).leaks) == 1


def test_a_hidden_sheet_is_named_and_not_read():
    sheets = {"new": [["diameter_mm"], [57]], "old": [["diameter_mm"], [108]]}
    got = Ingested({"leaks/a": xlsx(sheets, hidden=["old"])})
    assert got.leaks.diameter_mm.tolist() == [57]
    assert "old" in got.notes["sheets_not_read"]


@pytest.mark.parametrize(
    "header",
    ["Диаметр;2019;2020 г.;2021;Всего", "Диаметр, мм;Количество утечек;;;Всего\n;2019;2020;2021;"],
)
def test_a_cross_table(header):
    content = f"{header}\n57;1;-;;1\n108;;3;;3\nИтого;1;3;;4\n"
    got = Ingested({"leaks/a.csv": content}, window={})
    expected = {(57, 2019): 1, (57, 2020): 0, (108, 2019): 0, (108, 2020): 3}
    assert by_size_and_year(got.leaks) == expected
    assert days(got.leak_window.iloc[0, :2]) == ["2019-01-01", "2020-12-31"]
    assert got.input_files.rows_used[0] == 4


def test_a_cross_table_of_lengths_takes_its_unit_from_the_title():
    table = "diameter;2019;2020\n108;1,5;2\n"
    got = Ingested({"inventory/a.csv": f"Протяженность газопроводов, км\n{table}"})
    assert got.inventory[["year", "length_m"]].to_numpy().tolist() == [[2019, 1500], [2020, 2000]]
    with pytest.raises(InputError, match="names no unit"):
        Ingested({"inventory/a.csv": table})


@pytest.mark.parametrize("folders", [["leaks"], ["inventory"], ["leaks", "inventory"]])
def test_one_sheet_with_lengths_and_counts(folders):
    content = (
        "Таблица 1\nДиаметр газопровода, мм\tПротяженность газопроводов L, м\t"
        "Количество утечек n, шт.\tУдельный параметр потока отказов w, 1/(м·год)\n"
        "57×3\t5 512\t5\t58,6\n159×4,5\t28 866\t13\t29,1\n219×6\t100\t\t\nИтого\t34 478\t18\t\n"
    )
    got = Ingested({f"{folder}/table.txt": content for folder in folders})
    assert got.leaks["count"].tolist() == [5, 13, 0]
    assert got.inventory.length_m.tolist() == [5512, 28866, 100]
    assert got.inventory.wall_mm.tolist() == [3, 4.5, 6]
    assert set(got.notes) <= {"two_tables_in_one_file"}


def test_a_sheet_of_pipes_beside_the_log_is_the_inventory():
    sheets = {
        "log": [["date", "diameter_mm"], [dt.date(2019, 1, 1), 57]],
        "pipes": [["diameter_mm", "length_m"], [57, 10], [108, 20]],
    }
    got = Ingested({"leaks/a.xlsx": xlsx(sheets)})
    assert (len(got.leaks), got.inventory.length_m.sum()) == (1, 30)
    assert "sheets_not_read" not in got.notes


@pytest.mark.parametrize("encoding", ["cp1251", "cp866", "koi8-r", "utf-16", "utf-16-be"])
def test_upper_case_cyrillic_under_english_headers(encoding):
    content = "station,component,date\nГРП-1,ПСК,2020-01-01\n".encode(encoding)
    got = Ingested({"station_failures/a.csv": content}).station_failures
    assert (got.station[0], got.component[0]) == ("ГРП-1", "relief_valve")


def test_a_guessed_encoding_is_said_and_can_be_set():
    files = {"stations/a.csv": "station\nMühlenstraße\n".encode("cp1252")}
    assert "encoding_guessed" in Ingested(files).notes
    got = Ingested(files, stations={"encoding": "cp1252"})
    assert (got.stations.station[0], got.notes) == ("Mühlenstraße", {})


def test_short_rows_keep_their_place_and_long_ones_are_unreadable():
    content = "diameter_mm,wall_mm,cause\n57\n\n108,4,weld\n159,4,5,\n76,3,weld\n89,x,weld\n"
    with pytest.raises(InputError, match=r"(?s)row 5: it has more cells.*row 7, column wall_mm"):
        Ingested({"leaks/a.csv": content})
    got = Ingested({"leaks/a.csv": content}, leaks={"max_unreadable_share": 0.4})
    assert got.leaks.diameter_mm.tolist() == [57, 108, 76]
    assert got.excluded == [(5, "unreadable"), (7, "unreadable")]
    assert "2 of 5" in got.notes["unreadable_rows"]
    with pytest.raises(InputError, match=r"\(0.4\).*max_unreadable_share"):
        Ingested({"leaks/a.csv": content}, leaks={"max_unreadable_share": 0.39})


@pytest.mark.parametrize("before", [0, 300])
@pytest.mark.parametrize("closing", ["", '"'])
def test_a_stray_quote_does_not_swallow_rows(before, closing):
    rows = ["57,ok"] * before + ['57,"open', "108,weld", f"159,4{closing}", "76,weld"]
    with pytest.raises(InputError, match=f"quote mark .* in row {before + 2} "):
        Ingested({"leaks/a.csv": "\n".join(["diameter_mm,cause", *rows])})


def test_errors_are_summarised():
    with pytest.raises(InputError, match="and 995 more rows") as error:
        Ingested({"leaks/a.csv": LOG + "2020-01-01,0.11\n" * 1000})
    assert len(str(error.value).splitlines()) == 7


def test_a_date_or_count_that_goes_unread_is_not_passed_over():
    files = {"leaks/a.csv": "Дата выезда бригады,diameter_mm,Количество свищей\n01.02.2020,57,2\n"}
    assert Ingested(files).question("column_uncertain").values["header"] == "Дата выезда бригады"
    got = Ingested(files, leaks={"columns": {"date": "дата выезда бригады"}})
    assert "Количество свищей" in got.notes["column_not_read"]


def test_two_columns_for_one_field():
    with pytest.raises(InputError, match="two columns for date"):
        Ingested({"leaks/a.csv": "date,date,diameter_mm\n2020-01-01,2020-01-02,57\n"})
    got = Ingested({"leaks/a.csv": "Ду;Наружный диаметр, мм\n100;108\n"})
    assert got.leaks.diameter_mm[0] == 108
    assert "column_chosen" in got.notes


def test_filters_come_before_faults_and_files_have_their_own_settings():
    files = {
        "leaks/new.csv": "date,diameter_mm,Type\n01/02/2021,57,main \nbad,57,SERVICE\n",
        "leaks/old/us.csv": "When,diameter_mm,Type\n01/02/2020,57,Main\n",
    }
    own = {"us*": {"date_order": "month_first", "columns": {"date": "When"}}}
    got = Ingested(files, leaks={"keep": {"type": "MAIN"}, "date_order": "day_first", "files": own})
    assert days(got.leaks.date) == ["2020-01-02", "2021-02-01"]
    assert got.excluded == [(3, "filtered")]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"columns": {"dat": "date"}}, "Did you mean 'date'"),
        ({"columns": {"cause": "Cause"}}, "has no column 'Cause'"),
        ({"drop": {"status": ["x"]}}, "has no column 'status'"),
        ({"keep": {"diameter_mm": ["57"]}}, "none would be kept. It holds: 108"),
        ({"units": {"diameter_mm": "bar"}}, "does not fit"),
        ({"files": {"b.csv": {}}}, "no file fits"),
    ],
)
def test_a_setting_that_names_nothing_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        Ingested({"leaks/a.csv": LOG}, leaks=settings)


def test_no_file_is_passed_over_in_silence():
    names = ["network/my_mains.csv", "transmission/x.csv", "leak/a.csv", "leaks/a.csv.bak"]
    got = Ingested(dict.fromkeys([*names, "leaks/key.pdf", "leaks/.gitkeep"], LOG))
    assert all(name in got.notes["files_not_read"] for name in names)
    assert "key.pdf" in got.notes["documents_not_read"]


def tall_and_wide():
    return xlsx({"a": [[1] * 1900, *[[1]] * 27_000]})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"PK\x03\x04broken", "cannot be opened as a workbook"),
        (b"PAR1broken", "cannot be opened as Parquet"),
        ("<html><table></table></html>", "holds HTML"),
        ("diameter_mm" + ",x" * 2000, "limit is 2,000"),
        (text([["diameter_mm", "note"], [57, "x" * 100_001]]), "100,000 characters"),
        (LOG + "2020-01-01,108\n" * 200 + "2020-01-01," + "x" * 9_000_000, "100,000 characters"),
        (tall_and_wide(), "50,000,000 cells"),
    ],
    ids=lambda value: value if len(value) < 40 and isinstance(value, str) else "",
)
def test_a_file_that_is_no_table_or_past_a_limit_is_refused(content, message):
    with pytest.raises(InputError, match=rf"leaks/a .*{message}"):
        Ingested({"leaks/a": content})


@pytest.mark.parametrize(
    ("limit", "message"), [("FILE_BYTES", "Split"), ("UNPACKED_BYTES", "unpacks")]
)
def test_limits_on_size(monkeypatch, limit, message):
    monkeypatch.setattr(limits, limit, 100)
    with pytest.raises(InputError, match=message):
        Ingested({"leaks/a": xlsx({"a": [["diameter_mm"], [57]]})})


def test_totals_known_only_by_their_sum_are_pointed_out():
    content = "diameter_mm,count\n57,1\n108,1\n,2\n"
    assert "row 4" in Ingested({"leaks/a.csv": content}).notes["row_taken_for_totals"]
    assert Ingested({"leaks/a.csv": content.replace("\n,", "\nunknown,")}).leaks["count"].sum() == 4


def test_a_name_that_starts_like_a_total_is_data():
    content = "street,diameter_mm,length_m\nTotal Road,57,1\nSum Lane,57,2\nИтого сталь,57,3\n"
    assert Ingested({"inventory/a.csv": content}).excluded == [(4, "totals row")]


@pytest.mark.parametrize("second", ["mm,-", "---,---", "-,km"])
def test_a_row_of_units_or_dashes_under_the_header(second):
    got = Ingested({"inventory/a.csv": f"diameter_mm,length_km\n{second}\n57,2\n"})
    assert got.inventory.length_m.tolist() == [2000]


def test_a_first_row_with_only_a_year_is_no_header():
    got = Ingested({"leaks/a.csv": "diameter_mm,year\n,2020\n57,2021\n"})
    assert got.leaks.year.tolist() == [2020, 2021]


def test_sums_under_an_unknown_header_are_pointed_out():
    assert (
        "Vsego" in Ingested({"leaks/a.csv": "diameter_mm,Vsego\n57,5\n"}).notes["column_not_read"]
    )


@pytest.mark.parametrize(("cell", "shown"), [("#DIV/0!", "#DIV/0!"), ("=C2*2", "#NOT CALCULATED")])
def test_a_failed_formula_is_not_an_empty_cell(cell, shown):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for row in (["diameter_mm", 2019, 2020], [57, cell, 1]):
        book.active.append(row)
    book.save(out)
    with pytest.raises(InputError, match=f"row 2.*{shown}"):
        Ingested({"leaks/a.xlsx": out.getvalue()})


def test_other_sheets_and_columns_do_not_pass_for_the_missing_table():
    log = [["date", "diameter_mm", "length_m"], [dt.date(2019, 1, 1), 57, 2]]
    assert Ingested({"leaks/a": xlsx({"log": log, "notes": [["text"]]})}).inventory.empty
    pipes = [["diameter_mm", "length_m", "count"], [57, 2, 9]]
    assert Ingested({"inventory/a": xlsx({"pipes": pipes, "sizes": [["DN"], [50]]})}).leaks.empty


def test_damage_is_refused_and_padding_is_not():
    assert Ingested({"stations/a.csv": b"station\nA\0\0\n"}).stations.station[0] == "A"
    with pytest.raises(InputError, match="damaged"):
        Ingested({"stations/a.csv": b"station\nA" + bytes(512) + b"B\n"})
    with pytest.raises(InputError, match="not utf-8 text at line 3"):
        Ingested({"stations/a.csv": "station\nЮжная\n".encode() + b"caf\xe9\n"})


def test_lone_quotes_and_dashes_are_taken_for_the_western_code_page():
    got = Ingested({"stations/a.csv": "station\n18” – 36”\n".encode("cp1252")})
    assert "cp1252" in got.notes["encoding_guessed"]


def test_a_total_may_stand_under_the_dates():
    log = "No,Date,Size\n1,2021-03-01,57\n2,2021-09-01,57\nTotal:,{},\n"
    window = {"start": "2021-01-01", "end": "2021-12-31"}
    got = Ingested({"leaks/a.csv": log.format(2)}, window)
    assert got.excluded == [(4, "totals row")]
    assert not got.notes
    assert Ingested({"leaks/a.csv": log.format(7)}, window).asked == ["total_disagrees"]


def test_a_slip_in_a_column_of_years_gives_way_to_the_date():
    rows = [[f"2021-{month:02}-{day}", 2021] for month in range(1, 13) for day in (10, 20)]
    rows[4][1] = 2012
    got = Ingested({"leaks/a.csv": text([["Date", "Year"], *rows])})
    assert got.leaks.year.tolist() == [2021] * 24
    assert "rows 6" in got.notes["read_as"]


@pytest.mark.parametrize(("inch", "metric"), [("I", "MM"), ("Imp", "M")])
def test_a_units_code_is_told_by_its_sizes(inch, metric):
    pipe = f"Dia,Dia unit,Length (m)\n4,{inch},10\n8,{inch},10\n125,{metric},10\n180,{metric},10\n"
    got = Ingested({"inventory/a.csv": pipe})
    assert got.inventory.diameter_mm.tolist() == [101.6, 203.2, 125, 180]


def test_a_signature_may_stand_under_two_columns_that_are_read():
    log = "Дата;Адрес;Диаметр\n05.01.2021;Мира;57\n20.12.2021;Труда;89\nНачальник АДС;;Иванов\n"
    assert Ingested({"leaks/a.csv": log}).excluded == [(4, "heading or note")]
