"""A table with one column of each kind, for the writers of files."""

import pandas as pd

from gasrisk.schemas.base import Table, category, count, day, flag, number, text

MIXED = Table(
    "mixed",
    "report",
    "One column of each kind.",
    {
        "name": text("A name", nullable=True),
        "kind": category("A kind", nullable=True),
        "value": number("A number", nullable=True, infinite=True),
        "year": count("A year", nullable=True),
        "day": day("A day", nullable=True),
        "chosen": flag("A switch"),
    },
)


def mixed(names, values=-1.5):
    columns = {"name": names, "kind": names, "value": values, "year": 2020, "chosen": True}
    return MIXED.conform(pd.DataFrame(columns).assign(day=pd.Timestamp("2020-03-04")))
