"""No result outlives its inputs, at whatever moment of a run they change.

Each change is made from inside the run, at a fixed point, so no test races a clock.
"""

import json
import os
import shutil
from pathlib import Path

import pytest

from gasrisk.cli import main
from gasrisk.core.errors import InputError, RunError
from gasrisk.runner.dispatch import run_stage
from gasrisk.runner.locks import run_lock
from gasrisk.schemas.logs import LEAKS
from gasrisk.stages import ingest, report
from gasrisk.store import inputs
from gasrisk.store.paths import RAW, SETTINGS
from tests.commands.shell import GASRISK, call, stages_run
from tests.compare import published_files, read_csv

RUN, REPRO = (GASRISK, "run"), ("dvc", "repro")


def log(year, leaks):
    return "date,diameter_mm\n" + "".join(f"{year}-{n + 1:02}-15,100\n" for n in range(leaks))


@pytest.fixture
def utility(workspace):
    """Five leaks in two files. All is dated long ago, so that any write changes a time."""
    workspace.put("inventory/pipes.csv", "diameter_mm,length_m\n100,10000\n")
    workspace.put("leaks/2019.csv", log(2019, 3)).put("leaks/2020.csv", log(2020, 2))
    for path in (workspace.root / RAW).rglob("*"):
        os.utime(path, (0, 0))
    return workspace


@pytest.fixture(params=["plain", "linked"])
def folder(request, utility, tmp_path):
    """The folder of the leak log: in the workspace, or on a share that it links to."""
    folder = utility.root / RAW / "leaks"
    if request.param == "linked":
        folder.symlink_to(folder.rename(tmp_path / "share"), target_is_directory=True)
    return folder


def add(folder):
    (folder / "2021.csv").write_text(log(2021, 4))


def edit(folder):
    (folder / "2020.csv").write_text(log(2020, 3))


def remove(folder):
    (folder / "2020.csv").unlink()


def spoil(folder):
    (folder / "2020.csv").write_text("date,diameter_mm,count\n2020-01-15,100,2.7\n")


def put_back(folder):
    (folder / "2021.csv").unlink(missing_ok=True)
    (folder / "2020.csv").write_text(log(2020, 2))


def around_ingest(monkeypatch, folder, before=(), after=()):
    """Have the nth call of the stage make the nth change before it reads, and after."""
    real_run, before, after = ingest.run, list(before), list(after)

    def run(context):
        for change in before[:1]:
            before.remove(change)
            change(folder)
        try:
            real_run(context)
        finally:
            for change in after[:1]:
                after.remove(change)
                change(folder)

    monkeypatch.setattr(ingest, "run", run)


@pytest.mark.parametrize(("change", "leaks"), [(add, 9), (edit, 6), (remove, 3)])
def test_a_change_while_ingest_runs_is_read(utility, folder, monkeypatch, change, leaks):
    around_ingest(monkeypatch, folder, after=[change])
    assert len(utility.run("ingest")[LEAKS]) == leaks


@pytest.mark.parametrize("change", [add, edit, remove, spoil])
def test_a_change_that_is_undone_while_ingest_runs_leaves_no_trace(
    utility, folder, monkeypatch, change
):
    around_ingest(monkeypatch, folder, before=[change], after=[put_back])
    assert len(utility.run("ingest")[LEAKS]) == 5


def test_a_file_that_came_and_went_shows_in_its_folder_alone(utility, folder, monkeypatch):
    around_ingest(monkeypatch, folder, [add], [lambda _: (folder / "2021.csv").unlink()])
    assert len(utility.run("ingest")[LEAKS]) == 5


def test_inputs_that_never_rest_stop_the_run(utility, folder, monkeypatch):
    around_ingest(monkeypatch, folder, after=[edit, put_back, edit])
    with pytest.raises(RunError, match=r"changed during the run.*: data/raw/leaks/2020\.csv\."):
        utility.run("ingest")


