"""Adding, moving and removing the files of data/raw. Nothing is overwritten or deleted.

A file that is removed or replaced goes to a hidden folder there, which reading passes over.
"""

import datetime as dt
import filecmp
import re
import shutil
import tempfile
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import IO

from gasrisk.core.errors import InputError
from gasrisk.intake.files.layers import is_side_file, side_files
from gasrisk.intake.placing import LAYOUTS, place_of
from gasrisk.messages.message import say
from gasrisk.store.raw import raw_files

REMOVED = ".removed"
_RESERVED = r"(?i)(con|prn|aux|nul|com\d|lpt\d)"  # names of devices on Windows
_LONGEST_STEM_BYTES = 120


def safe_name(given: str) -> str:
    """Return a name that is one visible file on every system, as near as may be to the given."""
    name = unicodedata.normalize("NFC", re.split(r"[/\\]", given)[-1])
    name = "".join("_" if c in '<>:"|?*' or not c.isprintable() else c for c in name)
    stem, dot, ending = name.lstrip(".~$ ").rstrip(". ").partition(".")
    rest = (dot + ending).encode()[-_LONGEST_STEM_BYTES // 2 :].decode(errors="ignore")
    stem = stem.encode()[:_LONGEST_STEM_BYTES].decode(errors="ignore") or "file"
    return ("_" if re.fullmatch(_RESERVED, stem.strip()) else "") + stem + rest


def names_in(raw: Path) -> list[str]:
    """Return the input files under a folder, each layer without its side files."""
    return [p.relative_to(raw).as_posix() for p in raw_files(raw) if not is_side_file(p)]


def own_file(raw: Path, name: str, among: Iterable[str]) -> Path:
    """Return a listed file that may be moved: not one in a linked folder, which is another's."""
    if name not in among:
        raise InputError(say("error.page_outdated"))
    if not (raw / name).parent.resolve().is_relative_to(raw.resolve()):
        raise InputError(say("error.file_in_linked_folder", file=name))
    return raw / name


@contextmanager
def received(raw: Path, uploads: Iterable[tuple[str, IO[bytes]]]) -> Iterator[list[Path]]:
    """Keep uploaded files where no run reads them, and yield those that are no side file."""
    raw.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".incoming-", dir=raw.parent) as folder:
        for name, stream in uploads:
            with _free(Path(folder, safe_name(name))).open("wb") as file:
                shutil.copyfileobj(stream, file)
        yield [path for path in sorted(Path(folder).iterdir()) if not is_side_file(path)]


def put(raw: Path, path: Path, table: str | None) -> str:
    """Move a file to its table's place, or with none to data/raw itself. Return its name there.

    A file of the same name stays, but a model has only one for each table, and that is removed.
    """
    target = raw / (place_of(table, path) if table else path.name)
    if target.is_file() and target != path:
        pairs = zip([path, *side_files(path)], [target, *side_files(target)], strict=False)
        if all(filecmp.cmp(*pair, shallow=False) for pair in pairs) and raw not in path.parents:
            return target.relative_to(raw).as_posix()
        if table and not LAYOUTS[table].has_own_folder:
            remove(raw, target)
    return _move(raw, path, target if target == path else _free(target))


def replace(raw: Path, old: Path, new: Path) -> str:
    """Put a file in another's place, under its name, so that the settings for it still apply."""
    remove(raw, old)
    return _move(raw, new, _free(old.with_suffix(new.suffix)))


def remove(raw: Path, path: Path) -> None:
    """Move a file to a folder of its own among the removed ones."""
    folder = _free(raw / REMOVED / f"{dt.datetime.now():%Y-%m-%d %H-%M-%S}")
    _move(raw, path, folder / path.relative_to(raw))


def removed_names(raw: Path) -> list[str]:
    """Return the removed files, the latest first, as `<time>/<former name>`."""
    return sorted(names_in(raw / REMOVED), reverse=True)


def restore(raw: Path, name: str) -> str:
    """Put a removed file back. One that has taken its name meanwhile is removed in its turn."""
    path = own_file(raw / REMOVED, name, removed_names(raw))
    target = raw / name.partition("/")[2]
    if target.exists():
        remove(raw, target)
    return _move(raw, path, target)


def _free(path: Path) -> Path:
    """Return the path, with a number if that is taken in any case of letters."""
    taken = {each.name.casefold() for each in path.parent.glob("*")}
    numbered = (path.with_stem(f"{path.stem} ({number})") for number in count(2))
    return (
        path
        if path.name.casefold() not in taken
        else next(each for each in numbered if each.name.casefold() not in taken)
    )


def _move(raw: Path, path: Path, target: Path) -> str:
    """Move a file with the side files of its layer, and return its new name under data/raw."""
    if not target.parent.resolve().is_relative_to(raw.resolve()):
        raise InputError(
            say("error.file_in_linked_folder", file=target.relative_to(raw).as_posix())
        )
    target.parent.mkdir(parents=True, exist_ok=True)
    for member in (*side_files(path), path):
        shutil.move(member, target.with_name(target.stem + member.name[len(path.stem) :]))
    return target.relative_to(raw).as_posix()
