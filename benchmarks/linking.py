"""Linking leaks to pipes by location, and by id.

python -m benchmarks.linking [--pipes 1000000] [--leaks 1000000]

The simulated town is a grid of streets 100 m apart, with one pipe a block, in degrees. Each leak
lies at a random place on a random pipe, and its position is logged with an error of 3 m.
"""

import argparse
import math
import time
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from benchmarks.measure import machine
from gasrisk.geo.crs import DEGREES
from gasrisk.geo.ground import degree_m
from gasrisk.intake.logs.links import link_leaks
from gasrisk.intake.tables.ledger import Account, Ledger, constant
from gasrisk.intake.tables.sources import Source
from gasrisk.params.intake import TableSettings

_ORIGIN = np.array([37.0, 55.0])
_BLOCK_M, _ERROR_M = 100, 3


def simulated(pipes: int, leaks: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The inventory, and the leaks with their true `pipe`."""
    rng, side = np.random.default_rng(0), math.ceil(math.sqrt(pipes / 2))
    number = rng.permutation(pipes)
    starts = _BLOCK_M * np.column_stack(np.divmod(number // 2, side))
    steps = _BLOCK_M * np.eye(2)[number % 2]
    metres = degree_m(_ORIGIN[1])
    names = pd.Series(number).astype("str")
    inventory = pd.DataFrame(
        {
            "id": names,
            "pipe": names,
            "diameter_mm": rng.choice([57.0, 108, 159, 219], pipes),
            "wall_mm": np.nan,
            "material": constant("steel", pipes),
            "year": np.nan,
            "installed": np.full(pipes, np.datetime64("1980-01-01", "s")),
            "retired": np.full(pipes, np.datetime64("NaT", "s")),
            "geometry": shapely.linestrings(
                _ORIGIN + np.stack([starts, starts + steps], 1) / metres
            ),
        }
    )
    own = rng.integers(pipes, size=leaks)
    at = starts[own] + rng.random((leaks, 1)) * steps[own] + rng.normal(0, _ERROR_M, (leaks, 2))
    x, y = (_ORIGIN + at / metres).T
    log = pd.DataFrame(
        {
            "file": constant("log", leaks),
            "row": np.arange(leaks),
            "date": np.full(leaks, np.datetime64("2020-01-01", "s")),
            "year": 2020,
            "count": 1,
            "diameter_mm": np.nan,
            "wall_mm": np.nan,
            "material": constant(None, leaks),
            "pipe": names.array.take(own),
            "x": x,
            "y": y,
        }
    )
    return inventory, log


def linked(log: pd.DataFrame, inventory: pd.DataFrame, truth: pd.Series) -> str:
    ledger = Ledger(Path())
    ledger.accounts.append(Account(Source("log", "log", "leaks")))
    wall_s, cpu_s = time.perf_counter(), time.process_time()
    leaks = link_leaks(ledger, log, inventory, DEGREES, TableSettings().link_distance_m).leaks
    wall_s, cpu_s = time.perf_counter() - wall_s, time.process_time() - cpu_s
    found = leaks["pipe"].notna()
    right = (leaks["pipe"].astype("str") == truth)[found].mean()
    return (
        f"{wall_s:.1f} s, {cpu_s:.1f} s of CPU; {found.mean():.1%} linked, {right:.1%} of those "
        f"to the true pipe; {(leaks.link == 'ambiguous').mean():.1%} ambiguous"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pipes", type=int, default=1_000_000)
    parser.add_argument("--leaks", type=int, default=1_000_000)
    options = parser.parse_args()
    inventory, log = simulated(options.pipes, options.leaks)
    print(f"{options.leaks:,} simulated leaks on {options.pipes:,} pipes; {machine()}")
    print("By location:", linked(log.assign(pipe=constant(None, len(log))), inventory, log["pipe"]))
    print("By id:", linked(log.drop(columns=["x", "y"]), inventory, log["pipe"]))


if __name__ == "__main__":
    main()