def test_a_share_that_drops_out_before_ingest_is_no_empty_log(utility, tmp_path):
    link = utility.root / RAW / "leaks"
    link.symlink_to(link.rename(tmp_path / "share"), target_is_directory=True)
    run_stage(utility.root, "settings")
    (tmp_path / "share").rename(tmp_path / "gone")
    with pytest.raises(InputError, match="data/raw/leaks is a link"):
        run_stage(utility.root, "ingest")


def while_the_report_is_written(monkeypatch, action):
    real_summarise = report.summarise
    monkeypatch.setattr(report, "summarise", lambda *given: (action(), real_summarise(*given))[1])


@pytest.mark.parametrize("name", ["data/raw/leaks/2021.csv", "params.yaml"])
def test_a_later_change_is_named_and_nothing_is_published(utility, monkeypatch, name):
    text = "statistics: {confidence: 0.9}\n" if name == "params.yaml" else log(2021, 4)
    before = published_files(utility.root)
    while_the_report_is_written(monkeypatch, lambda: (utility.root / name).write_text(text))
    with pytest.raises(RunError, match=f"out of date: {name}"):
        utility.run()
    assert published_files(utility.root) == before


def test_a_later_change_that_alters_no_input_stops_nothing(utility, monkeypatch):
    def fidget():
        edit(utility.root / RAW / "leaks")
        put_back(utility.root / RAW / "leaks")
        utility.put("leaks/~$2019.xlsx", "Excel has a file open")
        with (utility.root / "params.yaml").open("a") as params:
            params.write("# a remark\n")

    while_the_report_is_written(monkeypatch, fidget)
    assert published_leaks(utility.run().root) == 5


def test_init_gives_no_new_settings_to_a_run_in_progress(utility, capsys):
    path = utility.run("ingest").root / SETTINGS / "rates.json"
    before = path.read_bytes()
    utility.set(statistics={"confidence": 0.9})
    with run_lock(utility.root):
        assert main(["init", str(utility.root)]) == 1
    assert "another run is in progress" in capsys.readouterr().err
    assert path.read_bytes() == before


def ingest_settings(root):
    """The bytes that DVC hashes to decide whether `ingest` runs."""
    run_stage(root, "settings")
    return (root / SETTINGS / "ingest.json").read_bytes()


@pytest.fixture
def opened(monkeypatch):
    """The names of the CSV files that are opened, with no file too recent to be remembered."""
    names, real_open = [], Path.open

    def open_(path, *others, **named):
        if path.suffix == ".csv":
            names.append(path.name)
        return real_open(path, *others, **named)

    monkeypatch.setattr(inputs, "_CLOCK_TICK_NS", 0)
    monkeypatch.setattr(Path, "open", open_)
    return names


def test_a_touch_or_a_copy_changes_nothing_that_dvc_records(utility, folder, tmp_path):
    before = ingest_settings(utility.root)
    (folder / "2019.csv").touch()
    assert ingest_settings(utility.root) == before
    assert ingest_settings(shutil.copytree(utility.root, tmp_path / "copy")) == before


def test_only_a_changed_file_is_opened_again(utility, folder, opened):
    before = ingest_settings(utility.root)
    (folder / "2019.csv").write_text(log(2018, 3))  # of the same size
    opened.clear()
    assert ingest_settings(utility.root) != before
    assert opened == ["2019.csv"]


def test_a_file_written_within_a_tick_of_the_clock_is_not_remembered(utility, opened, monkeypatch):
    monkeypatch.setattr(inputs, "_CLOCK_TICK_NS", 10**20)
    ingest_settings(utility.root)
    opened.clear()
    ingest_settings(utility.root)
    assert sorted(opened) == ["2019.csv", "2020.csv", "pipes.csv"]


