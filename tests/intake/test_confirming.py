"""The statuses of readings, what a confirmation pins, and what is asked afterwards."""

import datetime as dt

import pytest

from gasrisk.core.errors import InputError
from gasrisk.intake.readings.pins import Pins
from gasrisk.schemas.audit import READINGS
from gasrisk.schemas.decisions import ACTIONS, VERDICTS
from tests.intake import fleet
from tests.intake.helpers import text, xlsx
from tests.support import REPOSITORY

LOG = "station_failures/log.csv"
HEADER = ["Date found", "GRP", "Device"]
LATE = dt.date(2024, 12, 20)


@pytest.fixture
def stations(workspace):
    return workspace.put("stations/list.csv", fleet.station_list()).set(**fleet.SETTINGS)


def statuses(workspace):
    return {reading.account.source.file: reading.status for reading in workspace.read().readings}


def asked(workspace):
    return [question.code for question in workspace.read().questions]


def the_question(workspace):
    (question,) = workspace.read().questions
    return question


def count(workspace):
    tables = {table.name: frame for table, frame in workspace.read().tables.items()}
    return tables["station_failures"].groupby("component")["count"].sum().tolist()


def overall(workspace):
    return tuple(workspace[VERDICTS].loc[0, ["verdict", "reason_code"]])


def test_a_guess_earns_no_yes_until_it_is_confirmed(stations):
    stations.put(LOG, fleet.log()).run()
    assert overall(stations) == ("cannot_tell", "reading_unconfirmed")
    assert set(stations[VERDICTS].query("subject == 'station'").reason_code) == {
        "reading_unconfirmed"
    }
    assert "confirm_readings" in set(stations[ACTIONS].action)
    assert f"You have not confirmed how this file was read: {LOG}." in stations.page
    assert "There are no warnings" not in stations.page
    assert "meets" not in (stations.root / "reports/tables/station_ranking.csv").read_text()

    stations.accept().run()
    assert overall(stations) == ("meets", "all_within_limit")
    assert "There are no warnings" in stations.page
    assert "not confirmed" not in stations.page


def test_files_in_our_own_names_need_no_confirming(stations):
    stations.put(LOG, fleet.log(("Date", "station", "component"), fleet.OWN_NAMES)).run("decide")
    assert set(stations[READINGS].status) == {"exact"}
    assert overall(stations) == ("meets", "all_within_limit")


def test_the_example_is_exact(example_run):
    assert set(example_run[READINGS].status) == {"exact"}


def test_a_fails_stands_on_an_unconfirmed_reading(stations):
    stations.put(LOG, fleet.log()).set(station={"tolerable_probability": 1e-12}).run("decide")
    assert overall(stations)[0] == "fails"


def test_an_unconfirmed_leak_log_does_not_touch_the_stations(stations):
    stations.put(LOG, fleet.log(("date", "station", "component"), fleet.OWN_NAMES))
    stations.put("inventory/pipes.csv", 'Size,"Length, km"\n100,5\n').run("decide")
    assert statuses(stations)["inventory/pipes.csv"] == "proposed"
    assert overall(stations)[0] == "meets"


OWN = ("date", "station", "component")


@pytest.mark.parametrize(
    "content",
    [
        fleet.log(("Date of failure", "station", "component"), fleet.OWN_NAMES),
        fleet.log(OWN, fleet.TRADE_NAMES),
        fleet.log((*OWN, "Crew"), fleet.OWN_NAMES, ["North"]),
        fleet.log((*OWN, ""), fleet.OWN_NAMES, ["under no header"]),
        "Defects\n" + fleet.log(OWN, fleet.OWN_NAMES),
        xlsx({"Log": [OWN, *fleet.failures()], "Notes": [["Kept by the dispatcher"]]}),
    ],
    ids=["header", "value", "unused column", "unnamed column", "title", "unread sheet"],
)
def test_any_guess_or_leftover_makes_a_reading_proposed(stations, content):
    assert statuses(stations.put(LOG, content)) == {"stations/list.csv": "exact", LOG: "proposed"}
    assert asked(stations) == []


def test_what_params_sets_is_exact(stations):
    stations.put(LOG, fleet.log(("When", "Where", "What", "State"), more=["done"]))
    settings = {
        "columns": {"date": "When", "station": "Where", "component": "What"},
        "values": {"component": dict(zip(fleet.TRADE_NAMES, fleet.OWN_NAMES, strict=True))},
        "keep": {"State": ["done"]},
    }
    assert statuses(stations.set(intake={"station_failures": settings}))[LOG] == "exact"


