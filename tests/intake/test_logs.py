"""The window, overlapping files, sizes and the inventory."""

import pytest

from gasrisk.core.errors import InputError
from gasrisk.messages.catalogue import catalogue
from tests.intake.helpers import Ingested, days, text, xlsx
from tests.support import REPOSITORY


def log(*dates):
    return "date,diameter_mm\n" + "".join(f"{date},108\n" for date in dates)


def window_of(got):
    return days(got.leak_window.iloc[0, :2])


THREE = {"leaks/a.csv": log("2010-03-01", "2015-06-30", "2020-06-30")}


@pytest.mark.parametrize(
    ("window", "expected", "kept", "warned"),
    [
        ({}, ["2010-03-01", "2020-06-30"], 3, True),
        ({"start": "2015-06-30"}, ["2015-06-30", "2020-06-30"], 2, True),
        ({"end": "2015-06-30"}, ["2010-03-01", "2015-06-30"], 2, True),
        ({"start": "2015-07-01", "end": "2020-06-29"}, ["2015-07-01", "2020-06-29"], 0, False),
        ({"last_years": 5}, ["2015-07-01", "2020-06-30"], 1, True),
        ({"last_years": 5, "end": "2019-12-31"}, ["2015-01-01", "2019-12-31"], 1, False),
        ({"last_years": 1, "end": "2016-02-29"}, ["2015-03-01", "2016-02-29"], 1, False),
        ({"last_years": 9, "start": "2018-01-01"}, ["2018-01-01", "2020-06-30"], 1, True),
    ],
)
def test_window(window, expected, kept, warned):
    got = Ingested(THREE, window)
    assert (window_of(got), len(got.leaks)) == (expected, kept)
    assert [reason for _, reason in got.excluded] == ["outside the window"] * (3 - kept)
    assert ("window_from_log" in got.notes) == warned


@pytest.mark.parametrize(
    ("content", "window", "message"),
    [
        ("diameter_mm,count\n108,5\n", {}, "no dates"),
        ("diameter_mm,count\n108,5\n", {"start": "2010-01-01"}, "no dates"),
        ("diameter_mm,count\n108,5\n", {"last_years": 5, "end": "2020-01-01"}, "last_years"),
        (log(), {}, "no dates"),
        (log("2010-01-01"), {"start": "2011-01-01"}, "wholly outside"),
    ],
)
def test_no_usable_window(content, window, message):
    with pytest.raises(InputError, match=message):
        Ingested({"leaks/a.csv": content}, window)


def test_a_window_that_may_mislead_is_flagged():
    assert "log_shorter_than_window" in Ingested(THREE, {"last_years": 30}).notes
    months = [f"2020-{month:02}-01" for month in range(1, 13)]
    assert "window_has_gap" not in Ingested({"leaks/a.csv": log(*months)}, {}).notes
    assert (
        "1920-01-01"
        in Ingested({"leaks/a.csv": log("1920-01-01", *months)}, {}).notes["window_has_gap"]
    )


def test_years_against_the_window():
    files = {"leaks/a.csv": "year,diameter_mm,count\n2009,108,1\n2010,108,2\n2011,108,4\n"}
    got = Ingested(files, {"start": "2010-01-01", "end": "2011-06-30"})
    assert got.leaks["count"].tolist() == [2, 4]
    assert got.notes["year_partly_covered"].startswith("4 failures")
    assert not Ingested(files, {"start": "2010-01-01", "end": "2011-12-31"}).notes
    with pytest.raises(InputError, match="row 2, column year"):
        Ingested({"leaks/a.csv": "date,year,diameter_mm\n2010-01-01,1975,108\n"})


def test_a_repeated_id_is_found_in_a_long_log():
    rows = "id,diameter_mm\n,108\n,108\n" + "".join(f" LK-{n},108\n" for n in range(30_000))
    assert not Ingested({"leaks/a.csv": rows}).notes
    assert (
        "LK-7 in row 30004" in Ingested({"leaks/a.csv": rows + "LK-7,57\n"}).notes["ids_repeated"]
    )


def test_identical_rows_in_one_file_are_two_leaks():
    assert len(Ingested({"leaks/a.csv": log("2020-01-01", "2020-01-01")}).leaks) == 2
    got = Ingested({"leaks/a.csv": "id,date,diameter_mm\n" + "7,2020-01-01,108\n" * 2})
    assert len(got.leaks) == 2
    assert "row 3" in got.notes["ids_repeated"]


