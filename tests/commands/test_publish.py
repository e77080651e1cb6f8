import sqlite3
import stat
import sys
from contextlib import closing
from pathlib import Path

import pytest

from gasrisk.core.errors import RunError
from gasrisk.store.publish import PENDING_HISTORY, publication, recover

pytestmark = pytest.mark.windows

OURS = ("report.html", "tables.xlsx", "tables/rates.csv")
THEIRS = ("signed/2024.pdf", "tables/my copy.xlsx", "gis/mine.geojson")


def files(root):
    return {p.relative_to(root).as_posix(): p.read_text() for p in root.rglob("*") if p.is_file()}


def write(folder, names, text):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def publish(root):
    with publication(root, b"new", ["gis/leaks.geojson", "gis/never.geojson"]) as folder:
        write(folder, OURS, "new")


@pytest.fixture
def root(tmp_path):
    write(tmp_path / "reports", (*OURS, *THEIRS, "gis/leaks.geojson"), "old")
    write(tmp_path, ["data/history.jsonl"], "old")
    return tmp_path


PUBLISHED = {
    "data/history.jsonl": "new",
    **{f"reports/{name}": "new" for name in OURS},
    **{f"reports/{name}": "old" for name in THEIRS},
}


@pytest.fixture
def windows(monkeypatch):
    """Windows' rules: the names in the set are open in Excel, and read-only means it."""
    if sys.platform == "win32":
        pytest.skip("Windows needs no simulation")
    in_excel, real_open, real_replace = set(), Path.open, Path.replace

    def refuse(path):
        if path.exists() and (str(path) in in_excel or not path.stat().st_mode & stat.S_IWUSR):
            raise PermissionError(13, "Permission denied", str(path))

    def open_(path, mode="r", *others, **named):
        if set(mode) & set("w+a"):
            refuse(path)
        return real_open(path, mode, *others, **named)

    monkeypatch.setattr(Path, "open", open_)
    monkeypatch.setattr(Path, "replace", lambda a, b: refuse(Path(b)) or real_replace(a, b))
    return in_excel


def test_the_users_files_and_the_folder_itself_stay_where_they_are(root):
    kept = [root / "reports" / name for name in ("", "tables", *THEIRS)]
    before = [path.stat().st_ino for path in kept]
    publish(root)
    assert files(root) == PUBLISHED
    assert [path.stat().st_ino for path in kept] == before


def test_a_workbook_open_in_excel_is_named_and_nothing_changes(root, windows):
    before = files(root)
    windows.add(str(root / "reports/tables.xlsx"))
    with pytest.raises(RunError, match=r"tables\.xlsx cannot be replaced\. Close it in Excel"):
        publish(root)
    assert files(root) == before
    windows.clear()
    publish(root)
    assert files(root) == PUBLISHED


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows keeps an open file in place")
@pytest.mark.parametrize("name", [*OURS, "gis/leaks.geojson", "../data/history.jsonl"])
def test_a_file_that_a_gis_holds_is_named_and_nothing_changes(root, name):
    before = files(root)
    # SQLite, which reads a GeoPackage, lets others write the file.
    with (
        closing(sqlite3.connect(root / "reports" / name)),
        pytest.raises(RunError, match=f"{Path(name).name} cannot be replaced"),
    ):
        publish(root)
    assert files(root) == before
    publish(root)
    assert files(root) == PUBLISHED


def test_a_publication_that_was_cut_short_waits_whole_for_an_open_file(root, windows):
    write(root / "reports/.ready", [*OURS, PENDING_HISTORY], "new")
    before = files(root)
    windows.add(str(root / "reports/tables/rates.csv"))
    with pytest.raises(RunError, match=r"rates\.csv cannot be replaced"):
        recover(root)
    assert files(root) == before


def test_a_file_that_a_scanner_holds_for_a_moment_is_waited_for(root, windows, monkeypatch):
    windows.add(str(root / "reports/report.html"))
    monkeypatch.setattr("time.sleep", lambda _: windows.clear())
    publish(root)
    assert files(root) == PUBLISHED


def test_read_only_files_block_nothing(root, windows):
    for path in (path for path in root.rglob("*") if path.is_file()):
        path.chmod(0o444)
    windows.add(str(root / "reports/tables/my copy.xlsx"))
    publish(root)
    publish(root)
    assert files(root) == PUBLISHED
    assert (root / "reports/signed/2024.pdf").stat().st_mode & 0o777 == 0o444


@pytest.mark.parametrize("moves", range(1 + len(OURS)))
def test_a_publication_cut_short_is_finished(root, monkeypatch, moves):
    done, real = [], Path.replace

    def replace(path, target):
        if len(done) == moves:
            raise KeyboardInterrupt
        done.append(real(path, target))

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", replace)
        with pytest.raises(KeyboardInterrupt):
            publish(root)
    assert files(root) != PUBLISHED
    recover(root)
    assert files(root) == PUBLISHED


def test_a_report_that_was_not_ready_is_dropped(root):
    before = files(root)
    write(root / "reports/.building", [*OURS, PENDING_HISTORY], "new")
    recover(root)
    assert files(root) == before


def test_a_history_that_0_1_0_left_pending_is_taken(root):
    write(root / "reports", [PENDING_HISTORY], "new")
    recover(root)
    assert files(root)["data/history.jsonl"] == "new"
