"""Windows' rules, simulated. Publishing under them is in test_publish.py."""

import io
import sys
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

import pytest

from gasrisk.cli import main
from gasrisk.core import console
from gasrisk.runner import run, windows
from gasrisk.schemas.audit import INPUT_FILES
from gasrisk.store.paths import SETTINGS
from tests.report.pages import leak_log, random_days, with_leaks

WIN32 = SimpleNamespace(platform="win32")


@pytest.mark.parametrize(
    ("encoding", "text", "shown"),
    [
        ("cp1251", "риск 2,6×10⁻⁶ при λθ ≤ 0,1", "риск 2,6x10^-6 при lambdatheta <= 0,1"),
        ("cp866", "«ГРП» — 10⁻¹²", '"ГРП" - 10^-12'),
        ("cp1252", "10⁻¹² m²", "10^-12 m²"),
        ("utf-8", "10⁻⁶", "10⁻⁶"),
    ],
)
def test_a_console_with_a_code_page_shows_powers_plainly(monkeypatch, encoding, text, shown):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, newline="")
    monkeypatch.setattr(sys, "stdout", stream)
    console.tolerate_any_console()
    print(text, end="", flush=True)
    assert stream.buffer.getvalue().decode(encoding) == shown


@pytest.mark.parametrize(
    ("path", "on_windows", "elsewhere"),
    [
        ("C:\\Газ\\2024", "C:\\Газ\\2024", "'C:\\Газ\\2024'"),
        ("C:\\My files", '"C:\\My files"', "'C:\\My files'"),
        ("R&D", '"R&D"', "'R&D'"),
        ("utility", "utility", "utility"),
    ],
)
def test_a_printed_path_is_quoted_for_the_users_shell(monkeypatch, path, on_windows, elsewhere):
    assert console.quoted(Path(path)) == elsewhere
    monkeypatch.setattr(console, "sys", WIN32)
    assert console.quoted(Path(path)) == on_windows


def test_a_tilde_is_the_home_folder_and_a_stray_quote_is_dropped(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    assert main(["init", "~/utility"]) == 0
    assert (tmp_path / "utility/params.yaml").exists()
    monkeypatch.setattr(console, "sys", WIN32)
    assert console.typed_folder('my files"') == Path("my files")


def test_a_stage_that_cmd_moved_out_of_a_unc_folder_finds_its_workspace(workspace, monkeypatch):
    (workspace.root / SETTINGS / "ingest.json").unlink()
    monkeypatch.chdir(workspace.root.parent)
    monkeypatch.setenv("DVC_ROOT", str(workspace.root))
    assert main(["stage", "settings"]) == 0
    assert (workspace.root / SETTINGS / "ingest.json").exists()


def test_a_mapped_drive_is_not_resolved_to_its_share(workspace, tmp_path, monkeypatch):
    (tmp_path / "Z").symlink_to(workspace.root)
    started_in = []

    def repro(root, _):
        started_in.append(root)
        raise KeyboardInterrupt

    monkeypatch.setattr(run, "repro", repro)
    assert main(["run", str(tmp_path / "Z")]) == 1
    assert started_in == [tmp_path / "Z"]


@pytest.mark.parametrize(
    ("length", "enabled", "fits"), [(79, 0, True), (80, 0, False), (200, 1, True)]
)
def test_a_path_too_long_for_dvc_is_refused_at_once(monkeypatch, length, enabled, fits):
    monkeypatch.setattr(windows, "sys", WIN32)
    monkeypatch.setattr(windows, "_long_paths_enabled", lambda: enabled)
    with nullcontext() if fits else pytest.raises(ValueError, match="LongPathsEnabled"):
        windows.refuse_long_path(Path("x" * length))


def test_side_files_are_passed_over_and_folders_may_be_in_another_case(workspace):
    with_leaks(workspace, leak_log(random_days(40)))
    for mark in (":", "\uf03a"):
        workspace.put(f"leaks/log.csv{mark}Zone.Identifier", "[ZoneTransfer]\nZoneId=3\n")
    (workspace.root / "data/raw/leaks").rename(workspace.root / "data/raw/Leaks")
    assert list(workspace.run("ingest")[INPUT_FILES].rows_used) == [40, 3]
    assert "files_not_read" not in workspace.notes("ingest")
