"""What the station files mean: read where that is clear, and asked where it is not."""

import pytest

from gasrisk.core.errors import InputError
from gasrisk.intake.stations.failures import mode_of, parts_named
from tests.intake.helpers import Ingested, text

WINDOW = {"start": "2015-01-01", "end": "2024-12-31"}
NAMES = [f"ГРП-{number}" for number in range(1, 6)]
LIST = [["ГРП"], *([name] for name in NAMES)]
HEADER = ["Дата", "ГРП", "Оборудование"]
# Each station has two failures of the regulator and one of each valve, evenly in time.
LOG = [
    [
        f"{2015 + i // 2}-{3 + i % 2 * 6:02}-{i + 1:02}",
        NAMES[i % 5],
        ("РД", "ПСК", "РД", "ПЗК")[i % 4],
    ]
    for i in range(20)
]
COUNTS = {"regulator": 10, "relief_valve": 5, "slam_shut_valve": 5}


def read(log=LOG, stations=LIST, header=HEADER, **intake):
    files = {"station_failures/a.csv": [header, *log], "stations/a.csv": stations}
    return Ingested({name: text(rows, ";") for name, rows in files.items()}, WINDOW, **intake)


def with_column(header, *values):
    return [["ГРП", header], *([name, values[i % len(values)]] for i, name in enumerate(NAMES))]


def counts(got):
    return got.station_failures.groupby("component")["count"].sum().to_dict()


def test_sound_files_raise_nothing():
    log = [[*row, f"бригада {i % 3}", "устранено на месте"] for i, row in enumerate(LOG)]
    got = read(
        log, with_column("Адрес", "ул. Мира", "пр. Победы"), [*HEADER, "Бригада", "Примечание"]
    )
    assert (counts(got), got.notes) == (COUNTS, {})


@pytest.mark.parametrize(
    ("name", "components"),
    [
        ("filter before the regulator", ""),
        ("regulator inlet filter", ""),
        ("manual shut-off valve", ""),
        ("gauge downstream of slam-shut", ""),
        ("кран между РД и ПЗК", ""),
        ("манометр РД", ""),
        ("входной запорный клапан", ""),
        ("регулятор температуры", ""),
        ("засувка перед ЗЗК", ""),
        ("фільтр (РТ справний)", ""),
        ("shut-off valve", "slam_shut_valve"),
        ("slam-shut valve, manual reset", "slam_shut_valve"),
        ("regulator slam-shut", "slam_shut_valve"),
        ("ПЗК регулятора", "slam_shut_valve"),
        ("предохранительно-запорный клапан", "slam_shut_valve"),
        ("regulator after the filter", "regulator"),
        ("leak on regulator", "regulator"),
        ("мембрана регулятора", "regulator"),
        ("РДНК-400 со встроенным ПЗК", "regulator"),
        ("РД: засорение фильтра", "regulator"),
        ("Регулятор давления РДУК-2", "regulator"),
        ("пск-50", "relief_valve"),
        ("запобіжно-скидний клапан", "relief_valve"),
        ("Slam Shut Valve", "slam_shut_valve"),
        ("Monitor regulator", "monitor"),
        ("регулятор-монітор", "monitor"),
        ("РД и ПЗК", "regulator slam_shut_valve"),
        ("ЗСК та ЗЗК", "relief_valve slam_shut_valve"),
        ("filter, governor & relief valve", "regulator relief_valve"),
    ],
)
def test_the_parts_that_a_name_means(name, components):
    found = parts_named(name)
    assert found
    assert found.in_order == components.split()


def test_other_parts_are_set_aside_and_two_parts_both_count():
    more = [["2020-01-05", "ГРП-1", name] for name in ("фильтр перед РД", "задвижка", "РД и ПЗК")]
    got = read(LOG + more)
    assert counts(got) == COUNTS | {"regulator": 11, "slam_shut_valve": 6}
    assert (got.excluded, got.asked) == ([(22, "filtered"), (23, "filtered")], [])


def test_an_unknown_part_is_asked_about():
    got = read([*LOG, ["2020-01-05", "ГРП-1", "Fisher 627"]])
    assert counts(got) == COUNTS
    for answer, regulators in ((0, 11), (-1, 10)):
        again = got.answered("station_parts_unknown", answer)
        assert (counts(again)["regulator"], again.asked) == (regulators, [])


