"""Runs that are killed, cannot write, or overlap."""

import ctypes
import os
import resource

import psutil
import pytest

from gasrisk.runner.dispatch import STAGE_NAMES
from tests.commands.processes import started, wait_for_stage, wait_until_gone
from tests.commands.shell import GASRISK, call
from tests.compare import assert_same_results, published_files
from tests.support import Workspace

pytestmark = pytest.mark.slow

MORE_LEAKS = "leaks/more.csv", "date,diameter_mm\n2011-06-20,108\n"


def test_a_kill_in_each_stage_leaves_the_last_report_and_the_next_run_recovers(example, tmp_path):
    root, before = example.root, published_files(example.run().root)
    example.put(*MORE_LEAKS)
    for turn, stage in enumerate(STAGE_NAMES):
        with started(root, GASRISK, "run") as run:
            writing = (root / "reports/.building/report.html").exists
            command, computing = wait_for_stage(
                run, root, stage, writing if stage == "report" else lambda: True
            )
            victims = [command, command.parent(), psutil.Process(run.pid), computing]
            victims[turn % 4].kill()
            assert run.wait() != 0
            wait_until_gone(command, computing)  # whoever was killed, the stage must not run on
        assert published_files(root) == before, stage

    call(GASRISK, "run", root)
    undisturbed = Workspace(tmp_path / "undisturbed", example=True).run().put(*MORE_LEAKS).run()
    assert_same_results(root, undisturbed.root)
    assert len((root / "data/history.jsonl").read_bytes().splitlines()) == 2


def test_a_write_that_fails_leaves_the_last_report(example):
    root, before = example.root, published_files(example.run().root)
    example.put(*MORE_LEAKS).run("curves")
    limit = len(before["reports/report.html"]) // 2

    def full_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))

    said = call(GASRISK, "stage", "report", cwd=root, status=1, preexec_fn=full_disk)
    assert "File too large" in said
    assert "Traceback" not in said
    assert published_files(root) == before
    assert not (root / "reports/.building").exists()
    call(GASRISK, "stage", "report", cwd=root)
    assert published_files(root)["data/history.jsonl"].count(b"\n") == 2


def obey_permissions():
    """Give up root's right to write anywhere. Any other user has none, and the call just fails."""
    drop_capability, override_permissions = 24, 1  # PR_CAPBSET_DROP, CAP_DAC_OVERRIDE
    ctypes.CDLL(None).prctl(drop_capability, override_permissions)


def test_reports_that_dvc_may_not_touch_are_not_blamed_on_an_earlier_stage(workspace, tmp_path):
    reports = workspace.run().root / "reports"
    # DVC fails on another user's file, and likewise on a hard link that it cannot replace.
    os.link(reports / "report.html", tmp_path / "link.html")
    reports.chmod(0o555)
    said = call(GASRISK, "run", workspace.root, status=1, preexec_fn=obey_permissions)
    reports.chmod(0o755)
    error = said.partition("error: ")[2]
    assert "read-only" in error
    assert str(reports) in error
    assert "decide" not in error


def test_a_stage_that_dvc_cannot_begin_is_named(workspace):
    graph = workspace.root / "dvc.yaml"
    own = "stages:\n  mine:\n    cmd: exit 0\n    deps: [data/processed/settings, absent.csv]\n"
    graph.write_text(graph.read_text().replace("stages:\n", own))
    assert "the run stopped in mine," in call(GASRISK, "run", workspace.root, status=1)


@pytest.mark.parametrize("first", [(GASRISK, "run"), ("dvc", "repro")])
def test_a_second_run_says_so_and_leaves(workspace, first):
    with started(workspace.root, *first) as run:
        _, stage = wait_for_stage(run, workspace.root, "ingest")
        stage.suspend()
        assert "another run is in progress" in call(GASRISK, "run", workspace.root, status=1)
        stage.resume()
        assert run.wait() == 0
    assert (workspace.root / "reports/report.html").exists()