def test_a_damaged_cache_and_odd_files_stop_nothing(utility):
    os.mkfifo(utility.root / RAW / "pipe")
    utility.put(os.fsdecode(b"\xe6\xf3\xf0.txt"), "")
    (utility.root / ".gasrisk/digests.json").write_text('{"data/raw')
    assert len(json.loads(ingest_settings(utility.root))["inputs"]) == 5  # with readings.yaml


def published_leaks(root):
    return read_csv(root / "reports/tables/leak_rate_overall.csv").leaks[0]


def once(utility, stage, command, when):
    """Have DVC run a shell command just ``before`` or ``after`` a stage's own, one time only."""
    script, graph = utility.root / "once.sh", utility.root / "dvc.yaml"
    script.write_text(f"{command}\n: > once.sh\n")
    own = f"gasrisk stage {stage}"
    both = f"[sh once.sh, {own}]" if when == "before" else f"[{own}, sh once.sh]"
    graph.write_text(graph.read_text().replace(f"cmd: {own}\n", f"cmd: {both}\n"))


@pytest.mark.slow
@pytest.mark.parametrize("command", [RUN, REPRO], ids=["run", "repro"])
def test_a_file_that_comes_before_dvc_hashes_the_folder_counts_in_the_next_run(utility, command):
    root = utility.root
    (root / "late.csv").write_text(log(2021, 4))
    once(utility, "ingest", "mv late.csv data/raw/leaks", "after")
    said = call(*command, cwd=root, status=1 if command == RUN else 255)
    assert "out of date: data/raw/leaks/late.csv" in said
    assert "tolerable" not in said
    assert not (root / "reports/report.html").exists()

    call(*command, cwd=root)
    assert published_leaks(root) == 9


@pytest.mark.slow
def test_the_cache_of_runs_restores_only_what_the_files_give(utility):
    root, late = utility.root, utility.root / RAW / "leaks/late.csv"

    def leaks_after_ingest():
        call("dvc", "repro", "ingest", cwd=root)
        return len(utility[LEAKS])

    (root / "late.csv").write_text(log(2021, 4))
    once(utility, "ingest", "mv late.csv data/raw/leaks", "after")
    assert leaks_after_ingest() == 5
    late.rename(root / "late.csv")
    assert leaks_after_ingest() == 5
    (root / "late.csv").rename(late)
    assert leaks_after_ingest() == 9


@pytest.mark.slow
def test_a_file_fetched_just_before_ingest_counts_at_once_and_then_all_is_skipped(utility, folder):
    root = utility.root
    (root / "late.csv").write_text(log(2021, 4))
    once(utility, "ingest", "mv late.csv data/raw/leaks", "before")
    call(*RUN, cwd=root)
    assert published_leaks(root) == 9
    assert not stages_run(call(*REPRO, cwd=root))

    lock = (root / "dvc.lock").read_bytes()
    (folder / "2019.csv").touch()
    assert not stages_run(call(*REPRO, cwd=root))
    assert (root / "dvc.lock").read_bytes() == lock


@pytest.mark.slow
def test_a_run_that_skips_the_report_announces_nothing_stale(utility):
    root = utility.root
    call(*RUN, cwd=root)
    once(utility, "settings", "echo 'statistics: {confidence: 0.9}' >> params.yaml", "after")
    said = call(*RUN, cwd=root, status=1)
    assert "report: unchanged" in said
    assert "out of date: params.yaml" in said
    assert "tolerable" not in said
    assert "rates: running" in call(*RUN, cwd=root)


@pytest.mark.slow
def test_a_lock_that_lists_a_file_which_was_never_read_heals(utility):
    """That is how version 0.2.1 left a workspace when a file came during `ingest`."""
    call("dvc", "repro", "ingest", cwd=utility.root)
    add(utility.root / RAW / "leaks")
    call("dvc", "commit", "--force", "ingest", cwd=utility.root)
    call("dvc", "repro", "ingest", cwd=utility.root)
    assert len(utility[LEAKS]) == 9