@pytest.mark.parametrize(
    ("component", "description", "mode"),
    [
        ("slam_shut_valve", "Spurious trip", "safe"),
        ("slam_shut_valve", "ложное срабатывание", "safe"),
        ("slam_shut_valve", "хибне спрацювання", "safe"),
        ("slam_shut_valve", "failed to close", "dangerous"),
        ("slam_shut_valve", "не сработал", "dangerous"),
        ("regulator", "небезпечна", "dangerous"),
        ("regulator", "unsafe", "dangerous"),
        ("regulator", "stuck closed", "safe"),
        ("relief_valve", "stuck closed", "dangerous"),
        ("relief_valve", "заклинил в открытом положении", "safe"),
        ("regulator", "заклинил в открытом положении", "dangerous"),
        ("regulator", "safety valve worn", None),
        ("regulator", "снижение выходного давления", "safe"),
        ("slam_shut_valve", "ложное срабатывание ПЗК", "safe"),
        ("slam_shut_valve", "spurious trip, then seized", None),
        ("regulator", "safe?", None),
        ("regulator", "fail safe failed", None),
        ("regulator", "падение давления не наблюдалось", None),
    ],
)
def test_the_mode_of_a_failure(component, description, mode):
    assert mode_of(component, description) == mode


def test_modes_that_we_do_not_know_are_asked_about():
    log = [[*row, "froze up" if i < 6 else "failed to close"] for i, row in enumerate(LOG)]
    got = read(log, header=[*HEADER, "Failure mode"])
    assert got.asked == ["station_modes_unknown"]
    mended = got.answered("station_modes_unknown")
    assert ((mended.station_failures["mode"] == "safe").sum(), mended.asked) == (6, [])


def test_a_result_that_also_tells_of_a_failure_is_no_pass():
    results = ["no leak but failed to trip", "fail"]
    log = [[*row, results[i % 2]] for i, row in enumerate(LOG)]
    assert counts(read(log, header=[*HEADER, "Result"])) == COUNTS


def test_a_pass_with_more_words_is_asked_about():
    log = [[*row, ("no leak after repair", "fail")[i % 2]] for i, row in enumerate(LOG)]
    got = read(log, header=[*HEADER, "Outcome"])
    assert (counts(got), got.asked) == (COUNTS, ["rows_may_not_count"])


@pytest.mark.parametrize(
    ("name", "is_asked"),
    [
        ("gauge showed regulator creep", True),
        ("датчик: не сработал ПЗК", True),
        ("other (regulator)", True),
        ("regulator inlet filter", False),
        ("утечка на кране перед РД", False),
        ("фільтр (РТ справний)", False),
    ],
)
def test_another_part_beside_a_component_and_unknown_words(name, is_asked):
    got = read([*LOG, ["2020-01-15", NAMES[0], name]])
    assert got.asked == ["station_parts_unknown"] * is_asked


@pytest.mark.parametrize(
    ("row", "remark", "is_asked"),
    [
        (0, "рост давления, ПЗК не сработал", True),
        (0, "relief valve stuck closed", True),
        (0, "ПЗК сработал по повышению давления", False),
        (3, "ПЗК не сработал", False),
    ],
)
def test_a_barrier_that_failed_only_in_a_remark(row, remark, is_asked):
    log = [[*cells, remark * (i == row)] for i, cells in enumerate(LOG)]
    got = read(log, header=[*HEADER, "Примечание"])
    assert got.asked == ["station_failure_in_remark"] * is_asked


def test_a_column_of_modes_is_read_or_asked_about():
    log = [[*row, "spurious trip" if row[2] == "ПЗК" else "failed to operate"] for row in LOG]
    unread = read(log, header=[*HEADER, "Behaviour"])
    assert unread.station_failures["mode"].isna().all()
    for got in (
        read(log, header=[*HEADER, "Failure mode"]),
        unread.answered("station_modes_unread"),
    ):
        assert got.station_failures["mode"].value_counts().to_dict() == {"dangerous": 15, "safe": 5}
        assert got.asked == []