def test_the_table_has_every_column_and_unread_sheet(stations):
    rows = [[*HEADER, "Crew"], *([*row, "North"] for row in fleet.failures(fleet.TRADE_NAMES))]
    book = xlsx({"Log": rows, "Notes": [["Kept by the dispatcher"]]})
    table = stations.put("station_failures/log.xlsx", book).run("ingest")[READINGS]
    table = table[table.table == "station_failures"].fillna("")
    assert table[["sheet", "column", "field"]].to_numpy().tolist() == [
        ["Log", "Date found", "date"],
        ["Log", "GRP", "station"],
        ["Log", "Device", "component"],
        ["Log", "Crew", ""],
        ["Notes", "", ""],
    ]
    assert table.samples.tolist()[2:] == ["РД, ПСК, ПЗК", "North", "Kept by the dispatcher"]
    assert table.meanings.iloc[2] == (
        "РД → regulator (30), ПСК → relief_valve (6), ПЗК → slam_shut_valve (6)"
    )


def test_new_rows_and_next_years_file_need_nothing(stations):
    stations.put(LOG, fleet.log()).accept()
    stations.put(LOG, fleet.log() + f"{LATE},GRP-3,ПЗК\n")
    stations.put("station_failures/more.csv", text([HEADER[::-1], ["РД", "GRP-9", LATE]]))
    assert asked(stations) == []
    assert set(statuses(stations).values()) == {"exact", "confirmed"}


def by_year(years):
    rows = fleet.failures(fleet.TRADE_NAMES)
    return {f"Log {y}": [HEADER, *(row for row in rows if row[0].year == y)] for y in years}


def test_next_years_sheet_needs_nothing_and_another_sheet_is_asked_about(stations):
    book = "station_failures/log.xlsx"
    stations.put(book, xlsx(by_year(range(2015, 2024)))).accept()
    sheets = by_year(range(2015, 2025))
    assert asked(stations.put(book, xlsx(sheets))) == []
    stations.put(book, xlsx(sheets | {"Drill": [HEADER, [LATE, "GRP-1", "ПЗК"]]}))
    assert "The sheet “Drill” is new, and its rows are counted" in the_question(stations).message
    stations.put(book, xlsx(sheets | {"Notes": [["Kept by the dispatcher"]]}))
    assert "The sheet “Notes” is new, and is not read" in the_question(stations).message


@pytest.mark.parametrize(
    ("later", "said"),
    [
        (fleet.log((*HEADER, "Crew"), more=["North"]), "The column “Crew” is new (not used)"),
        (fleet.log((*HEADER, "Mode"), more=["safe"]), "The column “Mode” is new (mode)"),
        (fleet.log() + f"{LATE},GRP-3,OPSO\n", "“OPSO” (slam_shut_valve)"),
    ],
)
def test_something_new_is_a_question_that_either_way_of_confirming_ends(stations, later, said):
    stations.put(LOG, fleet.log()).accept().put(LOG, later)
    question = the_question(stations)
    assert question.code == "reading_changed"
    assert said in question.message
    assert statuses(stations)[LOG] == "proposed"

    params = (stations.root / "params.yaml").read_bytes()
    assert asked(stations.set(**question.answers[0].settings)) == []
    assert statuses(stations)[LOG] == "confirmed"

    (stations.root / "params.yaml").write_bytes(params)
    assert asked(stations.accept()) == []
    assert statuses(stations)[LOG] == "confirmed"
    assert asked(stations.put(LOG, fleet.log())) == []  # the earlier layout is still confirmed


def test_a_new_value_turns_a_yes_and_its_answers_give_other_meanings(stations):
    stations.put(LOG, fleet.log()).accept().put(LOG, fleet.log() + f"{LATE},GRP-3,OPSO\n")
    assert overall(stations.run("decide")) == ("cannot_tell", "some_undecided")
    answers = {str(answer.meaning): answer for answer in the_question(stations).answers}
    stations.set(**answers["If “OPSO” means relief_valve:"].settings)
    assert (asked(stations), count(stations)) == ([], [30, 7, 6])


def test_a_column_that_was_read_and_is_gone_is_asked_about(stations):
    stations.put(LOG, fleet.log((*HEADER, "Mode"), more=["dangerous"])).accept()
    assert "The column “Mode” is gone" in the_question(stations.put(LOG, fleet.log())).message


def test_a_new_status_is_asked_about_also_behind_a_filter(stations):
    stations.put(LOG, fleet.log((*HEADER, "Status"), more=["Closed"]))
    stations.set(intake={"station_failures": {"keep": {"Status": ["Closed"]}}}).accept()
    later = fleet.log((*HEADER, "Status"), more=["Closed"]) + f"{LATE},GRP-3,ПЗК,Waiting\n"
    assert "“Waiting” (left out)" in the_question(stations.put(LOG, later)).message


@pytest.mark.parametrize(("cancelled", "questions"), [(4, []), (15, ["reading_changed"])])
def test_a_rule_that_suddenly_drops_far_more_rows_is_asked_about(stations, cancelled, questions):
    def with_cancelled(rows):
        log = fleet.log((*HEADER, "Status"), more=["Closed"])
        return log + "".join(f"2020-03-{day + 1:02},GRP-3,ПЗК,Cancelled\n" for day in range(rows))

    stations.set(intake={"station_failures": {"drop": {"Status": ["Cancelled"]}}})
    stations.put(LOG, with_cancelled(2)).accept()
    assert asked(stations.put(LOG, with_cancelled(cancelled))) == questions


