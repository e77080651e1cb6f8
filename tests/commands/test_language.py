"""The commands speak the language of the workspace."""

import re

import pytest

from gasrisk.cli import main
from gasrisk.params.language import language_of


@pytest.mark.parametrize(
    ("text", "language"),
    [
        ("report:   # reports/report.html\n  language: ru   # en, ru or uk\n", "ru"),
        ("report:\r\n  # language: ru\r\n  language: 'uk'\r\n", "uk"),
        ('{"report": {"language": "uk"}}', "uk"),
        ("station:\n\thorizon_yr: [\nreport: {language: ru}", "ru"),
        ("intake: {leaks: {keep: {language: ru}}}\nreport: {}", "en"),
        ("report: {language: de}", "en"),
    ],
)
def test_the_language_is_found_even_in_a_broken_file(tmp_path, text, language):
    (tmp_path / "params.yaml").write_text(text)
    assert language_of(tmp_path) == language


@pytest.mark.parametrize(
    ("language", "expected"),
    [
        ("ru", "ошибка: params.yaml, строка 2: station.horizon_yr: значение должно быть больше 0"),
        ("uk", "помилка: params.yaml, рядок 2: station.horizon_yr: значення має бути більшим за 0"),
    ],
)
def test_a_fault_in_the_settings(tmp_path, capsys, language, expected):
    text = f"report: {{language: {language}}}\nstation: {{horizon_yr: -1}}\n"
    (tmp_path / "params.yaml").write_text(text)
    assert main(["run", str(tmp_path)]) == 2
    assert capsys.readouterr().err.startswith(expected)


@pytest.mark.parametrize("language", ["ru", "uk"])
def test_check_and_a_stages_warnings_hold_no_english(workspace, capsys, language):
    workspace.set(report={"language": language})
    workspace.put("leaks/журнал.csv", "Дата;Диаметр;Адрес\n01.02.2020;108;а\n13.04.2021;57;б\n")
    workspace.put("inventory/трубы.csv", "Диаметр;Длина, м\n108;900\n57;800\nИтого;1700\n")
    workspace.put("лишний.csv", "а\n")
    assert main(["check", str(workspace.root)]) == 0
    workspace.run("ingest")
    printed = capsys.readouterr()
    assert "лишний.csv" in printed.err
    english = r"\b(the|is|not|row|rows|column|read|kept|from|to|warning|info)\b"
    assert not re.findall(english, printed.out + printed.err)


def test_help_follows_the_current_folder(workspace, capsys, monkeypatch):
    monkeypatch.chdir(workspace.set(report={"language": "ru"}).root)
    with pytest.raises(SystemExit):
        main(["--help"])
    assert "создать рабочую папку" in capsys.readouterr().out
