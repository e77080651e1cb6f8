"""The whole pipeline: `python -m benchmarks.pipeline [example | large]`."""

import compileall
import sys
import tempfile
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from benchmarks.measure import command_cost, machine
from gasrisk.runner.dispatch import STAGE_NAMES
from gasrisk.runner.fingerprint import PACKAGE
from gasrisk.runner.workspace import init_workspace

REPEATS = 5
LARGE_ROWS = 10_000_000


def bare_workspace(root: Path) -> None:
    """As many DVC stages as ours, each of which only imports pandas and Pandera."""
    init_workspace(root)
    stages = [
        f"  s{n}:\n"
        f"    cmd: python -c \"import pandas, pandera.pandas; open('{n + 1}', 'w').write('x')\"\n"
        f"    deps: ['{n}']\n"
        f"    outs: ['{n + 1}']\n"
        for n in range(len(STAGE_NAMES))
    ]
    (root / "0").write_text("x")
    (root / "dvc.yaml").write_text("stages:\n" + "".join(stages))


def example(folder: Path) -> None:
    """The first run of the example, and of a workspace in which no stage has any input."""
    cases = {
        "bare stages": bare_workspace,
        "example": partial(init_workspace, example=True),
        "no input": init_workspace,
    }
    times_s: dict[str, list[float]] = {name: [] for name in cases}
    for repeat in range(REPEATS):
        for name, make in cases.items():
            make(root := folder / f"{name} {repeat}")
            times_s[name].append(command_cost(["dvc", "repro"], root).wall_s)
    for name, times in times_s.items():
        ratio = median(times) / median(times_s["bare stages"])
        print(f"{name}: {median(times):.1f} s, ratio {ratio:.2f} (medians of {REPEATS})")


def write_large_log(path: Path) -> None:
    """Simulated leaks on the example's pipe, each with its own id."""
    rng = np.random.default_rng(0)

    def any_of(values: object) -> pa.Array:
        choices = pa.array(values)
        return choices.take(rng.integers(len(choices), size=LARGE_ROWS))

    columns = {
        "id": np.arange(LARGE_ROWS),
        "date": any_of(list(pd.date_range("1996-01-01", "2011-06-30").strftime("%d.%m.%Y"))),
        "diameter_mm": any_of(["57x3", "89x4", "108x4", "159x4.5", "219x6", "325x8", "530x9"]),
        "cause": any_of(["corrosion", "weld", "mechanical damage"]),
    }
    options = pyarrow.csv.WriteOptions(quoting_style="none")
    pyarrow.csv.write_csv(pa.table(columns), path, options)


def large(folder: Path) -> None:
    root = folder / "large"
    init_workspace(root, example=True)
    for path in (root / "data/raw/leaks").iterdir():
        path.unlink()
    write_large_log(root / "data/raw/leaks/simulated.csv")
    cost = command_cost(["gasrisk", "run"], root)
    counted = pd.read_csv(root / "reports/tables/leak_rate_overall.csv").leaks[0]
    print(f"{counted:,} leaks: {cost.wall_s:.1f} s; largest process {cost.peak_gb:.2f} GB")


if __name__ == "__main__":
    print(machine())
    compileall.compile_dir(PACKAGE, quiet=1)  # as an install does
    for name in sys.argv[1:] or ["example", "large"]:
        with tempfile.TemporaryDirectory() as scratch:
            {"example": example, "large": large}[name](Path(scratch))
