"""A stage's view of the workspace: only the tables and settings that the graph grants it."""

import json
import sys
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
from pydantic import TypeAdapter

from gasrisk.errors import OutputError
from gasrisk.schemas.base import Table
from gasrisk.schemas.notes import NOTES, Note, notes_frame
from gasrisk.stage_graph import BY_NAME, PROCESSED, RAW, SETTINGS

T = TypeVar("T")


class Context:
    """Reading anything that dvc.yaml does not list would leave a stale result, so it fails."""

    def __init__(self, root: Path, stage: str) -> None:
        self.root = root
        self.stage = BY_NAME[stage]
        self.raw = root / RAW
        self.processed = root / PROCESSED

    @cached_property
    def _settings(self) -> Any:
        path = self.root / SETTINGS / f"{self.stage.name}.json"
        return json.loads(path.read_bytes())["settings"]

    def setting(self, key: str, kind: type[T]) -> T:
        """The value at a dotted key of params.yaml that the stage graph lists for this stage."""
        return TypeAdapter(kind).validate_python(self._settings[key])

    def read(self, table: Table, columns: list[str] | None = None) -> pd.DataFrame:
        if not any(f"{table.folder}/".startswith(f"{folder}/") for folder in self.stage.reads):
            raise OutputError(f"stage {self.stage.name} does not depend on {table.folder}")
        return read_table(self.root, table, columns)

    def write(self, table: Table, frame: pd.DataFrame) -> None:
        """Validate the frame against the table's schema, then store it."""
        table.validate(frame).to_parquet(
            self._output(table.folder, f"{table.name}.parquet"), index=False
        )

    def write_geojson(self, name: str, content: bytes) -> None:
        """Store a layer that the report stage publishes as ``reports/gis/<name>.geojson``."""
        self._output(self.stage.name, f"{name}.geojson").write_bytes(content)

    def write_notes(self, notes: Iterable[Note]) -> None:
        """Store the stage's notes, and show its warnings."""
        frame = NOTES.validate(notes_frame(self.stage.name, notes))
        frame.to_parquet(self._output(self.stage.name, "notes.parquet"), index=False)
        for message in frame.message[frame.level == "warning"]:
            print(f"warning: {message}", file=sys.stderr)

    def _output(self, folder: str, name: str) -> Path:
        if folder.split("/")[0] != self.stage.name:
            raise OutputError(f"stage {self.stage.name} may not write to {folder}")
        (self.processed / folder).mkdir(parents=True, exist_ok=True)
        return self.processed / folder / name


def read_table(root: Path, table: Table, columns: list[str] | None = None) -> pd.DataFrame:
    """A stored table, with the types of its schema, which Parquet does not all keep."""
    path = root / PROCESSED / table.folder / f"{table.name}.parquet"
    frame = pd.read_parquet(path, columns=columns)
    return frame.astype({str(name): table.columns[str(name)].dtype for name in frame})
