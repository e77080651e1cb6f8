"""The workbench's page of a long sheet: its first showing, and then each further page.

python -m benchmarks.workbench [ROWS]
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import best_time_s, machine
from gasrisk.runner.workspace import init_workspace
from gasrisk.workbench.app import create_app
from gasrisk.workbench.bench import Bench


def simulated_log(rows: int) -> pd.DataFrame:
    random = np.random.default_rng(1)
    days = pd.Timestamp("2015-01-01") + pd.to_timedelta(
        np.sort(random.integers(0, 3652, rows)), "D"
    )
    return pd.DataFrame(
        {
            "Leak ID": [f"L{number}" for number in range(rows)],
            "Date found": days.date,
            "Diameter, mm": random.choice([57, 108, 159, 219], rows),
            "Material": random.choice(["Steel", "PE", "Cast iron"], rows),
            "Address": [f"{number} Invented Street" for number in random.integers(1, 10**6, rows)],
        }
    )


def measure(log: pd.DataFrame, ending: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        init_workspace(Path(folder))
        path = Path(folder, f"data/raw/leaks/log.{ending}")
        (log.to_csv if ending == "csv" else log.to_excel)(path, index=False)
        client = create_app(Bench(Path(folder)), 8000, "token").test_client()

        def show(start: int) -> None:
            page = client.get(f"http://127.0.0.1:8000/token/reading?start={start}")
            assert f">L{start}<" in page.text

        begun = time.perf_counter()
        show(0)
        first_s = time.perf_counter() - begun
        page_s = max(
            best_time_s(lambda at=at: show(at)) for at in (50, len(log) // 2, len(log) - 1)
        )
    return f"{ending}: first {first_s:.2f} s, a page {page_s:.3f} s, ratio {page_s / first_s:.3f}"


if __name__ == "__main__":
    log = simulated_log(int(sys.argv[1]) if sys.argv[1:] else 100_000)
    print(machine(), f"{len(log):,} simulated rows", sep="\n")
    for ending in ("csv", "xlsx"):
        print(measure(log, ending))
