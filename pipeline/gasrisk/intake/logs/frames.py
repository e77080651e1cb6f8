"""Small things that the checks of a log do with its rows."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from gasrisk.core.arrays import Integers, Mask
from gasrisk.intake.tables.ledger import constant, stacked
from gasrisk.intake.values.standard_sizes import nominal_mm
from gasrisk.intake.vocabulary.lists import normalized
from gasrisk.intake.vocabulary.spelling import normalize
from gasrisk.schemas.terms import UNKNOWN


def joined(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """Return one frame under another, though only some have a column, or have it as text."""
    frames = [frame.copy(deep=False) for frame in frames]
    for name in dict.fromkeys(name for frame in frames for name in frame):
        kinds = [frame[name].dtype for frame in frames if name in frame]
        words = [isinstance(kind, pd.CategoricalDtype) for kind in kinds]
        for frame in frames:
            if name not in frame:
                blank = None if kinds[0] == np.dtype(object) else np.nan
                frame[name] = constant(None, len(frame)) if any(words) else blank
            if any(words) and not all(words):
                frame[name] = frame[name].astype("str")
    return stacked(frames)


def with_unknown(words: "pd.Series[Any]") -> "pd.Series[Any]":
    """Return a column of categories with `unknown` for its blanks."""
    names = words.cat.categories
    if not words.hasnans:
        return words
    if names.empty:
        return pd.Series(constant(UNKNOWN, len(words)), index=words.index)
    return words.cat.set_categories(names.union([UNKNOWN])).fillna(UNKNOWN)


def hashes(frame: pd.DataFrame) -> Integers:
    """Return one number a row, which is the same for rows that are the same."""
    return np.asarray(pd.util.hash_pandas_object(frame, index=False))


def kinds(frame: pd.DataFrame, what: Sequence[str]) -> Integers:
    """Return one number for each kind of failure. DN 100 and 108 mm are of one kind."""
    columns = frame[list(what)].assign(every_row=0)
    if "diameter_mm" in what:
        sizes = {d: nominal_mm(d) for d in frame.diameter_mm.dropna().unique()}
        columns["diameter_mm"] = frame.diameter_mm.map(sizes).astype(float)
    return hashes(columns)


def agree(one: pd.DataFrame, other: pd.DataFrame, what: Sequence[str]) -> Mask:
    """Return, row by row, whether the two may be of one kind. A blank agrees with anything."""
    same = np.ones(len(one), bool)
    for name in what:
        blank = one[name].isna().to_numpy() | other[name].isna().to_numpy()
        same &= blank | (kinds(one, [name]) == kinds(other, [name]))
    return same


def given_in_both(one: pd.DataFrame, other: pd.DataFrame, what: Sequence[str]) -> list[str]:
    """Return the columns that both frames fill: a list of calls may have no diameters."""
    return [name for name in what if one[name].notna().any() and other[name].notna().any()]


def day_numbers(frame: pd.DataFrame) -> Any:
    """Return days since 1970, as floats that are NaN for no date."""
    return (frame.date.to_numpy() - np.datetime64(0, "s")) / np.timedelta64(1, "D")


def is_single(frame: pd.DataFrame) -> Mask:
    """Return the rows that are one failure on one day."""
    return np.asarray(frame.date.notna() & (frame["count"].fillna(1) == 1), bool)


def failure_count(frame: pd.DataFrame) -> int:
    """Return the failures that the rows stand for."""
    return int(frame["count"].fillna(1).sum())


def within(frame: pd.DataFrame, first: pd.Timestamp, last: pd.Timestamp) -> Mask:
    """Return the rows that may stand for a day from the first to the last."""
    by_year = frame.year.between(first.year, last.year).to_numpy(bool, na_value=True)
    return np.where(frame.date.isna(), by_year, frame.date.between(first, last))


def category_key(text: str) -> str:
    """Return what two spellings of a category share: `Mains` is `Main`, and `X district` is `X`."""
    return re.sub(rf"s$| ({'|'.join(sorted(normalized('cells.district')))})$", "", normalize(text))
