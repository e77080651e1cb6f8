"""A folder under data/raw that is a link, as to a network share."""

import os

import pytest

from gasrisk.cli import main
from gasrisk.store.inputs import raw_digests
from gasrisk.store.raw import raw_files
from tests.commands.shell import GASRISK, call, stages_run
from tests.compare import read_csv

LOG = "date,diameter_mm\n{0}-02-01,100\n{0}-11-01,100\n"


@pytest.fixture
def share(workspace, tmp_path):
    folder, link = tmp_path / "share", workspace.root / "data/raw/leaks"
    folder.mkdir()
    (folder / "2019.csv").write_text(LOG.format(2019))
    link.rmdir()
    link.symlink_to(folder, target_is_directory=True)
    workspace.put("inventory/pipes.csv", "diameter_mm,length_m\n100,10000\n")
    return folder


@pytest.mark.slow
def test_a_new_file_counts_under_gasrisk_run_and_bare_dvc(workspace, share):
    def leaks_after(*command):
        call(*command, cwd=workspace.root)
        return read_csv(workspace.root / "reports/tables/leak_rate_overall.csv").leaks[0]

    assert leaks_after(GASRISK, "run") == 2
    (share / "2020.csv").write_text(LOG.format(2020))
    assert leaks_after("dvc", "repro") == 4
    (share / "2021.csv").write_text(LOG.format(2021))
    assert leaks_after(GASRISK, "run") == 6
    assert not stages_run(call("dvc", "repro", cwd=workspace.root))
    assert str(share.parent) not in (workspace.root / "dvc.lock").read_text()


def test_an_edit_of_the_same_size_and_a_removal_are_seen(workspace, share):
    before, log = raw_digests(workspace.root), share / "2019.csv"
    (share / "~$2019.xlsx").write_text("Excel has the file open")
    assert raw_digests(workspace.root) == before

    log.write_text(LOG.format(2018))
    os.utime(log, (0, 0))
    assert raw_digests(workspace.root) != before
    log.unlink()
    assert list(raw_digests(workspace.root)) == [
        "data/readings.yaml",
        "data/raw/inventory/pipes.csv",
    ]


def test_links_that_lead_back_are_followed_once(workspace, share):
    (share / "back").symlink_to(workspace.root / "data/raw", target_is_directory=True)
    found = raw_files(workspace.root / "data/raw")
    assert [path.name for path in found] == ["pipes.csv", "2019.csv"]


@pytest.mark.parametrize("command", ["check", "run"])
def test_a_share_that_is_not_connected_is_no_empty_log(workspace, share, command, capsys):
    share.rename(share.with_name("gone"))
    assert main([command, str(workspace.root)]) == 2
    assert "data/raw/leaks is a link" in capsys.readouterr().err
