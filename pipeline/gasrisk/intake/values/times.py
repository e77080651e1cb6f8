"""The time of day, alone in its cell or after a date, and which times are real."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gasrisk.core.arrays import Floats
from gasrisk.intake.files.cells import Cells, Texts, is_ascii, matches

_HALF = r"\s*(?P<half>[aApP]\.?[mM])?"
_AFTER_DATE = rf"(?:^|[T\s,])(?P<h>\d\d?):(?P<m>\d\d)(?::(?P<s>\d\d)(?:[.,]\d+)?)?{_HALF}"
_ALONE = (
    rf"(?:^|[T\s])(?P<h>\d\d?)(?::|[-.]|\s*(?:ч|h|год)\.?\s*)(?P<m>\d\d)(?::(?P<s>\d\d))?{_HALF}"
)
_DATE_LENGTH = 10
_MINUTES = 24 * 60
_DEFAULT_SHARE = 0.25  # of the times, on one minute: a form's default, or midnight in another zone
_STAMP_RATIO = 20  # times its even share, on a minute that nobody rounds to: one bulk import
_FEWEST = 5


def hours_after_date(cells: Cells) -> Floats | None:
    """Return the time that follows each row's date, or NaN. None if no row has one."""
    if not pc.any(pc.match_substring(cells.values, ":")).as_py():
        return None
    if cells.codes is None and is_ascii(cells.values):
        # A day has only so many minutes, so ten million cells are cut down to those first.
        cut = pc.binary_slice(cells.values.view(pa.binary()), _DATE_LENGTH, 99).view(pa.string())
        times = cut.dictionary_encode()
        if matches(times.dictionary, r"^([T ]\d|$)").all():
            return _hours(times.dictionary, _AFTER_DATE).take(np.asarray(times.indices))
    return cells.spread(_hours(cells.values, _AFTER_DATE))


def parse_times(texts: Texts) -> Floats:
    """Read times such as 14:30, 14-30, 2:30 PM or a spreadsheet's 0.604. NaN for the rest."""
    hours = _hours(pc.replace_substring_regex(texts, r"^\S{8,10}[ T]", ""), _ALONE)
    hours[matches(texts, r"^\d+[-./]\d+[-./]\d+$")] = np.nan
    fractions = matches(texts, r"^0\.(\d{3,}|\d+e0)")
    digits = pc.extract_regex(texts.filter(fractions), r"^(?P<n>0\.\d+)")
    hours[fractions] = 24 * pc.struct_field(digits, "n").cast(pa.float64()).to_numpy()
    return hours


def _hours(texts: Texts, pattern: str) -> Floats:
    parts = pc.extract_regex(texts, pattern)
    hour, minute, second = (
        pc.utf8_lpad(pc.struct_field(parts, name), 1, "0")
        .cast(pa.float64())
        .to_numpy(zero_copy_only=False)
        for name in "hms"
    )
    half = pc.struct_field(parts, "half").fill_null("")
    hour = np.where(matches(half, "."), hour % 12 + 12 * matches(half, "^p"), hour)
    return np.where((hour < 24) & (minute < 60), hour + minute / 60 + second / 3600, np.nan)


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
