"""Bringing reports/ and the history up to date, so that a crash cannot leave them at odds.

The new files are built in a folder of their own, with the new history among them. Renaming that
folder is the moment of publication. Its files then replace ours one by one, and ``recover``
finishes that if it is cut short. reports/ itself and the user's files in it are never moved.
"""

import os
import shutil
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from gasrisk.core.errors import RunError
from gasrisk.core.files import write_atomically
from gasrisk.messages.message import say
from gasrisk.store.paths import HISTORY_FILE, REPORTS

# Inside reports/, so that they are on its disk even where it is a link.
BUILDING, READY = f"{REPORTS}/.building", f"{REPORTS}/.ready"
PENDING_HISTORY, OUTDATED = ".history.pending", ".outdated"


@contextmanager
def publication(root: Path, history: bytes | None, optional: Iterable[str] = ()) -> Iterator[Path]:
    """Yield an empty folder to write the report in, and publish it unless an error is raised.

    ``optional`` names our files that not every run writes. An old one of those is deleted.
    """
    building, reports = root / BUILDING, root / REPORTS
    building.mkdir(parents=True)
    try:
        yield building
        written = _relative_names(building)
        outdated = [name for name in optional if name not in written and (reports / name).exists()]
        for name in (*written, *outdated):
            _make_replaceable(reports / name)
        (building / OUTDATED).write_text("\n".join(outdated), encoding="utf-8")
        if history is not None:
            (building / PENDING_HISTORY).write_bytes(history)
        # A full disk must show before the old report is given up.
        for name in _relative_names(building):
            with (building / name).open("r+b") as file:
                os.fsync(file.fileno())
        building.rename(root / READY)
    finally:
        recover(root)


def recover(root: Path) -> None:
    """Finish a publication that was cut short, or drop one that was not ready."""
    ready, reports = root / READY, root / REPORTS
    shutil.rmtree(root / BUILDING, ignore_errors=True)
    _take_pending_history(root, reports)  # where a crash of version 0.1.0 left it
    if not ready.exists():
        return
    _take_pending_history(root, ready)
    if (ready / OUTDATED).exists():
        for name in (ready / OUTDATED).read_text(encoding="utf-8").splitlines():
            (reports / name).unlink(missing_ok=True)
        (ready / OUTDATED).unlink()
    for folder in (path for path in ready.iterdir() if path.is_dir()):
        (reports / folder.name).mkdir(exist_ok=True)
    for name in _relative_names(ready):
        _make_replaceable(reports / name)
        (ready / name).replace(reports / name)
    shutil.rmtree(ready)


def _relative_names(folder: Path) -> list[str]:
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())


def _make_replaceable(path: Path) -> None:
    """Make a file writable, or raise if Excel has it open: Windows replaces it in neither case."""
    if not path.exists():
        return
    with suppress(PermissionError):  # another user's file, which opening it will show
        path.chmod(path.stat().st_mode | stat.S_IWUSR)
    try:
        path.open("r+b").close()
    except PermissionError:
        raise RunError(say("error.report_in_use", file=path)) from None


def _take_pending_history(root: Path, folder: Path) -> None:
    """Move a new history that waits in the folder to its place."""
    pending = folder / PENDING_HISTORY
    if pending.exists():
        _make_replaceable(root / HISTORY_FILE)
        write_atomically(root / HISTORY_FILE, pending.read_bytes())
        pending.unlink()
