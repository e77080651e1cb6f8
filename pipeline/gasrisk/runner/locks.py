"""One run at a time in a workspace, and no stage left running when its run is killed."""

import ctypes
import json
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from gasrisk.core.errors import RunError
from gasrisk.messages.message import say

_PR_SET_PDEATHSIG = 1


def die_with_parent() -> None:
    """Have Linux kill this process when its parent dies. Elsewhere the next run waits for it."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def stage_lock(root: Path) -> FileLock:
    """Return the lock that a stage holds as it runs. The system frees it if the process dies."""
    return FileLock(root / ".gasrisk/stage.lock")


@contextmanager
def run_lock(root: Path) -> Iterator[None]:
    """Hold the workspace, or raise ``RunError`` if another run or a bare `dvc repro` does."""
    busy = RunError(say("error.run_in_progress", folder=root))
    lock = FileLock(root / ".gasrisk/run.lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise busy from None
    try:
        claims = root / ".dvc/tmp/rwlock"
        if any(map(_is_live_dvc, _lock_holders(claims))):
            raise busy
        with stage_lock(root):
            # DVC would trust a dead run's claims if its process number were in use again.
            claims.unlink(missing_ok=True)
        yield
    finally:
        lock.release()


def _lock_holders(path: Path) -> set[int]:
    """Return the processes that DVC has recorded as reading or writing a stage's files."""
    try:
        claims = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return set()
    readers = [claim for group in claims.get("read", {}).values() for claim in group]
    return {claim["pid"] for claim in [*claims.get("write", {}).values(), *readers]}


def _is_live_dvc(pid: int) -> bool:
    import psutil

    try:
        arguments = psutil.Process(pid).cmdline()[:3]
    except psutil.NoSuchProcess:
        return False
    except psutil.AccessDenied:
        return True
    return pid != os.getpid() and any(Path(argument).stem == "dvc" for argument in arguments)