@pytest.mark.parametrize(
    ("header", "failed", "passed"),
    [
        ("Результат", "неисправен", "исправен"),
        ("Test result", "Fail", "Pass"),
        ("Результат перевірки", "відмова", "справний"),
    ],
)
def test_an_inspection_that_passed_is_no_failure(header, failed, passed):
    log = [[*row, failed] for row in LOG] + [[*row[:2], "ПЗК", passed] for row in LOG[::2]]
    got = read(log, header=[*HEADER, header])
    assert (counts(got), got.asked) == (COUNTS, ["rows_dropped"])  # a third of the log


def test_sound_after_a_repair_is_still_a_failure():
    assert (
        counts(read([[*row, "исправен"] for row in LOG], header=[*HEADER, "Результат"])) == COUNTS
    )
    log = [[*row, "заменён"] for row in LOG] + [["2020-01-05", "ГРП-1", "РД", "исправен"]]
    got = read(log, header=[*HEADER, "Результат"])
    assert counts(got)["regulator"] == 11
    assert counts(got.answered("rows_may_not_count")) == COUNTS


@pytest.mark.parametrize("spelling", ["ГРП №{}", "грп 0{}", "GRP{}", "{}", "ГРП-{} (ул. Мира)"])
def test_another_spelling_is_the_listed_station(spelling):
    got = read([[day, spelling.format(name[-1]), part] for day, name, part in LOG])
    assert got.station_failures.station.tolist() == [name for _, name, _ in LOG]
    assert "read_as" in got.notes


@pytest.mark.parametrize(("name", "problem"), [("ШРП-2", "is not in"), ("1", "could be any")])
def test_a_name_that_may_be_another_station_is_not_guessed(name, problem):
    with pytest.raises(InputError, match=problem):
        read([*LOG, ["2020-01-05", name, "РД"]], [*LIST, ["ШРП-1"]])


def test_a_station_listed_under_two_spellings():
    got = read([*LOG, ["2020-01-05", "ГРП №1", "РД"]], [*LIST, ["ГРП №1"]])
    assert len(got.stations) == 6
    again = got.answered("stations_alike")
    assert (again.stations.station.tolist(), again.asked) == (NAMES, [])
    assert got.answered("stations_alike", -1).notes == {}


@pytest.mark.parametrize(("header", "values"), [("Тип", ("ГРП", "ШРП")), ("Town", ("Ash", "Elm"))])
def test_two_stations_under_one_number(header, values):
    stations = [["ГРП", header], *([number, value] for value in values for number in range(1, 6))]
    log = [[day, name[-1], part, values[i % 2]] for i, (day, name, part) in enumerate(LOG)]
    got = read(log, stations, [*HEADER, header])
    assert (len(got.stations), got.station_failures.station.nunique(), got.asked) == (10, 10, [])
    untold = read([row[:3] for row in log], stations)
    assert (len(untold.stations), untold.asked) == (5, ["stations_share_a_name"])
    assert set(untold.answered("stations_share_a_name", 1).stations.lines) == {2}


@pytest.mark.parametrize(
    "heading", ["Центральный район", "North district", "Дільниця №2", "Заречье"]
)
def test_a_subheading_is_no_station(heading):
    rows = [[number, name, "ул. Мира"] for number, name in enumerate(NAMES, 1)]
    got = read(stations=[["№ п/п", "ГРП", "Адрес"], ["", heading, ""], *rows])
    assert (got.stations.station.tolist(), got.asked) == (NAMES, [])


def test_a_row_that_may_be_a_subheading():
    got = read(
        stations=[*with_column("Адрес", "ул. Мира"), ["Заречье", ""], ["Школа", "ул. Новая"]]
    )
    assert len(got.stations) == 7
    assert got.answered("stations_or_headings").stations.station.tolist() == [*NAMES, "Школа"]


def per_line(*names):
    return [["ГРП", "Линия"], *([station, name] for station in NAMES for name in names)]


@pytest.mark.parametrize(
    "stations",
    [
        with_column("lines", 2),
        with_column("Кількість робочих ліній", 2),
        per_line("рабочая 1", "рабочая 2", "байпас"),
    ],
)
def test_working_lines_are_read(stations):
    got = read(stations=stations)
    assert (got.stations.lines.tolist(), got.asked) == ([2] * 5, [])


