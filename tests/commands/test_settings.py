"""The report shows the history that data/history.jsonl holds."""

import pytest

from gasrisk.runner.dispatch import run_stage
from gasrisk.store.paths import HISTORY_FILE, SUMMARY_FILE
from tests.commands.shell import GASRISK, call, commit_all, stages_run
from tests.compare import read_csv


@pytest.fixture
def utility(workspace):
    workspace.put("inventory/pipes.csv", "diameter_mm,length_m\n100,10000\n")
    return workspace.put("leaks/log.csv", "date,diameter_mm\n2019-02-01,100\n2019-11-01,100\n")


def runs_shown_and_recorded(root):
    shown = read_csv(root / "reports/tables/history.csv").run.max()
    return shown, len((root / HISTORY_FILE).read_bytes().splitlines())


@pytest.mark.slow
def test_a_scenario_is_recorded_by_the_first_run_after_it_is_adopted(utility):
    root = utility.root
    call("git", "init", cwd=root)
    call(GASRISK, "run", root)
    commit_all(root)
    setting = "++statistics.confidence=0.8"
    call("dvc", "exp", "run", "--temp", "--name", "wider", "--set-param", setting, cwd=root)
    call("dvc", "exp", "apply", "wider", cwd=root)
    assert (root / HISTORY_FILE).read_bytes().count(b"\n") == 1

    assert stages_run(call("dvc", "repro", cwd=root)) == {"report"}
    assert runs_shown_and_recorded(root) == (2, 2)
    assert not stages_run(call("dvc", "repro", cwd=root))


def test_a_history_that_was_replaced_or_removed_outdates_the_report(utility):
    def report_is_kept():
        run_stage(utility.root, "settings")
        return (utility.root / SUMMARY_FILE).exists()

    history = utility.run().root / HISTORY_FILE
    backup = history.read_bytes()
    assert report_is_kept()
    utility.set(statistics={"confidence": 0.8}).run()
    assert report_is_kept()

    history.write_bytes(backup)
    assert not report_is_kept()
    run_stage(utility.root, "report")
    assert report_is_kept()
    history.unlink()
    assert not report_is_kept()
