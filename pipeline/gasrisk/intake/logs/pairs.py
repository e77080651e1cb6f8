"""Which files of a table to compare with which, so that the work grows as their number."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from gasrisk.core.arrays import Floats, Mask

_FEW = 8  # files that overlap with one, for it to be compared with each


def pairs_to_compare(
    frames: list[pd.DataFrame], overlap: Mask, likeness: Callable[[], Floats]
) -> Iterator[tuple[int, int]]:
    """Yield the positions of two frames that overlap, the lower first, and each pair once.

    A frame that overlaps with many is paired only with the one that is most like it. The caller
    may drop rows from ``frames`` meanwhile, and while it does, the next likeliest are yielded.
    """
    waiting = overlap & ~np.eye(len(frames), dtype=bool)
    rows = None
    while rows != (rows := [len(frame) for frame in frames]):
        waiting &= np.outer(rows, rows) > 0
        crowded = waiting.sum(axis=1) > _FEW
        chosen = waiting & ~np.outer(crowded, crowded)
        if crowded.any():
            likeliest = np.where(waiting, likeness(), -np.inf).argmax(axis=1)
            chosen[crowded, likeliest[crowded]] = True
        chosen |= chosen.T
        waiting &= ~chosen
        for a, b in np.argwhere(np.triu(chosen)).tolist():
            if len(frames[a]) and len(frames[b]):
                yield a, b


def coincidences(keys: Sequence[Any]) -> Floats:
    """Return, for each two arrays of keys, how many pairs of their members are equal."""
    from scipy.sparse import csr_array  # slow to import, and most tables have few files

    codes, distinct = pd.factorize(np.concatenate(keys))
    owner = np.repeat(np.arange(len(keys)), [len(each) for each in keys])
    counts = csr_array((np.ones(len(codes)), (owner, codes)), shape=(len(keys), len(distinct)))
    return np.asarray((counts @ counts.T).toarray())
