"""What is left of a run that is killed, and how long its worker waits."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil
import pytest

from tests.commands.processes import wait_until_gone
from tests.commands.shell import ACTIVE, DVC, call

pytestmark = [pytest.mark.slow, pytest.mark.windows]

RUN = (sys.executable, "-m", "gasrisk", "run")
# Loaded by every Python process. Notes who computes each stage, and stalls at the place STALL.
HOOK = """
import os, sys, time
def stall(place, seconds):
    if place == os.environ.get("STALL"):
        open("stalled", "w").close()
        time.sleep(seconds)
if sys.orig_argv[-2:] == ["stage", "ingest"]:
    stall("start of the command", 3)
if sys.orig_argv[-2:] == ["stage", "exponentiality"]:
    stall("between stages", 7)
if "stage" in sys.orig_argv or "gasrisk.runner.worker" in sys.orig_argv:
    from gasrisk.runner import dispatch
    run_stage = dispatch.run_stage
    def noted(root, name):
        with open("computed", "a") as log:
            print(name, os.getpid(), file=log)
        stall(name, 600)
        run_stage(root, name)
    dispatch.run_stage = noted
"""


@pytest.fixture
def hooked(tmp_path):
    (tmp_path / "site").mkdir()
    (tmp_path / "site/sitecustomize.py").write_text(HOOK)
    paths = filter(None, [str(tmp_path / "site"), ACTIVE.get("PYTHONPATH")])
    return ACTIVE | {"PYTHONPATH": os.pathsep.join(paths)}


@contextmanager
def stalled(root, command, env):
    """A run that has stalled, and all the processes that it has started."""
    with subprocess.Popen(command, cwd=root, env=env, stdout=subprocess.PIPE) as run:
        while not (root / "stalled").exists():
            assert run.poll() is None, run.stdout.read()
            time.sleep(0.02)
        descendants = psutil.Process(run.pid).children(recursive=True)
        try:
            yield run, descendants
        finally:
            run.kill()
            for process in descendants:
                with suppress(psutil.Error):
                    process.kill()


def computed(root):
    return dict(map(str.split, (root / "computed").read_text().splitlines()))


@pytest.mark.parametrize("place", ["settings", "start of the command", "ingest"])
@pytest.mark.parametrize("command", [RUN, (*DVC, "repro")], ids=["run", "dvc"])
def test_a_killed_run_leaves_no_process_and_computes_no_more(workspace, hooked, command, place):
    with stalled(workspace.root, command, hooked | {"STALL": place}) as (run, descendants):
        before = computed(workspace.root)
        assert descendants
        run.kill()
        wait_until_gone(*descendants, timeout_s=20)
    assert computed(workspace.root) == before


def test_a_run_starts_at_once_after_one_that_was_killed(workspace, hooked):
    with stalled(workspace.root, RUN, hooked | {"STALL": "ingest"}) as (run, _):
        assert "another run is in progress" in call(*RUN, workspace.root, status=1)
        run.kill()
        run.wait()
        assert "report: running" in call(*RUN, workspace.root)


def test_the_worker_waits_for_a_slow_dvc_and_ends_with_it(workspace, hooked):
    env = hooked | {"STALL": "between stages"}
    call(*DVC, "repro", "exponentiality", cwd=workspace.root, env=env)
    pids = computed(workspace.root)
    assert (workspace.root / "stalled").exists()
    assert pids["ingest"] == pids["exponentiality"]
    with suppress(psutil.NoSuchProcess):
        wait_until_gone(psutil.Process(int(pids["ingest"])), timeout_s=20)
