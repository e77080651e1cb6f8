"""The account of every file and row, and the notes made on the way."""

import hashlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, get_args

import numpy as np
import pandas as pd

from gasrisk.core.arrays import Integers, Mask
from gasrisk.core.errors import InputError
from gasrisk.geo.crs import CoordinateSystem
from gasrisk.intake.files.faults import SHOWN, Phrase, cell_problem, summary, with_settings
from gasrisk.intake.files.layers import side_files
from gasrisk.intake.tables.headers import Header
from gasrisk.intake.tables.original import Original
from gasrisk.intake.tables.rows.totals import Disagreement
from gasrisk.messages.message import Message, say, to_json
from gasrisk.messages.notes import Answer, Input, Note, Question
from gasrisk.params.intake import IntakeParams, RowKind, TableName, TableSettings
from gasrisk.schemas.audit import EXCLUDED_ROWS, INPUT_FILES

FILTERED = "filtered"
OUTSIDE = "outside the window"
DUPLICATE = "duplicate"
UNREADABLE = "unreadable"
TOTALS = "totals row"
HEADER = "repeated header"
NO_DATA = "heading or note"
_SAMPLE_ROWS = 3
INPUT_OF: dict[str, Input] = {
    **dict.fromkeys(get_args(TableName), "transmission"),
    **dict.fromkeys(("leaks", "inventory"), "leaks"),
    **dict.fromkeys(("station_failures", "stations"), "stations"),
    **dict.fromkeys(("pipes", "valves", "nodes"), "network"),
}
# The tables that are logs, each with its window's key under `observation`.
WINDOW_OF: dict[TableName, str] = {"leaks": "leaks", "station_failures": "stations"}


@dataclass
class Doubts:
    """What was noticed while a sheet's rows were sorted, for the checks to ask about."""

    rows: dict[RowKind, Integers] = field(default_factory=dict)  # counted, but perhaps no data
    total: Disagreement | None = None
    emptied_by: str = ""  # the filter that took the last row
    sheets: list[str] = field(default_factory=list)  # of its file: not read, and like a log


@dataclass
class Source:
    """A file, or one of several sheets in it, and what was understood of it."""

    name: str  # what its rows carry in `file`
    file: str
    table: TableName
    sheet: str | None = None
    sha256: str = ""
    rows_read: int = 0
    sheet_name: str = ""  # also where it is the only one that is read
    unused: list[str] = field(default_factory=list)  # the headers that hold no field
    headers: dict[str, Phrase] = field(default_factory=dict)  # by field
    facts: list[tuple[Phrase, Phrase]] = field(default_factory=list)  # for `gasrisk check`
    suggested: dict[str, str] = field(default_factory=dict)  # by field, a header that may hold it
    excluded: list[pd.DataFrame] = field(default_factory=list)
    header: Header | None = None
    original: Original | None = None
    crs: CoordinateSystem | None = None  # of a map layer that names one
    asked: set[str] = field(default_factory=set)  # the headers that a check has spoken for
    readings: list[Message] = field(default_factory=list)  # how something unusual was read
    doubts: Doubts = field(default_factory=Doubts)

    @property
    def title(self) -> Phrase:
        """Its name in a sentence."""
        return say("fault.sheet", file=self.file, sheet=self.sheet) if self.sheet else self.name


