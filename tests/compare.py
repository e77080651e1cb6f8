"""The one way to compare computed figures, whose last digits depend on the processor.

Hold a figure to an expected value with ``pytest.approx``, and two results to each other with the
functions here. Compare bytes only to show that a file was left alone, or that one process writes
the same file twice.
"""

import re
from decimal import Decimal
from pathlib import Path

import pandas as pd

from gasrisk.runner.graph import BY_NAME
from gasrisk.schemas.catalog import all_tables

_READ_AS = {"float64": "float64", "str": "str", "category": "str"}
_DECIMAL = re.compile(r"(?<![\w.])(\d+(?:\.\d+)?(?:e[-+]?\d+)?)(?!\w|\.\d)")
# The day of the run, a hash of rounded figures, and the drawings' coordinates.
_UNSTEADY = re.compile(r'(?s)"(?:recorded|results_sha256)": ?"[^"]*"|<svg.*?</svg>')


def read_csv(path: Path) -> pd.DataFrame:
    """Read a published table with its schema's types: a column of `1` may be one of floats."""
    table = next(t for t in all_tables(list(BY_NAME)) if t.published and t.name == path.stem)
    types = {name: _READ_AS[c.dtype] for name, c in table.columns.items() if c.dtype in _READ_AS}
    return pd.read_csv(path, dtype=types)


def assert_same_table(one, other, name="table", rtol=1e-6, atol=1e-14):
    """Assert that two frames or columns are equal, but for the last digits of their floats."""
    frames = pd.DataFrame(one), pd.DataFrame(other)
    pd.testing.assert_frame_equal(*frames, rtol=rtol, atol=atol, obj=name)


def assert_same_text(one: str, other: str, name="text"):
    """Assert that two texts are equal, but that a decimal may have been rounded the other way."""
    ours, theirs = (_DECIMAL.split(_UNSTEADY.sub("", text)) for text in (one, other))
    assert ours[::2] == theirs[::2], name
    for before, *numbers in zip(ours[::2], ours[1::2], theirs[1::2], strict=False):
        first, second = map(Decimal, numbers)
        last_place = min(number.as_tuple().exponent for number in (first, second))
        allowed = Decimal(10) ** last_place if "." in "".join(numbers) else 0
        assert abs(first - second) <= allowed, f"{name}: {numbers} after {before[-60:]!r}"


def published_files(root: Path) -> dict[str, bytes]:
    """Return the bytes of the history and of everything in reports/."""
    paths = [*(root / "reports").rglob("*"), root / "data/history.jsonl"]
    return {
        path.relative_to(root).as_posix(): path.read_bytes()
        for path in paths
        if path.is_file() and ".building" not in path.parts
    }


def assert_same_results(one: Path, other: Path):
    """Assert that two workspaces' runs agree, whatever the processor, the threads and the day."""
    ours, theirs = published_files(one), published_files(other)
    assert ours.keys() == theirs.keys()
    for name in ("reports/metrics.json", "data/history.jsonl", "reports/report.html"):
        assert_same_text(ours[name].decode(), theirs[name].decode(), name)
    for name in (name for name in ours if name.endswith(".csv")):
        tables = [read_csv(root / name) for root in (one, other)]
        assert_same_table(*(t.drop(columns="recorded", errors="ignore") for t in tables), name)
