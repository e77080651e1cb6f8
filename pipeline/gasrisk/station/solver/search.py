"""The largest value that keeps a rising risk within a limit, for many stations at once."""

from collections.abc import Callable

import numpy as np
from scipy.optimize.elementwise import find_root

from gasrisk.core.arrays import Floats, Integers


def largest_within(
    risk: Callable[[Integers, Floats], Floats],
    limit: float,
    count: int,
    bounds: tuple[float, float],
    tolerance: float,
) -> Floats:
    """For each of ``count`` rows, the largest x in ``bounds`` with ``risk(rows, x) <= limit``.

    Risk is close to a power of x, so the root is sought on logarithms. The answer is an x that
    was seen to meet the limit, to within the share ``tolerance``; NaN where there is none.
    """
    floor, ceiling = bounds
    margin = tolerance / 2  # aiming this far below the limit ends the search on the safe side

    def value(log_share: Floats) -> Floats:
        return np.maximum(ceiling * np.exp(log_share), floor)

    def excess(log_share: Floats, rows: Integers) -> Floats:
        return np.log(np.maximum(risk(rows.astype(int), value(log_share)), 1e-300) / limit) + margin

    root = find_root(
        excess,
        (np.log(floor / ceiling), 0.0),
        args=(np.arange(count),),
        tolerances={"fatol": margin, "xatol": margin},
    )
    # Where the bounds hold no root, they are the bracket, and both or neither meet the limit.
    meets = np.array(root.f_bracket) <= margin
    return np.asarray(np.fmax(*np.where(meets, value(np.array(root.bracket)), np.nan)))
