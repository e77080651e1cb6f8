"""Adding files under any name, and moving, replacing and removing them with a way back."""

import io

import openpyxl
import pytest

from gasrisk.example.tutorial import tutorial_files
from gasrisk.messages.words import Words
from gasrisk.params.load import load_params
from gasrisk.runner.launcher import launcher_for
from gasrisk.runner.templates import template_bytes
from gasrisk.workbench.raw_folder import names_in, removed_names, safe_name
from tests.intake import fleet

PIPE = "diameter_mm,length_m\n100,{}\n"


@pytest.fixture
def raw(workspace):
    return workspace.root / "data/raw"


def test_each_file_is_placed_by_what_it_holds(tab, raw):
    given = tutorial_files()
    tab.upload({f"export{at}.csv": content for at, content in enumerate(given.values())})
    expected = [f"{name.partition('/')[0]}/export{at}.csv" for at, name in enumerate(given)]
    assert names_in(raw) == sorted(expected)


@pytest.mark.parametrize("language", ["en", "ru", "uk"])
def test_the_networks_templates_are_placed_and_read_exactly(tab, raw, workspace, language):
    words, files = Words(language), {}
    source, consumer = (words.term(kind, "meaning") for kind in ("source", "consumer"))
    rows = {
        "pipes": [["P1", "A", "B", 120, 108, "steel"]],
        "valves": [["V1", "P1", "A"]],
        "nodes": [["A", source, None], ["B", consumer, 40]],
    }
    for at, (table, own) in enumerate(rows.items()):
        book, content = (
            openpyxl.load_workbook(io.BytesIO(template_bytes(table, words))),
            io.BytesIO(),
        )
        for row in own:
            book.active.append(row)
        book.save(content)
        files[f"book{at}.xlsx"] = content.getvalue()
    tab.upload(files)
    assert names_in(raw) == [f"network/{table}.xlsx" for table in sorted(rows)]
    intake = workspace.read()
    assert ({reading.status for reading in intake.readings}, intake.questions) == ({"exact"}, [])


def test_a_file_with_no_table_waits_until_the_user_says(tab, raw):
    assert "No table was recognised in scan.png" in tab.upload({"scan.png": b"\x89PNG\0\0"}).text
    tab.post("files/change", file="scan.png", table="leaks")
    assert names_in(raw) == ["leaks/scan.png"]


def test_a_file_of_the_same_name_is_kept_and_a_copy_is_not_added(tab, raw):
    for name, length in (("a.csv", 1), ("a.csv", 1), ("A.csv", 2)):
        tab.upload({name: PIPE.format(length)})
    assert names_in(raw) == ["inventory/A (2).csv", "inventory/a.csv"]
    assert (raw / "inventory/a.csv").read_text() == PIPE.format(1)


def test_replacing_and_removing_have_a_way_back(tab, raw, workspace):
    tab.upload({"a.csv": PIPE.format(1)})
    tab.upload({"b.csv": PIPE.format(2)}, "files/change", file="inventory/a.csv")
    assert (raw / "inventory/a.csv").read_text() == PIPE.format(2)
    (old,) = removed_names(raw)
    tab.post("files/restore", file=old)
    assert (raw / "inventory/a.csv").read_text() == PIPE.format(1)
    tab.post("files/change", file="inventory/a.csv", remove="")
    kept = sorted((raw / ".removed" / name).read_text() for name in removed_names(raw))
    assert (kept, workspace.read().readings) == ([PIPE.format(1), PIPE.format(2)], [])


def test_a_layer_moves_with_its_side_files(tab, raw, workspace):
    for ending in ("shp", "dbf", "shx", "prj"):
        workspace.put(f"inventory/mains.{ending}", ending)
    tab.post("files/change", file="inventory/mains.shp", table="leaks")
    assert sorted(path.suffix for path in (raw / "leaks").iterdir()) == [
        ".dbf",
        ".prj",
        ".shp",
        ".shx",
    ]


def test_settings_for_a_removed_file_do_not_stop_the_run(tab, workspace):
    workspace.put("inventory/a.csv", PIPE.format(1)).put("inventory/b.csv", PIPE.format(2))
    files = {name: {"units": {"length_m": "km"}} for name in ("a.csv", "b.csv")}
    workspace.set(intake={"inventory": {"files": files}})
    tab.post("files/change", file="inventory/a.csv", remove="")
    assert list(load_params(workspace.root / "params.yaml").intake["inventory"].files) == ["b.csv"]


@pytest.mark.parametrize(
    ("given", "name"),
    [
        ("../../params.yaml", "params.yaml"),
        ("C:\\Users\\me\\Журнал 2024.xlsx", "Журнал 2024.xlsx"),
        ("..", "file"),
        (".hidden.csv", "hidden.csv"),
        ("CON.csv", "_CON.csv"),
        ("a:b\n?.csv. ", "a_b__.csv"),
        ("я" * 300 + ".csv", "я" * 60 + ".csv"),
    ],
)
def test_any_name_becomes_one_visible_file(given, name):
    assert safe_name(given) == name


def test_only_listed_files_are_moved_and_none_in_a_linked_folder(tab, raw, workspace, tmp_path):
    (tmp_path / "share").mkdir()
    (tmp_path / "share/log.csv").write_text(fleet.log(), encoding="utf-8")
    (raw / "leaks/share").symlink_to(tmp_path / "share")
    for name in ("../../params.yaml", "leaks/share/log.csv"):
        assert tab.post("files/change", file=name, remove="").status == 409
        assert (raw / name).is_file()


def test_the_windows_launcher_keeps_a_python_under_any_name():
    name, text = launcher_for("win32", r"C:\Мои 100%\python.exe")
    assert name == "workbench.bat"
    assert '\r\n"C:\\Мои 100%%\\python.exe" -P -m gasrisk open "%~dp0."\r\n' in text
