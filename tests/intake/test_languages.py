"""Errors, notes and facts about files have no English left in Russian and Ukrainian."""

import re

import pytest

from gasrisk.core.errors import InputError
from gasrisk.intake.inputs import ReadSettings, read_inputs
from gasrisk.messages.message import from_json
from gasrisk.messages.words import Words
from gasrisk.params.model import Params
from gasrisk.schemas.audit import EXCLUDED_ROWS
from tests.intake.helpers import Ingested, put, xlsx

# What a user has to type or to look for is the same in every language: lines for params.yaml,
# names of settings, columns and files, units and formats.
VERBATIM = re.compile(
    r"(?m)^(intake|observation):(\n .*)+|`.*?`|\w+[._/][\w./]*|\b[A-Z]+\b|\butf-8"
    r"|\b(mm?|cm|km|ft|yd|mi|id|start|end|null|true|date|regulator|station|Parquet)\b|\bin(?=[,)])"
)
LOG, PIPES, STATIONS = "leaks/ж.csv", "inventory/с.csv", "stations/г.csv"
DATED = "Дата;Диаметр, мм\n"
ONE_LEAK = DATED + "01.02.2020;108\n"
SHEET = [["Дата", "Диаметр, мм"], ["01.02.2020", 108]]
LENGTHS = "Диаметр, мм;Длина, м\n57;100\n108;200\n159;"
FAILURE = {"station_failures/о.csv": "ГРП;Элемент;Дата\n7;РД;01.02.2020\n"}
BAD = {
    "empty": ({LOG: ""}, {}),
    "markup": ({LOG: "<html>"}, {}),
    "no workbook": ({LOG: b"PK\x03\x04 broken"}, {}),
    "no Parquet": ({LOG: b"PAR1 broken"}, {}),
    "encoding": ({LOG: ONE_LEAK.encode("cp1251")}, {"encoding": "utf-8"}),
    "no column": ({"leaks/ж.xlsx": xlsx({"Лист": [["Бригада", "Адрес"], ["1", "а"]]})}, {}),
    "two columns": ({LOG: "Диаметр;Диаметр\n57;108\n"}, {}),
    "many cells": ({LOG: DATED + "вчера;108\n01.02.2020;труба\n" * 4}, {}),
    "long row": ({LOG: ONE_LEAK.replace(";", "\t") * 3 + "01.02.2020\t108\t5\n"}, {}),
    "in a sheet": ({"leaks/ж.xlsx": xlsx({"А": SHEET, "Б": [*SHEET, ["вчера", 57]]})}, {}),
    "cross-table": ({LOG: "Диаметр, мм;2019;2020\n57;1;много\n108;1;1\n"}, {}),
    "date order": ({LOG: DATED + "03/04/2020;108\n"}, {}),
    "small diameter": ({LOG: "Дата;Диаметр\n01.02.2020;4\n"}, {}),
    "no dates": ({LOG: "Диаметр, мм;Количество\n108;5\n"}, {}),
    "no such header": ({LOG: ONE_LEAK}, {"keep": {"Дота": ["1"]}}),
    "nothing kept": ({LOG: ONE_LEAK}, {"keep": {"Дата": ["1"]}}),
    "no such file": ({LOG: ONE_LEAK}, {"files": {"другой": {}}}),
    "no unit": ({PIPES: "Диаметр, мм;Длина\n57;100\n"}, {}),
    "no unit over years": ({PIPES: "Диаметр, мм;2019;2020\n57;100;100\n"}, {}),
    "scale": ({PIPES: "Диаметр, мм;Длина, тыс.\n57;100\n"}, {}),
    "decimal mark": ({PIPES: "Диаметр, мм;Длина, м\n57;1,234\n"}, {}),
    "two exports": ({PIPES: LENGTHS + "300\n", "inventory/т.csv": LENGTHS + "301\n"}, {}),
    "station not listed": ({**FAILURE, STATIONS: "ГРП\n8\n"}, {}),
    "component": ({"station_failures/о.csv": "ГРП;Элемент\n7;дверь\n"}, {}),
    "interval": ({STATIONS: "ГРП;Интервал проверки ПСК, лет\n7;365\n"}, {}),
}


def english_in(text):
    return re.findall("[A-Za-z]{2,}", VERBATIM.sub("", text))


@pytest.mark.parametrize(("files", "settings"), BAD.values(), ids=BAD)
def test_an_error_is_wholly_in_the_users_language(files, settings):
    with pytest.raises(InputError) as caught:
        Ingested(files, {}, leaks=settings)
    english, russian, ukrainian = map(caught.value.render, ("en", "ru", "uk"))
    assert english_in(english)
    assert english_in(russian) == english_in(ukrainian) == []
    assert russian != ukrainian


@pytest.mark.parametrize("language", ["ru", "uk"])
def test_so_are_the_notes_the_facts_and_the_details_of_excluded_rows(tmp_path, language):
    book = xlsx({"А": [*SHEET, ["вчера", 57], ["Составил: инженер"]], "Б": [SHEET[0], ["", 57]]})
    put(tmp_path, {"leaks/ж.xlsx": book, LOG: ONE_LEAK, STATIONS: "ГРП\n7\n7\n"})
    params = Params.model_validate({"intake": {"leaks": {"max_unreadable_share": 0.5}}})
    intake = read_inputs(tmp_path, ReadSettings.from_params(params))
    excluded = intake.tables[EXCLUDED_ROWS].dropna(subset="detail")
    assert {"Дата is not a date", "same station"} <= set(excluded.detail)
    phrases = [
        *(note.sentence for note in intake.notes),
        *(half for source in intake.accounts for fact in source.facts for half in fact),
        *map(from_json, excluded.detail_message.dropna()),
    ]
    text = Words(language).format_field(phrases, "lines")
    assert {"ru": "ж.xlsx, лист А", "uk": "ж.xlsx, аркуш А"}[language] in text
    assert english_in(text) == []
