"""Making one row of two that tell of the same thing."""

import numpy as np
import pandas as pd

from gasrisk.core.arrays import Integers
from gasrisk.intake.files.faults import Phrase
from gasrisk.intake.logs.frames import joined
from gasrisk.intake.tables.ledger import DUPLICATE, Ledger

# What one list may know and the other not: a diameter is often seen only at the repair.
_DETAILS = ("diameter_mm", "wall_mm", "material", "cause", "pipe", "x", "y", "mode")


def without_twins(
    ledger: Ledger,
    copies: pd.DataFrame,
    kept: pd.DataFrame,
    dropped: Integers,
    twins: Integers,
    detail: Phrase,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return ``copies`` without the dropped rows, and ``kept`` with the details of those."""
    gone = np.zeros(len(copies), bool)
    gone[dropped] = True
    kept = with_details(kept, copies, dropped, twins)
    return ledger.exclude(copies, gone, DUPLICATE, detail), kept


def with_details(
    kept: pd.DataFrame, copies: pd.DataFrame, dropped: Integers, twins: Integers
) -> pd.DataFrame:
    """Fill the blanks of row ``twins[i]`` of ``kept`` from row ``dropped[i]`` of ``copies``."""
    for name in (name for name in _DETAILS if name in copies):
        blank = kept[name].isna().to_numpy()[twins] if name in kept else True
        gives = blank & copies[name].notna().to_numpy()[dropped]
        if gives.any():
            both = joined([kept.filter([name]), copies[[name]]])[name]
            rows = np.arange(len(kept))
            rows[twins[gives]] = len(kept) + dropped[gives]
            kept = kept.assign(**{name: both.array.take(rows)})
    return kept
