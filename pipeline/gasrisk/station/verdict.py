"""A station's figure against the limit, where the relief valve's capacity may not be known."""

import numpy as np
from numpy.typing import NDArray

from gasrisk.core.arrays import Mask
from gasrisk.core.estimate import Estimate


def needs_relief(figure: Estimate, no_relief: Estimate, unknown: Mask, limit: float) -> Mask:
    """Where the limit is met only thanks to a relief valve of unknown capacity."""
    return unknown & (figure.upper <= limit) & (no_relief.upper > limit)


def verdict(figure: Estimate, no_relief: Estimate, unknown: Mask, limit: float) -> NDArray[np.str_]:
    """Return each verdict, with `cannot_tell` where a `meets` rests on an unknown capacity."""
    doubted = needs_relief(figure, no_relief, unknown, limit)
    return np.where(doubted, "cannot_tell", figure.verdict(limit))
