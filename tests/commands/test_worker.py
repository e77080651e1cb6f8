"""The one process that computes the stages of a run."""

import os
import subprocess
import sys

import pytest

from gasrisk.runner import worker
from gasrisk.runner.graph import BY_NAME
from tests.commands.processes import started, wait_for_stage, wait_until_gone, workers
from tests.commands.shell import ACTIVE, GASRISK, call
from tests.compare import assert_same_results
from tests.support import Workspace

# Loaded by every Python process: notes who runs each stage, and may plant a fault in one.
WATCH = """
import os, psutil
from gasrisk.runner import dispatch
run_stage = dispatch.run_stage
def watched(root, name):
    print(name, os.getpid(), os.nice(0), os.environ.get("MARK"), file=open({log!r}, "a"))
    if name == os.environ.get("BROKEN"):
        raise ZeroDivisionError("planted")
    run_stage(root, name)
    # On Windows, DVC could not replace a file that the worker still held.
    process = psutil.Process()
    held = [entry.path for entry in (*process.open_files(), *process.memory_maps())]
    assert not [path for path in held if path.startswith(str(root.absolute() / "data"))]
dispatch.run_stage = watched
"""


@pytest.fixture
def utility(workspace):
    workspace.put("inventory/pipes.csv", "diameter_mm,length_m\n100,10000\n")
    days = "".join(f"{2015 + n % 5}-{1 + n % 12:02}-{1 + n % 27:02},100\n" for n in range(40))
    return workspace.put("leaks/log.csv", f"date,diameter_mm\n{days}")


@pytest.fixture
def watched(utility, tmp_path):
    """Runs a command, and gives the process, its niceness and its MARK for each stage run."""
    log, site = tmp_path / "stages.log", tmp_path / "site"
    site.mkdir()
    (site / "sitecustomize.py").write_text(WATCH.format(log=str(log)))

    def run(*command, status=0, **variables):
        log.write_text("")
        paths = os.pathsep.join(filter(None, [str(site), ACTIVE.get("PYTHONPATH")]))
        env = ACTIVE | variables | {"PYTHONPATH": paths}
        run.said = call(*command, cwd=utility.root, env=env, status=status)
        return {name: rest for name, *rest in map(str.split, log.read_text().splitlines())}

    return run


@pytest.mark.slow
def test_stages_share_a_process_which_leaves_nothing_behind(utility, watched, tmp_path):
    stages = watched("dvc", "repro")
    assert len({stages[name][0] for name in BY_NAME}) == 1
    assert not (utility.root / ".gasrisk/worker").exists()
    wait_until_gone(*workers(utility.root))

    alone = Workspace(tmp_path / "alone")
    for name in ("inventory/pipes.csv", "leaks/log.csv"):
        alone.put(name, utility.root / "data/raw" / name)
    assert_same_results(utility.root, alone.run().root)


@pytest.mark.slow
def test_a_worker_that_waits_serves_no_later_run_and_ends_by_itself(utility, watched):
    assert watched("dvc", "repro", "ingest", MARK="first")["ingest"][2] == "first"
    assert watched("dvc", "repro", "rates", MARK="second")["rates"][2] == "second"
    (utility.root / ".gasrisk/worker").unlink(missing_ok=True)  # as if the workspace were deleted
    wait_until_gone(*workers(utility.root))


@pytest.mark.slow
def test_a_prefix_acts_on_its_own_stage_alone(utility, watched):
    graph = utility.root / "dvc.yaml"
    prefixed = graph.read_text().replace("gasrisk stage expon", "nice -n 1 gasrisk stage expon")
    graph.write_text(prefixed)
    niceness = {name: int(rest[1]) for name, rest in watched("dvc", "repro", "rates").items()}
    usual = os.nice(0)
    assert (niceness["ingest"], niceness["rates"]) == (usual, usual)
    assert niceness["exponentiality"] == min(usual + 1, 19)


@pytest.mark.slow
@pytest.mark.parametrize("switched_off", ["1", ""])
def test_with_no_worker_each_stage_runs_by_itself(utility, watched, switched_off):
    if not switched_off:
        (utility.root / ".gasrisk/worker").mkdir()  # no socket can be made
    stages = watched("dvc", "repro", "rates", GASRISK_NO_WORKER=switched_off)
    assert len({rest[0] for rest in stages.values()}) == len(stages) == 4


@pytest.mark.slow
def test_warnings_bad_input_and_faults_reach_the_user(utility, watched):
    utility.put("station_failures/log.csv", "station,component,date\nA,regulator,2020-03-04\n")
    utility.set(report={"language": "ru"})
    watched("dvc", "repro", "ingest")
    assert "предупреждение: " in watched.said

    watched(GASRISK, "run", status=1, BROKEN="exponentiality")
    assert "ZeroDivisionError: planted" in watched.said

    utility.put("leaks/log.csv", "date,diameter_mm,count\n2020-01-15,100,2.7\n")
    watched(GASRISK, "run", status=2)
    assert watched.said.count("ошибка: leaks/log.csv") == 1
    assert not (utility.root / ".gasrisk/worker").exists()


@pytest.mark.slow
def test_a_killed_worker_is_reported_and_its_socket_stops_no_later_run(utility):
    root = utility.root
    with started(root, GASRISK, "run", stderr=subprocess.PIPE, encoding="utf-8") as run:
        wait_for_stage(run, root, "ingest")[1].kill()
        assert "the stage ingest was ended from outside" in run.communicate()[1]
        assert run.returncode == 1
    assert (root / ".gasrisk/worker").is_socket()
    with started(root, "dvc", "repro", "ingest") as run:
        wait_for_stage(run, root, "ingest")
        assert run.wait() == 0


def test_on_windows_each_workspace_has_a_pipe_of_its_own(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "platform", "win32")
    roots = tmp_path / "Газ", tmp_path / ("long" * 60)
    one, other = map(worker._address, roots)
    assert one != other
    for address in (one, other):  # Windows allows 256 characters, and no further backslash
        assert "\\" not in address.removeprefix("\\\\.\\pipe\\")
        assert len(address) < 256
