import contextlib
import os
import sys

import pytest

from gasrisk.cli import main
from gasrisk.core.errors import InputError
from gasrisk.intake.inputs import read_inputs
from gasrisk.schemas.notes import questions_of
from gasrisk.schemas.station_logs import STATION_FAILURES


def test_check_says_what_was_understood_and_writes_nothing(workspace, capsys):
    content = "Журнал\nДата;Діаметр, мм;Адреса\n01.02.2020;108;a\n03.04.2021;57;b\nВсього;;2\n"
    workspace.put("leaks/журнал.csv", content.encode("cp1251"))
    workspace.put("inventory/a.csv", "Diameter (in),Length (ft)\n4,100\n")

    def files():
        return {path: path.read_bytes() for path in workspace.root.rglob("*") if path.is_file()}

    before = files()
    assert main(["check", str(workspace.root)]) == 0
    out = capsys.readouterr().out
    for expected in (
        "leaks/журнал.csv",
        "cp1251, semicolons",
        "row 2",
        "column Дата (2020-02-01 to 2021-04-03)",
        "column Length (ft) (ft)",
        "Адреса",
        "1 of 3 rows, totals row",
        "3 read, 2 kept",
        "108 → 101.6",
    ):
        assert expected in out
    assert files() == before


def test_the_lines_that_check_prints_mend_the_fault(workspace, capsys):
    workspace.put("leaks/a.csv", "date,diameter_mm\n01/02/2020,108\n")
    workspace.put("stations/a.csv", "station\nA\n")
    assert main(["check", str(workspace.root)]) == 2
    printed = capsys.readouterr()
    assert "stations/a.csv" in printed.out
    (workspace.root / "params.yaml").write_text(printed.err[printed.err.index("intake:") :])
    assert main(["check", str(workspace.root)]) == 0


MONITOR_LOG = "date,station,component\n" + "".join(
    f"{year}-03-01,A,{component}\n"
    for year in range(2010, 2020)
    for component in ("regulator", "relief_valve", "slam_shut_valve", "monitor")
)


@pytest.mark.parametrize("barrier", ["relief_valve", "slam_shut_valve", "monitor"])
@pytest.mark.parametrize("fitted", [True, False])
def test_check_and_run_count_the_same_failures_and_ask_the_same(workspace, capsys, barrier, fitted):
    workspace.put("station_failures/f.csv", MONITOR_LOG).put("stations/s.csv", "station\nA\n")
    barriers = {"relief_valve": True, "slam_shut_valve": True, "monitor": False, barrier: fitted}
    workspace.set(station={"components": {name: {"fitted": f} for name, f in barriers.items()}})
    assert main(["check", str(workspace.root)]) == 0
    said = capsys.readouterr().out
    workspace.run("ingest")
    failures = 10 * (1 + sum(barriers.values()))
    assert workspace[STATION_FAILURES]["count"].sum() == failures
    assert f"40 read, {failures} kept" in said
    questions = workspace[questions_of("ingest")].text
    assert len(questions) == said.count("If what was assumed is right") == 4 - failures // 10
    assert all(text in said for text in questions)


def test_every_caller_reads_with_the_same_settings(example, monkeypatch):
    seen = []

    def spy(raw, settings):
        seen.append((raw, settings))
        return read_inputs(raw, settings)

    for caller in ("runner.check", "runner.ask", "stages.ingest"):
        monkeypatch.setattr(f"gasrisk.{caller}.read_inputs", spy)
    monkeypatch.setattr("builtins.input", lambda prompt: "")
    example.set(
        network={"snap_tolerance_m": 3, "crs": "EPSG:32637"},
        station={"components": {"monitor": {"fitted": True}}},
    )
    main(["check", str(example.root), "--ask"])
    with contextlib.suppress(InputError):
        example.run("ingest")
    assert len(seen) == 3
    assert seen[0] == seen[1] == seen[2]
    assert (seen[0][1].fitted["monitor"], seen[0][1].network.snap_tolerance_m) == (True, 3)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have no such names")
@pytest.mark.parametrize("command", ["check", "run"])
def test_a_name_that_is_not_utf8_is_named(workspace, capsys, command):
    workspace.put(os.fsdecode("leaks/Акт 7.csv".encode("cp1251")), "date\n2020-03-04\n")
    assert main([command, str(workspace.root)]) == 2
    assert "data/raw/leaks/??? 7.csv: this name is not in UTF-8" in capsys.readouterr().err
