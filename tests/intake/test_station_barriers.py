"""A station has a barrier only if all that its row says of it is understood."""

import pytest

from gasrisk.intake.stations.fitted import is_said_fitted
from tests.intake.helpers import Ingested, xlsx
from tests.intake.test_station_rows import LIST, NAMES, read, with_column


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        *((text, True) for text in ("yes", "КПЗ-50Н", "ПКН 80 В", "пкн-50", "S100", "Fisher 289H")),
        *((text, True) for text in ("Pietro Fiorentini SBC 782", "ПКК-40М Ду 50", "есть, ПКВ-100")),
        *((text, True) for text in ("installed 2019", "OSE-2 (2018)", "встроенный", "ПКН-50/80")),
        *((text, False) for text in ("no", "-", "not fitted", "Нет", "removed in 2021")),
        *((text, False) for text in ("КПЗ-50 (снят)", "ЗЗК-80, демонтовано 12.03.2021")),
        *((text, False) for text in ("S100 - bypassed", "НЕ УСТАНОВЛЕН")),
        *((text, None) for text in ("КПЗ-50 неисправен", "S100 (wired open)", "S100 defekt")),
        *((text, True) for text in ("КПЗ-50, исправен", "S100 tested 2023", "OK")),
        *((text, None) for text in ("КПЗ-50 не исправен", "S100 to be replaced", "not OK")),
        *((text, True) for text in ("Fisher OSE", "встроен в РДГ-50")),
        *((text, None) for text in ("S100 U/S", "S100 NG", "КПЗ-50 н/и", "Q3 2021")),
        *((text, None) for text in ("removed 2019, refitted 2020", "Seized 2021", "Faulty S100")),
        *(
            (text, None)
            for text in ("КПЗ-50 ЗАКЛИНЕН", "ждёт замены с 5 мая", "S100?", "S100*", "S100 ¹")
        ),
    ],
)
def test_what_a_cell_says_of_a_barrier(text, meaning):
    assert is_said_fitted(text) is meaning


def slam_shuts(got):
    return got.stations.slam_shut_valve_fitted.tolist()


@pytest.mark.parametrize(
    "cells",
    [
        ("S100", "S100 (wired open)"),
        ("S100", "Seized S100"),
        ("Tartan", "Tartan (off)"),
        ("Tartan 50", "Ticket 4412"),
        ("КПЗ-50", "ПСК-25"),
        ("✓", "x"),
    ],
)
def test_a_cell_that_is_unlike_the_models_beside_it_is_asked_about(cells):
    got = read(stations=with_column("Slam shut valve type", *[cells[0]] * 4, cells[1]))
    assert slam_shuts(got.answered("station_fitted_unclear")) == [1, 1, 1, 1, 0]


@pytest.mark.parametrize(
    ("header", "usual", "odd"),
    [
        ("Notes", "", "slam-shut wired open since May"),
        ("Notes", "new roof", "ЗЗК немає"),
        ("Notes", "ПЗК заменён", "работает без ПЗК"),
        ("Состав", "РДГ-50, ПЗК, ПСК", "РДГ-50, ПСК"),
        ("Состояние ПЗК", "в работе", "на складе"),
        ("Состояние ПЗК", "исправен", "демонтирован"),
        ("SSV", "Y", "N"),
        ("Without slam shut", "", "x"),
        ("Slam shut locked open", "No", "Yes"),
        ("Slam shut inspection", "2023-05-01", "overdue"),
        ("Protection", "slam shut, relief", "relief"),
    ],
)
def test_an_unread_cell_that_speaks_of_a_barrier_is_asked_about(header, usual, odd):
    got = read(stations=with_column(header, *[usual] * 4, odd))
    assert slam_shuts(got.answered("station_fitted_unclear")) == [1, 1, 1, 1, 0]
    assert "station_fitted_unclear" not in got.answered("station_fitted_unclear", -1).asked


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Notes", ("", "new roof", "no telemetry")),
        ("Состав", ("РДГ-50 со встроенным ПЗК, ПСК-50", "РДУК-2, ПЗК ПКН-100, ПСК")),
        ("Notes", ("", "ПЗК заменён в 2019 г.", "relief valve tested, OK", "ПСК исправен")),
        ("Состояние ПЗК", ("исправен", "исправен", "без замечаний", "замечаний нет")),
        ("Address", ("Relief Road 4", "Mill Lane")),
        ("Notes", ("", "relief valve set at 45 mbar", "на байпасе новый кран")),
        ("Slam shut serial no", ("A17", "B4")),
        ("Slam shut reset", ("manual", "automatic")),
        ("Cathodic protection", ("yes", "no")),
        ("Уставка ПЗК, кПа", ("3,75", "4,1")),
    ],
)
def test_ordinary_columns_of_the_list_raise_nothing(header, cells):
    assert read(stations=with_column(header, *cells)).asked == []


def test_one_remark_may_speak_of_two_barriers():
    remarks = ["", "", "", "ПСК снят", "ПЗК снят"]
    stations = [["ГРП", "Notes"], *zip(NAMES, remarks, strict=True)]
    first = read(stations=stations)
    files, window, _ = first.given
    got = Ingested(files, window, **first.questions[0].answers[0].settings["intake"])
    got = got.answered("station_fitted_unclear")
    assert (got.stations.relief_valve_fitted.tolist(), slam_shuts(got)) == (
        [1, 1, 1, 0, 1],
        [1, 1, 1, 1, 0],
    )


@pytest.mark.parametrize("remark", ["running on the bypass", "захист відключено"])
def test_a_remark_on_all_protection_puts_each_barrier_in_doubt(remark):
    got = read(stations=with_column("Notes", "", "", "", "", remark))
    assert [q.values["component"] for q in got.questions] == ["relief_valve", "slam_shut_valve"]


def test_a_sheet_whose_name_denies_a_barrier_is_asked_about():
    def asked(name):
        files, window, _ = read().given
        sheets = {"Основные": LIST, name: [["ГРП"], ["ГРП-6"]]}
        del files["stations/a.csv"]
        return Ingested(files | {"stations/b.xlsx": xlsx(sheets)}, window).asked

    assert (asked("без ПЗК"), asked("с ПЗК")) == (["station_fitted_unclear"], [])
