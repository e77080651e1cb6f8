"""Sheets or files whose rows add up to those of another, and so are its parts."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gasrisk.intake.files.faults import listed
from gasrisk.intake.logs.frames import hashes
from gasrisk.intake.tables.ledger import DUPLICATE, Ledger
from gasrisk.messages.message import say
from gasrisk.messages.notes import info

_FEWEST_KEYS = 3  # days or sizes on which the sums must agree
_MANY_KEYS, _NEARLY_ALL = 30, 0.9  # with so many, the parts may lack a few rows of the whole
_ROUNDING = 1e-3
_EDITED = 0.03  # of the rows may have been added or changed since the sheets were split
_OF_CHANCE = 0.2  # of the differences that unrelated counts would show


def without_parts(
    ledger: Ledger, frames: list[pd.DataFrame], keys: Sequence[str], amount: str
) -> list[pd.DataFrame]:
    """Return the frames with either a whole or its parts emptied, whichever tells less.

    Both have the same ``amount`` for each value of the ``keys``. They are sought among the sheets
    of each file, and then among all.
    """
    frames = list(frames)
    by_file: dict[str, list[int]] = {}
    for index in (index for index, frame in enumerate(frames) if len(frame)):
        by_file.setdefault(ledger.sources.of_rows(frames[index]).file, []).append(index)
    for group in (*by_file.values(), range(len(frames))):
        group = [index for index in group if len(frames[index])]
        if len(group) < 3:
            continue
        whole = max(group, key=lambda index: frames[index][amount].fillna(1).sum())
        others = {index: frames[index] for index in group if index != whole}
        parts, are_complete = _parts_of(frames[whole], others, keys, amount)
        if not parts:
            continue
        titles = [ledger.sources.of_rows(frames[index]).title for index in (whole, *parts)]
        ledger.notes.append(info("parts_counted_once", whole=titles[0], parts=listed(titles[1:])))
        keeps_parts = are_complete and _tell_more([frames[i] for i in parts], frames[whole], amount)
        detail = say("detail.same_rows", file=listed(titles[1:]) if keeps_parts else titles[0])
        for index in [whole] if keeps_parts else parts:
            everything = np.ones(len(frames[index]), bool)
            frames[index] = ledger.exclude(frames[index], everything, DUPLICATE, detail)
    return frames


def _parts_of(
    whole: pd.DataFrame, others: dict[int, pd.DataFrame], keys: Sequence[str], amount: str
) -> tuple[list[int], bool]:
    """Return the others that are parts of the whole, and whether they hold no less than it."""
    years = set(whole.year.dropna().unique())
    others = {
        i: f for i, f in others.items() if not years or years >= set(f.year.dropna().unique())
    }
    if len(others) < 2:
        return [], False
    given = [name for name in keys if all(f[name].notna().any() for f in (whole, *others.values()))]
    if not given:
        return [], False

    def sums(frame: pd.DataFrame) -> "pd.Series[float]":
        return frame[amount].fillna(1).astype(float).groupby(hashes(frame[given])).sum()

    total, parts = sums(whole), {}
    for index, frame in others.items():
        part = sums(frame)
        beyond = part - (1 + _ROUNDING) * total.reindex(part.index, fill_value=0)
        if beyond.clip(lower=0).sum() <= _EDITED * part.sum():
            parts[index] = part
    if len(parts) < 2 or np.count_nonzero(total) < _FEWEST_KEYS:
        return [], False
    added = pd.concat(parts.values()).groupby(level=0).sum()
    times = max(1, round(added.sum() / total.sum()))  # a log may be split in two ways at once
    added, total = added.align(times * total, fill_value=0)
    if np.allclose(added, total, rtol=_ROUNDING):
        return list(parts), times == 1
    is_extract = (added <= total).all() and added.sum() >= _NEARLY_ALL * total.sum()
    by_chance = np.sqrt(added + total).sum()
    is_edited = (added - total).abs().sum() <= min(_EDITED * total.sum(), _OF_CHANCE * by_chance)
    if len(total) < _MANY_KEYS or not (is_extract or is_edited):
        return [], False
    return list(parts), times == 1 and added.sum() >= total.sum()


def _tell_more(parts: list[pd.DataFrame], whole: pd.DataFrame, amount: str) -> bool:
    """Return whether the parts have more columns than their whole, or the same and more rows."""
    in_parts, in_whole = set.intersection(*map(_fields, parts)), _fields(whole)
    totals = [frame[amount].fillna(1).sum() for frame in (whole, *parts)]
    is_more = sum(totals[1:]) > (1 + _ROUNDING) * totals[0]
    return in_parts > in_whole or (in_parts == in_whole and is_more)


def _fields(frame: pd.DataFrame) -> set[str]:
    return {name for name in frame.columns if frame[name].notna().any()}