def test_another_unit_in_the_title_is_asked_about(workspace):
    def lengths(unit):
        return text([[f"Mains in service, {unit}"], ["Diameter, mm", 2023, 2024], [100, 50, 52]])

    workspace.put("inventory/mains.csv", lengths("km")).accept()
    question = the_question(workspace.put("inventory/mains.csv", lengths("miles")))
    assert "is read in mi, and was read in km" in question.message


def test_columns_that_differ_only_in_their_year_are_told_apart(workspace):
    workspace.put("inventory/p.csv", "diameter_mm,Was 2023,Was 2024\n100,50,52\n")
    lines = {"columns": {"length_m": "Was 2023"}, "units": {"length_m": "km"}}
    workspace.set(intake={"inventory": lines}).accept()
    assert "reading_changed" not in asked(workspace)


def test_a_file_of_another_layout_is_proposed_and_no_question(stations):
    stations.put(LOG, fleet.log()).accept()
    stations.put("station_failures/south.csv", f"Дата,ГРП,Элемент\n{LATE},GRP-2,РД\n")
    assert statuses(stations)["station_failures/south.csv"] == "proposed"
    assert (statuses(stations)[LOG], asked(stations)) == ("confirmed", [])


def edit(workspace, old, new):
    path = workspace.root / "data/readings.yaml"
    before = path.read_text(encoding="utf-8")
    assert old in before
    path.write_text(before.replace(old, new), encoding="utf-8")


def test_the_pin_decides_where_the_vocabulary_says_otherwise(stations):
    stations.put(LOG, fleet.log((*HEADER, "Mode"), more=["safe"])).accept()
    edit(stations, "ПСК: relief_valve", "ПСК: slam_shut_valve")
    edit(stations, "field: mode", "field: null")
    tables = {table.name: frame for table, frame in stations.read().tables.items()}
    assert tables["station_failures"]["mode"].isna().all()
    assert count(stations) == [30, 12]


def test_params_takes_precedence_over_the_pin(stations):
    stations.put(LOG, fleet.log()).accept()
    stations.set(intake={"station_failures": {"values": {"component": {"ПЗК": "relief_valve"}}}})
    assert (count(stations), statuses(stations)[LOG]) == ([30, 12], "confirmed")


def test_a_pin_reads_headers_that_no_word_of_ours_finds(stations):
    header = ("Qx", "Qy", "Qz")
    columns = dict(zip(OWN, header, strict=True))
    params = (stations.root / "params.yaml").read_bytes()
    stations.put(LOG, fleet.log(header)).set(intake={"station_failures": {"columns": columns}})
    stations.accept()
    (stations.root / "params.yaml").write_bytes(params)
    assert (count(stations), statuses(stations)[LOG]) == ([30, 6, 6], "confirmed")


def test_confirming_answers_no_question(stations):
    rows = fleet.log((*HEADER, "Status"), more=["Closed"]) + f"{LATE},GRP-3,ПЗК,Cancelled\n"
    assert asked(stations.put(LOG, rows).accept()) == ["rows_may_not_count"]


def test_texts_that_yaml_would_take_for_something_else_are_kept(workspace):
    causes = ["no", "null", "1e3", "a: b", "#7", "2020-01-01", "'q'", "*x"]
    rows = [
        ["Found", "Cause", "true"],
        *([f"2020-0{n + 1}-05", c, 1] for n, c in enumerate(causes)),
    ]
    workspace.put("leaks/log.csv", text([["Date found", *rows[0][1:]], *rows[1:]])).accept()
    (pin,) = Pins.load(workspace.root / "data/readings.yaml").all
    assert (list(pin.columns["Cause"].values), list(pin.columns)[2]) == (causes, "true")
    assert "reading_changed" not in asked(workspace)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("format: 1", "format: 2", "newer version"),
        ("field: date", "field: [date", "at line"),
        ("field: date", "feild: date", "at `readings.2.columns.Date found.feild`"),
    ],
)
def test_a_damaged_file_is_named_and_kept(stations, old, new, said):
    edit(stations.put(LOG, fleet.log()).accept(), old, new)
    with pytest.raises(InputError, match=r"data/readings\.yaml") as error:
        stations.accept()
    assert said in str(error.value)
    assert new in (stations.root / "data/readings.yaml").read_text(encoding="utf-8")


def test_a_stored_file_of_format_1_still_confirms(stations):
    stored = (REPOSITORY / "tests/stored/readings_format_1.yaml").read_bytes()
    (stations.root / "data/readings.yaml").write_bytes(stored)
    stations.put(LOG, fleet.log((*HEADER, "Crew"), more=["North"]))
    assert (statuses(stations)[LOG], asked(stations)) == ("confirmed", [])