def test_the_same_table_twice_is_counted_once_in_any_form():
    rows = [["diameter_mm", "count"], [57, 1], [108, 2]]
    got = Ingested(
        {"leaks/a.csv": text(rows), "leaks/b.csv": text(rows), "leaks/c": xlsx({"a": rows})}
    )
    assert got.leaks["count"].sum() == 3
    assert got.input_files.rows_used.tolist() == [2, 0, 0]
    assert "duplicate_file" in got.notes


def test_overlapping_exports_are_settled_by_id_and_the_later_one_wins():
    old = "id,date,diameter_mm\n1,2020-01-01,57\n2,2020-02-01,57\n"
    old += "3,2020-03-01,57\n007,2020-03-02,57\n"
    new = "id,date,diameter_mm\n2,2020-02-01,108\n3,2020-03-05,57\n7,2020-04-01,57\n"
    window = {"start": "2020-01-01", "end": "2020-04-15"}
    got = Ingested({"leaks/z_old.csv": old, "leaks/new.csv": new}, window)
    assert got.leaks.diameter_mm.tolist() == [57, 57, 108, 57, 57]
    assert got.excluded == [(3, "duplicate"), (4, "duplicate")]
    assert not got.notes


def test_files_that_number_their_rows_anew_lose_nothing():
    files = {
        f"leaks/{y}.csv": f"id,date,diameter_mm\n1,{y}-01-01,57\n2,{y}-02-01,57\n"
        for y in (2019, 2020)
    }
    got = Ingested(files)
    assert len(got.leaks) == 4
    assert "ids_reused" in got.notes


@pytest.mark.parametrize(
    ("second", "leaks", "code"),
    [
        (log("2020-02-01", "2020-03-01", "2020-04-01", "2020-05-01"), 5, "overlap_settled"),
        (log("2020-02-01", "2020-03-09", "2020-05-01"), 7, "overlap_unsettled"),
        ("year,diameter_mm,count\n2020,108,4\n", 8, "overlap_unsettled"),
        ("diameter_mm,count\n108,4\n", 8, "overlap_unsettled"),
        ("date,diameter_mm\n2020-02-01,DN 100\n", 5, "overlap_unsettled"),
        (log("2020-01-09", "2020-03-09"), 6, "overlap_in_time"),
        (log("2020-04-02"), 5, None),
    ],
)
def test_overlaps_without_ids(second, leaks, code):
    files = {"leaks/a.csv": log(*(f"2020-0{n}-01" for n in range(1, 5))), "leaks/b.csv": second}
    got = Ingested(files)
    notes = [own for own in got.notes if own.startswith("overlap")]
    assert (got.leaks["count"].sum(), notes[:1]) == (leaks, [code] * bool(code))
    assert set(Ingested(files, leaks={"separate_files": True}).notes) <= {
        "rows_undated",
        "log_late",
    }


def matched(logged, stocked):
    return Ingested(
        {
            "leaks/a.csv": text([["diameter_mm", "material"], *(s.split("|") for s in logged)]),
            "inventory/a.csv": text(
                [["length_m", "diameter_mm", "material"]]
                + [[100 - n, *size.split("|")] for n, size in enumerate(stocked)]
            ),
        }
    )


@pytest.mark.parametrize(
    ("logged", "stocked", "expected"),
    [
        (["Ду50", "DN 100", "150", "300"], ["57x3", "108x4", "159x4.5"], [57, 108, 159, 300]),
        (["57", "108x4"], ["50", "100"], [50, 100]),
        (['4"', "114", '2"'], ["114.3", "108", "60.3"], [114.3, 114.3, 60.3]),
        (["114"], ["108"], [114]),
        (["100|PE", "100|steel"], ["108|steel", "110|PE"], [110, 108]),
        (["200|steel", "200|PE"], ["219|steel", "200|PE"], [219, 200]),
        (["50|PE", "63|PE"], ["50|PE", "63|PE"], [50, 63]),
        (["100", "108"], ["100", "108"], [100, 108]),
    ],
)
def test_sizes_meet(logged, stocked, expected):
    got = matched(logged, stocked)
    assert got.leaks.diameter_mm.tolist() == expected
    assert got.inventory.diameter_mm.nunique() == len(stocked)


