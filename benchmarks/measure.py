"""Timing for the benchmarks. Each prints ratios within its own run; none is a test."""

import ctypes
import os
import platform
import subprocess
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

_PR_SET_CHILD_SUBREAPER = 36


@dataclass(frozen=True)
class Cost:
    wall_s: float
    cpu_s: float
    peak_gb: float  # of the largest process


def best_time_s(action: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return min(times)


def command_cost(command: Sequence[str], folder: Path) -> Cost:
    """Run a command in its own process, imports and all."""
    if platform.system() == "Linux":  # the worker outlives the command that starts it: adopt it
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1)
    start = time.perf_counter()
    process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{' '.join(command)} failed")
    wall_s, usages = time.perf_counter() - start, [usage]
    with suppress(ChildProcessError):
        while True:
            usages.append(os.wait3(0)[2])
    peak_bytes = max(u.ru_maxrss for u in usages) * (1 if platform.system() == "Darwin" else 1024)
    return Cost(wall_s, sum(u.ru_utime + u.ru_stime for u in usages), peak_bytes / 1e9)


def machine() -> str:
    return f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}"
