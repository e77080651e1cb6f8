"""The examples in docs/scheduling.md, run as they are written there."""

import os
import pty
import shlex
import shutil
import subprocess
from contextlib import suppress

import pytest

from tests.commands.shell import ACTIVE, BARE, GASRISK, call, code_blocks
from tests.compare import published_files
from tests.support import REPOSITORY, Workspace

pytestmark = pytest.mark.slow

PAGE = REPOSITORY / "docs/scheduling.md"


def here(example, folder):
    return example.replace("/opt/gasrisk/bin/gasrisk", GASRISK).replace("/srv/gas", str(folder))


def test_the_cron_line_and_the_service_run_in_a_bare_environment(tmp_path):
    workspace = Workspace(tmp_path / "Надёжность сети", example=True)
    command = here(code_blocks(PAGE, "cron")[0], tmp_path).split(maxsplit=5)[5]
    hostile = BARE | {"PATH": "/nowhere", "LC_ALL": "C", "SHELL": "/usr/sbin/nologin"}
    assert call("/bin/sh", "-c", command, env=hostile, cwd="/") == ""
    log = (tmp_path / "gasrisk.log").read_text(encoding="utf-8")
    assert "curves: running" in log
    assert f"Report: {workspace.root}/reports/report.html" in log
    assert "\x1b" not in log

    workspace.set(gates={"risk_above_limit": True})
    start = here(code_blocks(PAGE, "systemd")[0], tmp_path).partition("ExecStart=")[2]
    said = call(*shlex.split(start), env=BARE, cwd="/", status=3)
    assert "curves: unchanged" in said
    assert "gate risk_above_limit" in said


def test_systemd_accepts_the_units(tmp_path):
    if not shutil.which("systemd-analyze"):
        pytest.skip("systemd-analyze is not installed")
    units = [tmp_path / "gasrisk.service", tmp_path / "gasrisk.timer"]
    for unit, text in zip(units, code_blocks(PAGE, "systemd"), strict=True):
        unit.write_text(here(text, tmp_path), encoding="utf-8")
    assert "gasrisk" not in call("systemd-analyze", "verify", *units)


def test_a_terminal_gets_a_progress_bar_and_bad_input_one_message(workspace):
    workspace.put("leaks/log.csv", "date,diameter_mm,count\n2020-01-15,100,2.7\n")
    said = call(GASRISK, "run", workspace.root, status=2)
    assert said.count("log.csv") == 1
    assert "Traceback" not in said
    assert "ERROR" not in said

    ours, theirs = pty.openpty()
    terminal = {"stdout": theirs, "stderr": theirs, "env": ACTIVE | {"TERM": "xterm"}}
    shown = b""
    with subprocess.Popen([GASRISK, "run", workspace.root], **terminal):
        os.close(theirs)
        with suppress(OSError):
            while chunk := os.read(ours, 4096):
                shown += chunk
    os.close(ours)
    assert "━" in shown.decode()
    assert "ingest: running" not in shown.decode()


def test_a_remote_keeps_everything_and_a_scenario_leaves_it_alone(example, tmp_path):
    remote, scenario = code_blocks(PAGE, "sh")
    env = ACTIVE | {"STORE": str(tmp_path / "store")}
    call("sh", "-ec", remote, cwd=example.root, env=env)
    before = published_files(example.root)
    assert not [path for path in example.root.rglob("*") if path.is_symlink()]
    call("git", "grep", "-F", "-e", example.root, "-e", REPOSITORY, cwd=example.root, status=1)
    assert "quarterly" in call("sh", "-ec", scenario, cwd=example.root, env=env)
    assert published_files(example.root) == before

    call("git", "clone", example.root, tmp_path / "other")
    call("dvc", "pull", cwd=tmp_path / "other")
    assert published_files(tmp_path / "other") == before
    assert "running" not in call(GASRISK, "run", tmp_path / "other")
