"""One run at a time in a workspace."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
from filelock import FileLock, Timeout

from gasrisk.core.errors import RunError
from gasrisk.messages.message import say

_CLAIMS_FILE = ".dvc/tmp/rwlock"
_FILE_TIME_STEP_S = 2  # the coarsest, that of FAT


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
        claims = root / _CLAIMS_FILE
        if any(_is_live_dvc(pid, claims) for pid in claiming_pids(root)):
            raise busy
        with stage_lock(root):
            # DVC would trust a dead run's claims if its process number were in use again.
            claims.unlink(missing_ok=True)
        yield
    finally:
        lock.release()


def claiming_pids(root: Path) -> set[int]:
    """Return the processes that DVC has recorded as reading or writing a stage's files."""
    try:
        claims = json.loads((root / _CLAIMS_FILE).read_bytes())
    except (OSError, ValueError):
        return set()
    readers = [claim for group in claims.get("read", {}).values() for claim in group]
    return {claim["pid"] for claim in [*claims.get("write", {}).values(), *readers]}


def _is_live_dvc(pid: int, claims: Path) -> bool:
    """Return whether a claim's process is DVC still, and not another that now has its number."""
    with suppress(psutil.Error, FileNotFoundError):
        process = psutil.Process(pid)
        try:
            words = process.cmdline()
        except psutil.AccessDenied:  # another user's, or a service: only its name and age show
            is_older = process.create_time() < claims.stat().st_mtime + _FILE_TIME_STEP_S
            return bool(is_older and process.name().lower().startswith(("python", "dvc")))
        # The program, and the script or the module that Python was given after its flags.
        programs = [Path(word).name.lower() for word in words if not word.startswith("-")][:3]
        return pid != os.getpid() and not {"dvc", "dvc.exe"}.isdisjoint(programs)
    return False
