"""Bringing reports/ and the history up to date, so that a crash cannot leave them at odds.

The new files are built in a folder of their own, with the new history among them. Renaming that
folder is the moment of publication. Its files then replace ours one by one, and ``recover``
finishes that if it is cut short. reports/ itself and the user's files in it are never moved.
"""

import os
import shutil
import stat
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from gasrisk.core.errors import RunError
from gasrisk.core.files import write_atomically
from gasrisk.messages.message import say
from gasrisk.store.paths import HISTORY_FILE, REPORTS

# Inside reports/, so that they are on its disk even where it is a link.
BUILDING, READY = f"{REPORTS}/.building", f"{REPORTS}/.ready"
PENDING_HISTORY, OUTDATED = ".history.pending", ".outdated"
# A virus scanner or a search index holds a file for a moment.
_RETRIES, _PAUSE_S = 10, 0.2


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
        (building / OUTDATED).write_text("\n".join(outdated), encoding="utf-8")
        if history is not None:
            (building / PENDING_HISTORY).write_bytes(history)
        # A full disk must show before the old report is given up.
        for name in _relative_names(building):
            with (building / name).open("r+b") as file:
                os.fsync(file.fileno())
        _make_all_replaceable(root, building)
        _retry_while_in_use(partial(building.rename, root / READY))
    finally:
        recover(root)


def recover(root: Path) -> None:
    """Finish a publication that was cut short, or drop one that was not ready."""
    ready, reports = root / READY, root / REPORTS
    shutil.rmtree(root / BUILDING, ignore_errors=True)
    _take_pending_history(root, reports)  # where a crash of version 0.1.0 left it
    if not ready.exists():
        return
    _make_all_replaceable(root, ready)
    _take_pending_history(root, ready)
    for name in _outdated_names(ready):
        _retry_while_in_use(partial((reports / name).unlink, missing_ok=True))
    (ready / OUTDATED).unlink(missing_ok=True)
    for folder in (path for path in ready.iterdir() if path.is_dir()):
        (reports / folder.name).mkdir(exist_ok=True)
    for name in _relative_names(ready):
        _retry_while_in_use(partial((ready / name).replace, reports / name))
    shutil.rmtree(ready)


def _relative_names(folder: Path) -> list[str]:
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())


def _outdated_names(folder: Path) -> list[str]:
    listing = folder / OUTDATED
    return listing.read_text(encoding="utf-8").splitlines() if listing.exists() else []


def _make_all_replaceable(root: Path, folder: Path) -> None:
    """Raise unless every file that this folder's publication changes can be changed."""
    for name in (*_relative_names(folder), *_outdated_names(folder)):
        _make_replaceable(root / HISTORY_FILE if name == PENDING_HISTORY else root / REPORTS / name)


def _make_replaceable(path: Path) -> None:
    """Make a file writable, or raise if it is open: Windows replaces it in neither case."""
    if not path.exists():
        return
    with suppress(PermissionError):  # another user's file, which opening it will show
        path.chmod(path.stat().st_mode | stat.S_IWUSR)
    try:
        _retry_while_in_use(partial(_open_alone, path))
    except PermissionError:
        raise RunError(say("error.report_in_use", file=path)) from None


def _open_alone(path: Path) -> None:
    """Raise ``PermissionError`` if the file may not be written, or on Windows is open elsewhere."""
    if sys.platform == "win32":
        from gasrisk.core.win32 import open_unshared

        open_unshared(path)  # a GIS lets others write its file, but not replace it
    else:
        path.open("r+b").close()


def _retry_while_in_use(action: Callable[[], object]) -> None:
    """Do something to a file, waiting a little if it is refused."""
    for _ in range(_RETRIES):
        with suppress(PermissionError):
            action()
            return
        time.sleep(_PAUSE_S)
    action()


def _take_pending_history(root: Path, folder: Path) -> None:
    """Move a new history that waits in the folder to its place."""
    pending = folder / PENDING_HISTORY
    if pending.exists():
        _make_replaceable(root / HISTORY_FILE)
        write_atomically(root / HISTORY_FILE, pending.read_bytes())
        pending.unlink()
