"""Everything that the report shows."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from gasrisk.params.model import Params
from gasrisk.schemas.base import Table

Row = Mapping[Any, Any]  # of a table, by column


@dataclass(frozen=True)
class Results:
    """The tables and layers of a run, and its settings. ``results[TABLE]`` is that table's rows."""

    tables: Mapping[Table, pd.DataFrame]
    params: Params
    versions: Mapping[str, str]  # of gasrisk and its libraries
    example_parts: frozenset[str]  # the folders of data/raw that hold a file of the example
    layers: Mapping[str, Path] = field(default_factory=dict)  # the stages' stored layers, by name

    def __getitem__(self, table: Table) -> pd.DataFrame:
        return self.tables[table]