class Audit:
    def __init__(self, raw: Path, settings: IntakeParams) -> None:
        self.raw = raw
        self.settings = settings
        self.notes: list[Note] = []
        self.sources: list[Source] = []
        self.unread_sheets: dict[str, list[str]] = {}  # by file
        # By table and header, the values seen in a filtered column: comparable, and as written.
        self.filter_values: dict[tuple[str, str], dict[str, str]] = {}

    def ask(
        self,
        code: str,
        table: TableName,
        file: str,
        /,
        *,
        about: str = "",
        effect: float,
        answers: Sequence[Answer] = (),
        rows: Sequence[str] = (),
        confirm_first: bool = False,
        **values: object,
    ) -> bool:
        """Raise the entry ``question.<code>``. False if the settings confirm its assumption.

        ``about`` tells it from other questions with this code: a header, say, or the years. It
        leaves the file's name out where next year's export would raise the same doubt.
        """
        name = f"{code}: {about}" if about else code
        if name in self.settings.get(table, TableSettings()).confirmed:
            return False
        confirm = Answer(say("answer.confirm"), {"intake": {table: {"confirmed": [name]}}})
        question = Question(
            "question",
            code,
            {"file": file, **values},
            file,
            (INPUT_OF[table],),
            max(effect, 1 / effect) if effect else math.inf,
            (confirm, *answers) if confirm_first else (*answers, confirm),
            tuple(rows),
        )
        if question not in self.notes:
            self.notes.append(question)
        return True

    def sample(self, frame: pd.DataFrame, column: int | None = None) -> list[str]:
        """The first few rows of a frame with ``file`` and ``row``, as their files have them."""
        first = frame[["file", "row"]].head(1000).drop_duplicates().head(_SAMPLE_ROWS)
        return [
            original.line(row, column)
            for name, row in zip(first.file, first.row, strict=True)
            if (original := self.source(name).original)
        ]

    def name_of(self, path: Path) -> str:
        # A name in another code page cannot be stored as it is.
        name = path.relative_to(self.raw).as_posix()
        return name.encode(errors="surrogateescape").decode(errors="backslashreplace")

    def record(self, path: Path, table: TableName, rows_read: int) -> str:
        """Enter a file in the account, and return the name that its rows carry in ``file``."""
        name = self.name_of(path)
        self.sources.append(Source(name, name, table, None, digest_of(path), rows_read))
        return name

    def source(self, name: str) -> Source:
        """The latest reading under this name."""
        return next(source for source in reversed(self.sources) if source.name == name)

    def title(self, name: str) -> Phrase:
        """What a sentence calls the file or sheet whose rows carry this name."""
        return next((source.title for source in self.sources if source.name == name), name)

    def leave_out(
        self, name: str, rows: Any, reason: str, detail: Phrase | None = None, english: str = ""
    ) -> None:
        """Enter rows in ``excluded_rows``. ``english`` stands there for a detail that is long."""
        if len(rows):
            why = {
                "reason": reason,
                "detail": english or (str(detail) if detail else None),
                "detail_message": to_json(detail) if isinstance(detail, Message) else None,
            }
            columns = {column: constant(text, len(rows)) for column, text in why.items()}
            self.source(name).excluded.append(pd.DataFrame({"row": np.asarray(rows), **columns}))

    def exclude(
        self, frame: pd.DataFrame, mask: Any, reason: str, detail: Phrase | None = None
    ) -> pd.DataFrame:
        """The frame without the masked rows, which go to ``excluded_rows`` with the reason."""
        gone: Mask = np.asarray(mask, dtype=bool)
        if not gone.any():
            return frame
        for name, rows in frame[["file", "row"]][gone].groupby("file", observed=True).row:
            self.leave_out(str(name), rows, reason, detail)
        return frame[~gone]

    def refuse(
        self,
        frame: pd.DataFrame,
        mask: Any,
        column: str,
        problem: Message,
        settings: Mapping[str, object] | None = None,
    ) -> None:
        """Stop if any row is masked, naming the first few.

        ``problem`` ends with the remedy, and ``settings`` are the table's lines for that.
        """
        bad = frame.loc[mask]
        if len(bad):
            first = bad.head(SHOWN)
            lines = [
                cell_problem(
                    self.title(file), row, self._header(file, column), _plain(value), problem
                )
                for file, row, value in zip(first.file, first.row, first[column], strict=True)
            ]
            message = summary(lines, len(bad))
            if settings:
                message = with_settings(message, self.source(first.file.iloc[0]).table, **settings)
            raise InputError(message)

    def _header(self, name: str, column: str) -> Phrase:
        found = (source.headers for source in reversed(self.sources) if source.name == name)
        return next(found, {}).get(column, column)

    def excluded_rows(self) -> pd.DataFrame:
        frames = []
        for source in self.sources:
            if source.excluded:
                rows = stacked(source.excluded).sort_values("row", kind="stable")
                file, sheet = (constant(text, len(rows)) for text in (source.file, source.sheet))
                frames.append(rows.assign(file=file, sheet=sheet))
        return EXCLUDED_ROWS.conform(stacked(frames)) if frames else EXCLUDED_ROWS.empty()

    def input_files(self) -> pd.DataFrame:
        files: dict[tuple[str, str], dict[str, Any]] = {}
        for source in self.sources:
            entry = files.setdefault(
                (source.file, source.table),
                {"file": source.file, "table": source.table, "sha256": source.sha256}
                | dict.fromkeys(("rows_read", "rows_used", "rows_excluded"), 0),
            )
            excluded = sum(map(len, source.excluded))
            entry["rows_read"] += source.rows_read
            entry["rows_excluded"] += excluded
            entry["rows_used"] += source.rows_read - excluded
        return INPUT_FILES.from_rows(files.values())


def digest_of(path: Path) -> str:
    """The SHA-256 of a file, followed by the side files that hold the rest of its layer."""
    digest = hashlib.sha256()
    for own in (path, *side_files(path)):
        with own.open("rb") as file:
            hashlib.file_digest(file, lambda: digest)
    return digest.hexdigest()


def constant(text: str | None, rows: int) -> "pd.Categorical[Any]":
    names = pd.Index([] if text is None else [text], dtype="str")
    return pd.Categorical.from_codes(np.full(rows, len(names) - 1, np.int8), names)


def stacked(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """One frame under another. ``pd.concat`` alone would spell out each category in each row."""
    if len(frames) == 1:
        return frames[0].reset_index(drop=True)
    for name, dtype in frames[0].dtypes.items():
        if isinstance(dtype, pd.CategoricalDtype):
            names = sorted({text for frame in frames for text in frame[name].cat.categories})
            common = pd.CategoricalDtype(pd.Index(names, dtype="str"))
            frames = [frame.astype({name: common}) for frame in frames]
    return pd.concat(frames, ignore_index=True)


def _plain(value: object) -> object:
    if value is pd.NaT or value is pd.NA or value != value:
        return ""
    if isinstance(value, pd.Timestamp):
        return value.date()
    return f"{value:.10g}" if isinstance(value, float) else value
