"""Reading the files of one input table, with an account of every row."""

import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gasrisk.errors import InputError
from gasrisk.intake.layout import Field, Layout
from gasrisk.params.intake import IntakeParams
from gasrisk.schemas.audit import EXCLUDED_ROWS, INPUT_FILES
from gasrisk.schemas.base import DAY
from gasrisk.schemas.notes import Note

_SHOWN = 5


class Reader:
    """Reads tables under data/raw, and keeps the account of files, rows and notes."""

    def __init__(self, raw: Path, settings: IntakeParams) -> None:
        self.raw = raw
        self.settings = settings
        self.notes: list[Note] = []
        self._files: list[dict[str, Any]] = []
        self._excluded: list[pd.DataFrame] = []

    def files(self, place: str) -> list[Path]:
        """The files in a folder (``leaks/``), or those with a stem (``network/pipes``)."""
        folder, _, stem = place.rpartition("/")
        found = sorted((self.raw / folder).glob("*"))
        return [
            path
            for path in found
            if path.is_file()
            and not path.name.startswith((".", "~$"))
            and stem in ("", path.stem.lower())
        ]

    def read(self, layout: Layout, paths: Sequence[Path] | None = None) -> pd.DataFrame:
        """Every field of the layout, typed, plus ``file`` and ``row``; no rows if no file."""
        paths = self.files(layout.place) if paths is None else paths
        frames = [self._read_file(layout, path) for path in paths]
        blank = pd.DataFrame({"file": pd.Series([], dtype="str"), "row": np.arange(0)})
        return pd.concat(frames, ignore_index=True) if frames else self._typed(layout, blank)

    def record(self, path: Path, table: str, rows_read: int) -> str:
        """Enter a file in the account, and return the name that its rows carry in ``file``."""
        name = path.relative_to(self.raw).as_posix()
        digest = hashlib.sha256(path.read_bytes()).hexdigest()
        self._files.append({"file": name, "table": table, "sha256": digest, "rows_read": rows_read})
        return name

    def exclude(self, frame: pd.DataFrame, mask: Any, reason: str) -> pd.DataFrame:
        """The frame without the masked rows, which go to ``excluded_rows`` with the reason."""
        self._excluded.append(frame.loc[mask, ["file", "row"]].assign(reason=reason))
        return frame.loc[~np.asarray(mask)]

    def refuse(self, frame: pd.DataFrame, mask: Any, column: str, problem: str) -> None:
        """Stop if any row is masked, naming the first few. ``problem`` ends with the remedy."""
        bad = frame.loc[mask]
        if len(bad):
            shown = bad.head(_SHOWN)
            lines = [
                f"{file}, row {row}, column {column}: '{value}' {problem}"
                for file, row, value in zip(shown.file, shown.row, shown[column], strict=True)
            ]
            more = [f"... and {len(bad) - _SHOWN} more rows."] if len(bad) > _SHOWN else []
            raise InputError("\n".join(lines + more))

    def excluded_rows(self) -> pd.DataFrame:
        return EXCLUDED_ROWS.conform(pd.concat([EXCLUDED_ROWS.empty(), *self._excluded]))

    def input_files(self) -> pd.DataFrame:
        excluded = self.excluded_rows().file.value_counts()
        return INPUT_FILES.from_rows(
            {
                **file,
                "rows_excluded": excluded.get(file["file"], 0),
                "rows_used": file["rows_read"] - excluded.get(file["file"], 0),
            }
            for file in self._files
        )

    def _read_file(self, layout: Layout, path: Path) -> pd.DataFrame:
        cells = pd.read_csv(path, dtype="str", keep_default_na=False, na_values=[""])
        cells = cells.assign(file=self.record(path, layout.name, len(cells)), row=cells.index + 2)
        for field in layout.fields:
            if field.required and field.name not in cells:
                raise InputError(f"{path.name}: add the column {field.name}.")
        return self._typed(layout, cells)

    def _typed(self, layout: Layout, cells: pd.DataFrame) -> pd.DataFrame:
        names = [field.name for field in layout.fields]
        cells = cells.reindex(columns=["file", "row", *names]).astype(dict.fromkeys(names, "str"))
        if "wall_mm" in names:
            size = cells.diameter_mm.str.extract(r"([^x×]*)[x×]?(.+)?")
            cells = cells.assign(diameter_mm=size[0], wall_mm=cells.wall_mm.fillna(size[1]))
        return cells.assign(**{field.name: self._parse(field, cells) for field in layout.fields})

    def _parse(self, field: Field, cells: pd.DataFrame) -> "pd.Series[Any]":
        text = cells[field.name].str.strip()
        if not field.blank_ok:
            self.refuse(cells, text.isna(), field.name, "is empty. Fill it in.")
        if field.kind in ("id", "word"):
            return text if field.kind == "id" else text.str.lower()
        parsed: pd.Series[Any]
        if field.kind == "date":
            parsed = pd.to_datetime(text, format="%Y-%m-%d", errors="coerce").astype(DAY)  # type: ignore[call-overload]
        else:
            parsed = pd.to_numeric(text, errors="coerce").astype(float)
        whole = field.kind in ("count", "year")
        if whole:
            parsed = parsed.where((parsed >= 0) & (parsed % 1 == 0))
        self.refuse(cells, parsed.isna() & text.notna(), field.name, f"is not a {field.kind}.")
        return parsed.astype("Int64") if whole else parsed
