"""Putting the log's kinds of steel and the inventory's on one scale."""

import numpy as np
import pandas as pd

from gasrisk.intake.files.faults import listed
from gasrisk.intake.values.steels import COATING, PROTECTION, is_steel, without_words
from gasrisk.messages.notes import Note, info

_MOST_UNMATCHED = 0.1  # of the leaks on steel


def match_steels(
    leaks: pd.DataFrame, inventory: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame, list[Note]]:
    """Return both tables with only those kinds of steel that both tell apart.

    Otherwise the leaks on `steel` would have no pipe, and `bare steel` would seem never to leak.
    """
    logged, laid = (
        [name for name in frame.material.cat.categories if is_steel(name)]
        for frame in (leaks, inventory)
    )
    kinds = {*logged, *laid}
    if len(kinds) < 2 or not (logged and laid):
        return leaks, inventory, []
    counts = leaks.groupby("material", observed=False)["count"].sum()[logged]
    for dropped in ((), PROTECTION, COATING, (*PROTECTION, *COATING)):
        names = {kind: without_words(kind, dropped) for kind in kinds}
        of_log, of_pipe = ({names[kind] for kind in side} for side in (logged, laid))
        unmatched = counts[[names[kind] not in of_pipe for kind in logged]].sum()
        is_as_fine = _told_apart(of_log) >= _told_apart(of_pipe)
        if is_as_fine and unmatched <= _MOST_UNMATCHED * counts.sum():
            break
    if not dropped:
        return leaks, inventory, []
    merged = listed((f"{kind} → {names[kind]}" for kind in sorted(kinds) if kind != names[kind]), 8)
    return _renamed(leaks, names), _renamed(inventory, names), [info("steels_merged", kinds=merged)]


def _told_apart(kinds: set[str]) -> set[tuple[str, ...]]:
    """Return which of protection and coating these names speak of."""
    words = {word for kind in kinds for word in kind.split()}
    return {pair for pair in (PROTECTION, COATING) if words.intersection(pair)}


def _renamed(frame: pd.DataFrame, names: dict[str, str]) -> pd.DataFrame:
    old = frame.material.cat
    new = pd.Categorical(pd.array([names.get(name, name) for name in old.categories], dtype="str"))
    codes = np.append(new.codes, np.int8(-1))[old.codes]
    return frame.assign(material=pd.Categorical.from_codes(codes, dtype=new.dtype))
