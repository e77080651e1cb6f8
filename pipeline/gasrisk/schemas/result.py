"""What an analysis returns, and its stage writes."""

from collections.abc import Callable
from dataclasses import dataclass, field

import pandas as pd

from gasrisk.messages.notes import Note
from gasrisk.schemas.base import Table

Frames = dict[Table, pd.DataFrame]
Layers = dict[str, Callable[[], bytes]]


@dataclass(frozen=True)
class Result:
    """The tables, notes and map layers of a stage, or of a part of one.

    A table that is left out has no rows. Each layer is a function that returns its bytes, as
    ``geo.layers`` makes them. A layer may take more memory than its model, so it is made only when
    it is written.
    """

    tables: Frames = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    layers: Layers = field(default_factory=dict)

    def __or__(self, other: "Result") -> "Result":
        """Return both results as one. A table or a layer that both hold is taken from ``other``."""
        return Result(
            self.tables | other.tables, self.notes + other.notes, self.layers | other.layers
        )
