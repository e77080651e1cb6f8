"""A hash of the code that a stage runs, since DVC does not follow imports."""

import hashlib
import re
from functools import cache
from pathlib import Path

import gasrisk
from gasrisk.core.libraries import LIBRARIES, library_version

PACKAGE = Path(gasrisk.__file__).resolve().parent
# Ten times as fast as parsing; a test holds it to what Python really imports.
_IMPORT = re.compile(
    r"^[ \t]*(?:from ([\w.]+) import (\([^)]*\)|.*)|import ([\w.]+))", flags=re.MULTILINE
)


def code_hash(stage: str) -> str:
    """Return a hash of every source file that the stage imports, and of its libraries' versions."""
    files, libraries = stage_sources(stage)
    digest = hashlib.sha256()
    for path in sorted(files):
        content = path.read_bytes().replace(b"\r\n", b"\n")
        digest.update(f"{path.relative_to(PACKAGE).as_posix()} {len(content)}\n".encode())
        digest.update(content)
    for library in sorted(libraries):
        digest.update(f"{library} {library_version(library)}\n".encode())
    return digest.hexdigest()


def stage_sources(stage: str) -> tuple[set[Path], set[str]]:
    """Return the package's files, and the libraries, that the stage's module reaches."""
    files: set[Path] = set()
    libraries: set[str] = set()
    pending = [f"gasrisk.stages.{stage}"]
    while pending:
        top, *parts = pending.pop().split(".")
        if top in LIBRARIES:
            libraries.add(LIBRARIES[top])
        elif top == "gasrisk" and (path := _module_file(*parts)) and path not in files:
            files.add(path)
            pending += _imports(path)
            # The top package holds only the version, which would rerun every stage.
            if len(parts) > 1:
                pending.append(".".join([top, *parts[:-1]]))
    for folder in {path.parent for path in files} - {PACKAGE}:
        files |= _data_files(folder)
    return files, libraries


@cache
def _data_files(folder: Path) -> set[Path]:
    return {p for p in folder.rglob("*") if p.suffix in (".toml", ".html", ".css", ".js", ".csv")}


@cache
def _module_file(*parts: str) -> Path | None:
    base = PACKAGE.joinpath(*parts)
    candidates = [base / "__init__.py", *([base.with_suffix(".py")] if parts else [])]
    return next((path for path in candidates if path.is_file()), None)


@cache
def _imports(path: Path) -> list[str]:
    modules = []
    for source, names, plain in _IMPORT.findall(path.read_text(encoding="utf-8")):
        modules.append(source or plain)
        if source.startswith("gasrisk"):
            modules += [f"{source}.{name}" for name in re.findall(r"\w+", names)]
    return modules
