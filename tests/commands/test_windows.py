"""Windows' rules, simulated or real. Publishing under them is in test_publish.py."""

import datetime as dt
import io
import sys
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

import pyarrow as pa
import pyarrow.compute as pc
import pytest
from pyarrow import parquet

from gasrisk.cli import main
from gasrisk.core import console
from gasrisk.runner import run, windows
from gasrisk.runner.graph import render_dvc_yaml
from gasrisk.runner.graph_file import has_plain_command, update_graph
from gasrisk.schemas.audit import INPUT_FILES
from gasrisk.store.paths import SETTINGS
from tests.commands.shell import ACTIVE, DVC, GASRISK, call
from tests.compare import assert_same_text
from tests.intake.helpers import Ingested, days
from tests.report.pages import leak_log, random_days, with_leaks
from tests.support import REPOSITORY

WIN32 = SimpleNamespace(platform="win32")


class Terminal(io.BytesIO):
    def isatty(self):
        return True


def printed(monkeypatch, device, encoding, text):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(device, encoding, newline=""))
    console.tolerate_any_console()
    print(text, end="", flush=True)
    return device.getvalue()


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
    assert printed(monkeypatch, Terminal(), encoding, text).decode(encoding) == shown


@pytest.mark.parametrize(("chosen", "encoding"), [("", "utf-8"), ("cp1251", "cp1251")])
def test_a_log_is_in_utf_8_unless_the_user_chose_otherwise(monkeypatch, chosen, encoding):
    monkeypatch.setenv("PYTHONIOENCODING", chosen)
    assert printed(monkeypatch, io.BytesIO(), chosen or "cp1252", "Газ") == "Газ".encode(encoding)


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


@pytest.mark.parametrize(
    ("command", "beside_script"),
    [
        ("gasrisk stage ingest", "gasrisk.exe stage ingest"),
        ("start /wait /b gasrisk stage ingest", "start /wait /b gasrisk.exe stage ingest"),
        ("python -m gasrisk stage ingest", "python -m gasrisk stage ingest"),
        ("C:\\env\\gasrisk stage ingest", "C:\\env\\gasrisk stage ingest"),
        ("[fetch.bat, gasrisk stage ingest]", "- gasrisk.exe stage ingest"),
    ],
)
def test_beside_a_gasrisk_bat_the_stages_name_the_exe(
    workspace, monkeypatch, command, beside_script
):
    graph = workspace.root / "dvc.yaml"
    graph.write_text(graph.read_text().replace("gasrisk stage ingest", command))
    (workspace.root / "gasrisk.bat").touch()
    assert not update_graph(workspace.root)
    monkeypatch.setattr(windows, "sys", WIN32)
    assert update_graph(workspace.root)
    assert not update_graph(workspace.root)
    assert f" {beside_script}\n" in graph.read_text()
    assert "cmd: gasrisk.exe stage rates\n" in graph.read_text()
    assert has_plain_command(workspace.root, "rates")


def test_on_another_system_the_stages_lose_the_exe_again(workspace):
    graph = workspace.root / "dvc.yaml"
    graph.write_text(render_dvc_yaml().replace("cmd: gasrisk ", "cmd: gasrisk.exe "))
    assert update_graph(workspace.root)
    assert graph.read_text().count("cmd: gasrisk stage") == render_dvc_yaml().count("cmd: ")


@pytest.mark.slow
@pytest.mark.windows
@pytest.mark.skipif(sys.platform != "win32", reason="needs cmd.exe")
def test_a_bare_dvc_repro_starts_a_new_gasrisk_bat_only_once(workspace):
    root = workspace.root
    (root / "gasrisk.bat").write_text(f'@"{GASRISK}.exe" run "{root}"\n')
    assert "DVC started gasrisk.bat" in call(*DVC, "repro", cwd=root, status=255)
    assert "> gasrisk.exe stage settings" in call(*DVC, "repro", "settings", cwd=root)


@pytest.mark.windows
@pytest.mark.parametrize("simulated", [False, True])
@pytest.mark.parametrize(
    ("zone", "day"),
    [("UTC", "2020-06-30"), ("+03:00", "2020-07-01"), ("Europe/Kyiv", "2020-07-01")],
)
def test_a_time_with_a_zone_is_read_without_icu(monkeypatch, simulated, zone, day):
    def without_icu(_):
        raise pa.ArrowInvalid("Cannot locate or parse timezone")

    if simulated:
        monkeypatch.setattr(pc, "local_timestamp", without_icu)
    moment = int(dt.datetime(2020, 6, 30, 21, 30, tzinfo=dt.UTC).timestamp())  # Kyiv is 3 h ahead
    log = pa.table({"date": pa.array([moment], pa.timestamp("s", zone)), "diameter_mm": [57]})
    parquet.write_table(log, file := io.BytesIO())
    assert days(Ingested({"leaks/log.parquet": file.getvalue()}).leaks.date) == [day]


@pytest.mark.slow
@pytest.mark.windows
def test_the_example_gives_its_figures_in_a_cyrillic_folder_beside_a_gasrisk_bat(tmp_path):
    root = tmp_path.parent / "Мій газ"
    env = {name: value for name, value in ACTIVE.items() if name != "PYTHONIOENCODING"}
    call(GASRISK, "init", root, "--example", env=env)
    (root / "gasrisk.bat").write_text("@exit 1\n")
    assert f"Report: {root / 'reports/report.html'}" in call(GASRISK, "run", root, env=env)
    assert_same_text(*((f / "reports/metrics.json").read_text("utf-8") for f in (root, REPOSITORY)))