def test_a_nominal_size_that_fits_two_pools_them_and_says_so():
    got = matched(["Ду100", "Ду100", "114", "Ду50"], ["108", "114", "57"])
    assert got.leaks.diameter_mm.tolist() == [108, 108, 108, 57]
    assert got.inventory.diameter_mm.tolist() == [108, 108, 57]
    assert got.size_matches.drop(columns="material").to_numpy().tolist() == [
        [50, 57, "57", "nominal", 1],
        [100, 108, "108/114", "pooled", 2],
        [114, 108, "108/114", "pooled", 1],
    ]
    assert "108/114" in got.notes["sizes_pooled"]


def pipes(*lengths):
    return text([["diameter_mm", "length_m"], *zip((57, 108, 159), lengths, strict=True)])


def test_two_exports_of_one_inventory_are_not_added():
    files = {"inventory/2019.csv": pipes(100, 200, 300), "inventory/2020.csv": pipes(101, 210, 305)}
    with pytest.raises(InputError, match="separate_files: true"):
        Ingested(files)
    assert Ingested(files, inventory={"separate_files": True}).inventory.length_m.sum() == 1216
    got = Ingested(files | {"inventory/2020.csv": pipes(900, 10, 20)})
    assert (got.inventory.length_m.sum(), list(got.notes)) == (1530, ["inventories_added"])


def test_inventory_exports_are_settled_by_id():
    old = "id,diameter_mm,length_m\na,57,10\nb,57,20\n"
    got = Ingested({"inventory/1.csv": old, "inventory/2.csv": old + "c,57,5\n"})
    assert (got.inventory.length_m.sum(), got.notes) == (35, {})


def test_stock_takes():
    yearly = "year,diameter_mm,length_m\n2019,57,10\n"
    got = Ingested({"inventory/a.csv": yearly, "inventory/b.csv": yearly.replace("2019", "2020")})
    assert (got.inventory.year.tolist(), got.notes) == ([2019, 2020], {})
    assert "inventory_jumps" in Ingested({"inventory/a.csv": yearly + "2020,57,90\n"}).notes
    with pytest.raises(InputError, match=r"b.csv, row 2.*may count twice"):
        Ingested({"inventory/a.csv": yearly, "inventory/b.csv": pipes(1, 2, 3)})


def test_a_pipes_years_of_service():
    header = "Диаметр;Длина, м;Год ввода в эксплуатацию;Дата вывода\n"
    got = Ingested({"inventory/a.csv": header + "57;1;1965;31.12.9999\n57;1;01.05.65;2010\n"})
    assert days(got.inventory.installed) == ["1965-01-01", "1965-05-01"]
    assert days(got.inventory.retired) == [None, "2010-01-01"]
    with pytest.raises(InputError, match="row 2, column Дата вывода"):
        Ingested({"inventory/a.csv": header + "57;1;1965;1960\n"})


def test_only_real_times_of_day_are_kept():
    real = ["08:30", "14:15", "23:45"]
    rows = [f"2020-01-{day:02} {time}" for day, time in enumerate(real + ["00:00"] * 3, 1)]
    rows += ["2020-02-01 15:38:26"] * 9  # the stamp of one import
    hours = Ingested({"leaks/a.csv": log(*rows)}).leaks.time_of_day_h
    assert hours.dropna().tolist() == [8.5, 14.25, 23.75]


def test_neither_table_needs_a_diameter():
    files = {"leaks/a.csv": "date,size\n2020-01-01,big\n", "inventory/a.csv": "length_km\n10\n"}
    got = Ingested(files, leaks={"columns": {"diameter_mm": None}})
    assert (len(got.leaks), got.inventory.length_m.sum(), got.notes) == (1, 10_000, {})


def test_dates_under_a_header_of_time_are_not_lost():
    files = {"leaks/a.csv": "Время обнаружения;Диаметр\n05.03.2020 10:30;57\n"}
    got = Ingested(files).answered("column_uncertain")
    assert (days(got.leaks.date), got.leaks.time_of_day_h[0]) == (["2020-03-05"], 10.5)


def test_the_docs_explain_every_question():
    page = (REPOSITORY / "docs/questions.md").read_text(encoding="utf-8")
    codes = {key.split(".")[1] for key, _ in catalogue() if key.startswith("question.")}
    assert sorted(code for code in codes if f"`{code}`" not in page) == []
