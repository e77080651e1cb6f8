"""Telling a live DVC from the claim that a dead one has left."""

import json
import os
import subprocess
import sys
import time

import psutil
import pytest

from gasrisk.core.errors import RunError
from gasrisk.runner.locks import run_lock

pytestmark = pytest.mark.windows


@pytest.fixture
def claimed_by(tmp_path):
    """Starts Python with these arguments, and records it as DVC records its own claim."""
    processes = []
    for name in ("dvc", "other"):
        (tmp_path / f"{name}.py").write_text("print(flush=True); input()")

    def claim(*arguments):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        env = os.environ | {"PYTHONPATH": str(tmp_path)}
        processes.append(subprocess.Popen([sys.executable, *arguments], env=env, **pipes))
        processes[-1].stdout.readline()
        path = tmp_path / ".dvc/tmp/rwlock"
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps({"write": {"out": {"pid": processes[-1].pid, "cmd": "repro"}}}))
        return path

    yield claim
    for process in processes:
        process.communicate(b"\n")


def is_free(root):
    try:
        with run_lock(root):
            return True
    except RunError:
        return False


@pytest.mark.parametrize("flags", [(), ("-P",), ("-P", "-X", "utf8")])
def test_a_live_dvc_holds_the_workspace(tmp_path, claimed_by, flags):
    claims = claimed_by(*flags, "-m", "dvc", "repro")
    assert not is_free(tmp_path)
    assert claims.exists()


def test_another_program_with_a_dead_dvcs_number_does_not(tmp_path, claimed_by):
    claims = claimed_by("-m", "other", "dvc.yaml")
    assert is_free(tmp_path)
    assert not claims.exists()


@pytest.mark.parametrize(
    ("name", "claim_age_s", "free"),
    [("svchost.exe", 0, True), ("python.exe", 3600, True), ("python.exe", 0, False)],
)
def test_a_process_that_may_not_be_read_is_judged_by_its_name_and_age(
    tmp_path, claimed_by, monkeypatch, name, claim_age_s, free
):
    def denied(process):
        raise psutil.AccessDenied(process.pid)

    claims = claimed_by("-m", "other")
    os.utime(claims, (time.time() - claim_age_s,) * 2)
    monkeypatch.setattr(psutil.Process, "cmdline", denied)
    monkeypatch.setattr(psutil.Process, "name", lambda _: name)
    assert is_free(tmp_path) == free