@pytest.mark.parametrize(
    "stations", [with_column("Number of streams", 2), per_line("основная", "резервная")]
)
def test_a_second_line_may_stand_by(stations):
    got = read(stations=stations)
    for answer, lines in ((0, 1), (-1, 2)):
        again = got.answered("station_lines_may_stand_by", answer)
        assert (again.stations.lines.fillna(1).tolist(), again.asked) == ([lines] * 5, [])


def test_a_station_is_as_weak_as_its_worst_line():
    header = ["ГРП", "line", "Наличие ПСК", "slam_shut_valve_test_interval_yr", "retired"]
    rows = [["ГРП-1", "working 1", "да", 0.5, "2020"], ["ГРП-1", "working 2", "нет", 1, ""]]
    (row,) = read(LOG[:1], [header, *rows]).stations.to_dict("records")
    assert (row["relief_valve_fitted"], row["slam_shut_valve_test_interval_yr"]) == (0, 1)
    assert str(row["retired"]) == "NaT"


def test_stations_counted_by_type():
    log = [[day, ("ГРП", "ШРП")[i % 2], part] for i, (day, _, part) in enumerate(LOG)]
    got = read(log, [["Объект", "Количество, шт"], ["ГРП", 12], ["ШРП", 140]])
    assert (got.stations.how_many.tolist(), got.asked) == ([12, 140], ["stations_counted_by_type"])


def test_a_count_beside_named_stations_is_of_something_else():
    got = read(stations=with_column("Количество", 2))
    assert got.stations.how_many.isna().all()
    again = got.answered("station_count_unclear")
    assert (again.stations.lines.tolist(), again.asked) == ([2] * 5, [])


def test_one_interval_for_all_the_barriers():
    unread = read(stations=with_column("Періодичність ТО, міс", 6))
    known = read(stations=with_column("Периодичность проверки клапанов, мес", 6))
    for got in (known, unread.answered("column_unread")):
        valves = got.stations[["relief_valve_test_interval_yr", "slam_shut_valve_test_interval_yr"]]
        assert (valves.to_numpy().ravel().tolist(), got.asked) == (pytest.approx([0.5] * 10), [])
    assert unread.answered("column_unread", -1).asked == []
    in_words = read(stations=with_column("Test frequency", "twice a year"))
    assert in_words.asked == ["station_intervals_in_words"]


def test_which_barriers_a_station_has():
    got = read(stations=with_column("Монитор", "да", "нет", "+", "-", "РДГ-50"))
    assert (got.stations.monitor_fitted.tolist(), got.asked) == ([1, 0, 1, 0, 1], [])
    unclear = read(stations=with_column("Monitor", "yes", "spare"))
    assert unclear.stations.monitor_fitted.sum() == 3
    assert unclear.answered("station_fitted_unclear").stations.monitor_fitted.all()


def test_a_monitors_failure_is_not_the_regulators():
    log = [*LOG, ["2020-01-05", "ГРП-1", "регулятор-монитор"]]
    assert counts(read(log, with_column("monitor_fitted", "yes"))) == COUNTS | {"monitor": 1}
    got = read(log)
    assert (counts(got), got.asked) == (COUNTS, ["station_barrier_not_fitted"])


def test_an_empty_log_is_asked_about():
    for log in ([], [["2020-01-05", "ГРП-1", "фильтр"]]):
        got = read(log)
        assert got.asked == ["station_log_empty"]
        assert got.answered("station_log_empty", -1).asked == []


@pytest.mark.parametrize(
    ("log", "end", "year"),
    [
        (LOG[:10], "end", 2019),
        (LOG[:4], "end", 2016),
        (LOG[10:], "start", 2020),
        (LOG[-4:], "start", 2023),
    ],
)
def test_a_log_that_stopped_or_started_late(log, end, year):
    got = read(log)
    (code,) = got.asked
    again = got.answered(code)
    assert (again.station_window[end][0].year, again.asked) == (year, [])
    assert got.answered(code, -1).asked == []
