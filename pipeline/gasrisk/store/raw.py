"""Finding the files under data/raw, those in linked folders among them."""

import os
from pathlib import Path

from gasrisk.core.errors import InputError
from gasrisk.messages.message import say
from gasrisk.store.paths import RAW

# A copy from Windows turns the mark of a download into a file; its colon may become U+F03A.
_SIDE_FILES = (".dvc", "zone.identifier")
_SYSTEM_FILES = ("thumbs.db", "desktop.ini", "__macosx")


def raw_entries(folder: Path) -> list[Path]:
    """Return the files and folders at any depth, without hidden and system ones."""
    entries = []
    for path in sorted(folder.iterdir()) if folder.is_dir() else ():
        name = path.name.lower()
        if name.startswith((".", "~$")) or name.endswith(_SIDE_FILES) or name in _SYSTEM_FILES:
            continue
        if not path.is_dir():
            entries.append(path)
        elif not any(above.resolve() == path.resolve() for above in path.parents):  # not a loop
            entries += [path, *raw_entries(path)]
    return entries


def raw_files(folder: Path) -> list[Path]:
    """Return the files among ``raw_entries``. A broken link counts as a file."""
    return [path for path in raw_entries(folder) if not path.is_dir()]


def refuse_undecodable_names(root: Path) -> None:
    """Raise ``InputError`` for a name under data/raw that is not UTF-8, on which DVC would stop."""
    for path in sorted((root / RAW).rglob("*")):
        name = path.relative_to(root).as_posix()
        printable = name.encode(errors="replace").decode()
        if printable != name and not path.name.startswith(("~$", ".~lock.")):  # as in .dvcignore
            raise InputError(say("error.name_not_utf8", file=printable))


def refuse_broken_links(root: Path) -> None:
    """Raise ``InputError`` for a link under data/raw that leads nowhere, as to an absent share."""
    for path in raw_files(root / RAW):
        if not path.exists() and os.path.lexists(path):
            name = path.relative_to(root).as_posix()
            raise InputError(say("error.link_leads_nowhere", file=name))
