"""No process of a run goes on when the run, or DVC, is killed.

DVC ends with `gasrisk run` by the system's own means: a signal on Linux, and a job object on
Windows. A stage's command and the worker watch DVC, which a user may also have started.
"""

import ctypes
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Thread
from typing import Any

import psutil

from gasrisk.runner.locks import claiming_pids

_PR_SET_PDEATHSIG = 1
_WATCH_S = 0.1


def die_with_parent() -> None:
    """Have Linux kill this process when its parent dies."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


@contextmanager
def dependent_process(command: list[str], **options: Any) -> Iterator["subprocess.Popen[str]"]:
    """Yield a process that ends if the block raises or this process dies, and wait for it."""
    if sys.platform == "win32":
        from gasrisk.core.win32 import CREATE_SUSPENDED, kill_on_exit

        # Suspended, or it could start a process of its own before it is in the job.
        with (
            subprocess.Popen(command, creationflags=CREATE_SUSPENDED, **options) as process,
            _terminated_on_error(process),
            kill_on_exit(process.pid),
        ):
            psutil.Process(process.pid).resume()
            yield process
    else:
        with (
            subprocess.Popen(command, preexec_fn=die_with_parent, **options) as process,
            _terminated_on_error(process),
        ):
            yield process


@contextmanager
def _terminated_on_error(process: "subprocess.Popen[str]") -> Iterator[None]:
    try:
        yield
    except BaseException:
        process.terminate()
        raise


def watch_dvc(root: Path, on_end: Callable[[], object]) -> bool:
    """Call ``on_end``, from a thread, once the DVC that started this stage has ended.

    DVC is known by its claim on the stage's files: a shell and launchers may stand between it and
    this process, and it may have been killed while they started. Return False if there is no claim.
    """
    pids = claiming_pids(root)
    claimants = []
    for pid in pids:
        with suppress(psutil.NoSuchProcess):
            claimants.append(psutil.Process(pid))

    def watch() -> None:
        while any(map(_is_alive, claimants)):
            time.sleep(_WATCH_S)
        on_end()

    if pids:
        Thread(target=watch, daemon=True).start()
    return bool(pids)


def _is_alive(process: psutil.Process) -> bool:
    try:
        # Windows has no zombies, and reads every process's state to give the status of one.
        is_zombie = sys.platform != "win32" and process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
    return bool(process.is_running()) and not is_zombie
