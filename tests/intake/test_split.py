"""Several tables on one sheet."""

import pytest

from gasrisk.core.errors import InputError
from tests.intake.helpers import Ingested, text, xlsx

ONE_YEAR = {"start": "2021-01-01", "end": "2021-12-31"}
PIPE = "Size;Length, km\n57;12\n108;8\n"


def inventory(content, **settings):
    return Ingested({"inventory/a.csv": content}, inventory=settings).inventory


def leaks(content, window=ONE_YEAR, **settings):
    return Ingested({"leaks/a.csv": content}, window, leaks=settings)


@pytest.mark.parametrize(
    "second",
    [
        "\nAdopted mains;\nSize;Length, m\n57;300\n159;200\n",
        "Length, m;Diameter\n300;57\n200;159\n",
        "Size;Length, km\n57;0.3\n159;0.2\n",
    ],
)
@pytest.mark.parametrize("settings", [{}, {"units": {"length_m": "km"}}])
def test_a_table_under_the_first_has_its_own_header(second, settings):
    assert inventory(PIPE + second, **settings).length_m.tolist() == [12_000, 8000, 300, 200]


@pytest.mark.parametrize(
    "second",
    ["Material;Length, km\nsteel;15\nPE;5\n", "of which relined;\nSize;Length, m\n57;300\n"],
)
def test_a_table_that_may_count_the_same_pipe_is_refused(second):
    with pytest.raises(InputError, match="has a second table at the cell A"):
        inventory(PIPE + second, max_unreadable_share=0.4)


def test_a_summary_under_a_log_is_refused():
    log = "Date,Size\n2021-03-01,57\n2021-09-01,57\n\nSize,Leaks\n57,2\n"
    with pytest.raises(InputError, match="second table at the cell A5"):
        leaks(log)


def test_a_cross_table_goes_on_with_later_years():
    rows = "Material,2018,2019\nsteel,1,2\nPE,0,1\n\nMaterial,2020,2021\nsteel,3,4\nPE,1,1\n"
    log = leaks(rows, {"start": "2018-01-01", "end": "2021-12-31"}).leaks
    assert log.groupby("year")["count"].sum().to_dict() == {2018: 1, 2019: 3, 2020: 4, 2021: 5}


def test_captions_give_stock_takes_their_years():
    pipes = inventory(f"In 2020;\n{PIPE}In 2021;\n{PIPE.replace('12', '13')}")
    assert pipes.groupby("year").length_m.sum().to_dict() == {2020: 20_000, 2021: 21_000}


def test_a_header_that_repeats_with_fewer_columns_starts_no_table():
    log = (
        "Open,Date,Size,Cause\n,2021-02-01,57,corrosion\n,2021-05-01,57,\n"
        "Closed,Date,Size,\n,2021-10-01,108,\n"
    )
    got = leaks(log)
    assert len(got.leaks) == 3
    assert got.excluded == [(4, "repeated header")]


@pytest.mark.parametrize("gap", [[], [""]])
@pytest.mark.parametrize("settings", [{}, {"columns": {"date": "East Date"}}])
def test_logs_side_by_side_are_both_read(gap, settings):
    rows = [
        ["East", "", *gap, "West", ""],
        ["Date", "Size", *gap, "Date", "Size"],
        ["2021-02-01", 57, *gap, "2021-04-01", 108],
        ["2021-07-01", 57, *gap, "2021-11-01", 108],
        ["2021-09-01", 57, *gap, "", ""],
    ]
    for files in ({"leaks/a.xlsx": xlsx({"Log": rows})}, {"leaks/a.csv": text(rows)}):
        got = Ingested(files, ONE_YEAR, leaks=settings)
        assert got.leaks.diameter_mm.value_counts().to_dict() == {57: 3, 108: 2}


def test_inventories_side_by_side_keep_their_units():
    rows = "Size;Length, km;;Size;Length, m\n57;12;;63;300\n108;8;;110;200\n"
    assert inventory(rows).length_m.sum() == 20_500


def test_a_summary_beside_a_log_is_refused():
    rows = [["Date", "Size", "", "Material", "Count"]]
    rows += [[f"2021-0{n}-01", 57, "", "", ""] for n in range(1, 8)]
    rows[1][3:], rows[2][3:] = ["steel", 5], ["PE", 2]
    with pytest.raises(InputError, match="second table at the cell D1"):
        leaks(text(rows))


def test_an_empty_column_alone_parts_no_tables():
    got = leaks("Date,Town,,Size,Material\n2021-03-01,Ash,,57,steel\n2021-09-01,Elm,,63,PE\n")
    assert got.leaks.diameter_mm.tolist() == [57, 63]
    assert not got.notes


@pytest.mark.parametrize("caption", ["Leaks repaired", "Протяженность, км"])
def test_a_like_cross_table_of_another_measure_is_refused(caption):
    table = "Size,2020,2021\n57,5,10\n108,4,9\n"
    with pytest.raises(InputError, match="second table at the cell A6"):
        leaks(f'Leaks,,\n{table}"{caption}",,\n{table}', max_unreadable_share=0.3)
