"""`check` shows a reading, `--accept` confirms it, and `--ask` lets the user change it."""

import io
import re

import pytest

from gasrisk.cli import main
from gasrisk.params.load import load_params
from tests.commands.shell import BIN, GASRISK, call, stages_run
from tests.intake import fleet
from tests.intake.helpers import text

LOG = "station_failures/log.csv"


@pytest.fixture
def check(workspace, capsys, monkeypatch):
    workspace.put("stations/list.csv", fleet.station_list()).set(**fleet.SETTINGS)

    def run(*flags, typed=(), status=0):
        monkeypatch.setattr("sys.stdin", io.StringIO("".join(f"{line}\n" for line in typed)))
        assert main(["check", str(workspace.root), *flags]) == status
        printed = capsys.readouterr()
        return printed.out + printed.err

    return run


def table(workspace, name):
    return next(frame for each, frame in workspace.read().tables.items() if each.name == name)


def statuses(workspace):
    return {reading.status for reading in workspace.read().readings} - {"exact"}


def test_what_matters_most_stands_first(workspace, check):
    rows = fleet.failures(fleet.TRADE_NAMES)
    rows = [[*row, "Fail" if at % 7 == 2 else "Pass", "North"] for at, row in enumerate(rows)]
    workspace.put(LOG, text([["date", "station", "Device", "Test result", "Crew"], *rows]))
    printed = check()
    in_order = [
        f"{LOG}: station_failures (not confirmed)",
        "36 of 42 rows, filtered: because “Test result” is pass",
        "ПСК → relief_valve (6)",
        "not used     Crew: North",
        "column station",
        "stations/list.csv: stations (exact)",
        "station failures by year  20",
        "station failures by component  relief valve: 6",
        "The reading of 1 file is not confirmed",
    ]
    places = [printed.index(part) for part in in_order]
    assert places == sorted(places)
    assert statuses(workspace) == {"proposed"}


def test_totals_by_material(workspace, check):
    workspace.put("inventory/p.csv", "material,length_m\nsteel,1500\nPE,250\nsteel,500\n")
    assert "km by material  polyethylene: 0.2; steel: 2.0" in check()


def test_accept_confirms_what_it_prints(workspace, check):
    workspace.put(LOG, fleet.log())
    params = (workspace.root / "params.yaml").read_bytes()
    printed = check("--accept")
    assert f"{LOG}: station_failures (confirmed)" in printed
    assert "not confirmed" not in printed
    assert statuses(workspace) == {"confirmed"}
    assert (workspace.root / "params.yaml").read_bytes() == params


def test_accept_confirms_nothing_while_a_file_has_an_error(workspace, check):
    workspace.put(LOG, fleet.log()).put("inventory/p.csv", "diameter_mm,length_m\n100,long\n")
    assert "Nothing was confirmed" in check("--accept", status=2)
    assert "table:" not in (workspace.root / "data/readings.yaml").read_text()


@pytest.mark.parametrize(
    ("typed", "status"),
    [(["1"], "confirmed"), (["да"], "confirmed"), ([""], "proposed"), ([], "proposed")],
)
def test_files_of_one_layout_are_confirmed_with_one_answer(workspace, check, typed, status):
    header, *rows = fleet.log().splitlines(keepends=True)
    workspace.put(LOG, "".join([header, *rows[:20]]))
    workspace.put("station_failures/later.csv", "".join([header, *rows[20:]]))
    assert check("--ask", typed=typed).count("Is that how your file is meant?") == 1
    assert statuses(workspace) == {status}


def number_of(printed, label):
    """The number before the last option that starts with this label."""
    return re.findall(rf"  (\d+)\. {label}", printed)[-1]


def choose(check, *labels):
    """Go through the menus by these labels, and confirm the result."""
    typed = []
    for label in labels:
        typed.append(number_of(check("--ask", typed=typed), label))
    return check("--ask", typed=[*typed, "1"])


def test_another_meaning(workspace, check):
    workspace.put(LOG, fleet.log())
    choose(check, "A value has", "Device", "ПСК", "slam_shut_valve")
    counts = table(workspace, "station_failures").component.value_counts()
    assert (counts["slam_shut_valve"], statuses(workspace)) == (12, {"confirmed"})


def test_another_unit(workspace, check):
    workspace.put("inventory/p.csv", '"Diameter, mm","Total length, m"\n100,40\n')
    choose(check, "A column has", "length_m", "km")
    assert table(workspace, "inventory").length_m.tolist() == [40_000]


def test_another_column(workspace, check):
    workspace.put("inventory/p.csv", '"Diameter, mm",length_m,Qx,Qy\n100,40,north,219\n')
    choose(check, "A field is", "diameter_mm", "Qy")
    assert table(workspace, "inventory").diameter_mm.tolist() == [219]
    assert load_params(workspace.root / "params.yaml").intake["inventory"].columns == {
        "diameter_mm": "Qy"
    }


def test_another_header_row(workspace, check):
    rows = [["Station", "Qx"], ["Old list", "north"], ["GRP", "Qy"], ["GRP-1", "a"], ["GRP-2", "b"]]
    workspace.put("stations/list.csv", text(rows))
    choose(check, "The header is", "row 3")
    assert table(workspace, "stations").station.tolist() == ["GRP-1", "GRP-2"]


def test_a_blank_in_a_remedy_is_not_written(workspace, check):
    workspace.put("inventory/p.csv", "diameter_mm,Length\n100,40\n")
    params = (workspace.root / "params.yaml").read_bytes()
    check("--ask", typed=["yes", ""], status=2)
    assert (workspace.root / "params.yaml").read_bytes() == params


def test_a_choice_that_cannot_be_read_is_taken_back(workspace, check):
    workspace.put("inventory/p.csv", '"Diameter, mm",length_m,Qx\n100,40,north\n')
    params = (workspace.root / "params.yaml").read_bytes()
    assert "params.yaml is as it was" in choose(check, "A field is", "diameter_mm", "Qx")
    assert (workspace.root / "params.yaml").read_bytes() == params


@pytest.mark.slow
def test_confirming_reaches_the_report_under_bare_dvc(workspace, check):
    root = workspace.put(LOG, fleet.log()).root
    (root / "data/readings.yaml").unlink()
    call(BIN / "dvc", "repro", cwd=root)
    assert "have not confirmed" in workspace.page
    call(GASRISK, "check", root, "--accept")
    assert {"ingest", "decide", "report"} <= stages_run(call(BIN / "dvc", "repro", cwd=root))
    assert "have not confirmed" not in workspace.page
