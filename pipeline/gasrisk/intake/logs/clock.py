"""Telling real times of day from those that a program wrote by itself."""

import numpy as np

from gasrisk.core.arrays import Floats

_MINUTES = 24 * 60
_DEFAULT_SHARE = 0.25  # of the times, on one minute: a form's default, or midnight in another zone
_STAMP_RATIO = 20  # times its even share, on a minute that nobody rounds to: one bulk import
_FEWEST = 5


def real_times(hours: Floats) -> Floats:
    """Return the times with NaN for midnight, and for any minute that too many rows share."""
    timed = np.flatnonzero(hours > 0)
    minutes = (hours[timed] * 60 + 1e-6).astype(np.int16) % _MINUTES
    rows = np.bincount(minutes, minlength=_MINUTES)
    share = np.where(np.arange(_MINUTES) % 5, _STAMP_RATIO / _MINUTES, _DEFAULT_SHARE)
    timed = timed[(rows < _FEWEST + share * len(timed))[minutes]]
    real = np.full(len(hours), np.nan)
    real[timed] = hours[timed]
    return real
