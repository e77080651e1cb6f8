"""A rate from a count and an exposure, with its exact interval."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammainccinv, gammaincinv

from gasrisk.core.arguments import in_range
from gasrisk.core.estimate import Estimate


def poisson_rate(events: ArrayLike, exposure: ArrayLike, confidence: float = 0.95) -> Estimate:
    """The rate n/E, within χ²(α/2; 2n)/2E to χ²(1 − α/2; 2n + 2)/2E (Garwood).

    With E = T·L this is w = n/(T·L) (Golovach and Zakharov 2014, formula 2), and with E = N·T
    it is ω = n/(N·T). The interval is Garwood's; χ²(p; 2n)/2 is the gamma quantile of shape n.

    Args:
        events: The count n, 0 or more. Arrays broadcast with ``exposure``.
        exposure: E, such as km-years or station-years. Where it is 0 the rate is NaN.
        confidence: The level 1 − α of the interval, between 0 and 1.
    """
    in_range("confidence", confidence, 0, 1, "()")
    n, exposed = in_range("events", events), in_range("exposure", exposure)
    exposed = np.where(exposed > 0, exposed, np.nan)
    tail = (1 - confidence) / 2
    lower = np.where(n > 0, gammaincinv(n, tail), 0.0)
    return Estimate(n / exposed, lower / exposed, gammainccinv(n + 1, tail) / exposed)
