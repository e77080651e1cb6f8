"""metrics.json: the sections' headline figures, for ``dvc metrics show`` and ``diff``."""

import json
import math
from collections.abc import Sequence
from numbers import Integral

import numpy as np

from gasrisk.core.rounding import significant
from gasrisk.report.blocks import Section

# DVC rounds a number to five decimals, which below this leaves fewer than three digits.
_SMALLEST_NUMBER = 1e-3


def render_metrics(sections: Sequence[Section]) -> str:
    """Return the file's text, with each section's metrics under its name."""
    metrics = {
        section.name: {name: _json_value(value) for name, value in section.metrics.items()}
        for section in sections
        if section.metrics
    }
    return json.dumps(metrics, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def _json_value(value: float | str | None) -> float | str | None:
    """Round a value for JSON. NaN becomes null, and a tiny or infinite number becomes text."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, Integral):
        return int(value)
    if math.isnan(value):
        return None
    if math.isinf(value) or 0 < abs(value) < _SMALLEST_NUMBER:
        return f"{value:.4e}"
    return significant(value)
