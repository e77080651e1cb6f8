"""One name for each single pipe of the inventory."""

from typing import Any

import numpy as np
import pandas as pd

from gasrisk.core.arrays import Mask

_DISTINCT_SHARE = 0.9


def has_pipe_ids(pipes: pd.DataFrame) -> bool:
    """Return whether the ids are of single pipes. One that many rows share is a zone's."""
    named = pipes.loc[pipes.id.notna(), ["id", "year"]]
    return bool((~named.duplicated()).sum() >= _DISTINCT_SHARE * len(named))


def pipe_names(pipes: pd.DataFrame) -> "pd.Series[Any]":
    """Return each pipe's id, with its file and row where it has none or shares it.

    A row with neither an id nor a line is only a length of some size, and has no name.
    """
    names = pipes.id.astype("str")
    drawn = pipes.geometry.notna() if "geometry" in pipes else False
    unclear = _in_service_twice(pipes) | (names.isna() & drawn)
    if unclear.any():
        rows = pipes[unclear]
        place = (
            rows.file.astype("str").str.removeprefix("inventory/") + ":" + rows.row.astype("str")
        )
        names = names.mask(unclear, (names[unclear] + " (" + place + ")").fillna(place))
    return names


def _in_service_twice(pipes: pd.DataFrame) -> Mask:
    """Return the rows whose id another has at the same time. A successor may take over an id."""
    again = (pipes.id.notna() & pipes.duplicated(["id", "year"], keep=False)).to_numpy()
    rows = pipes[again]
    spans = pd.DataFrame(
        {
            "group": rows.groupby(["id", "year"], dropna=False).ngroup(),
            "begin": rows.installed.fillna(pd.Timestamp("1000-01-01")),
            "end": rows.retired.fillna(pd.Timestamp("9999-01-01")),
        }
    ).sort_values(["group", "begin", "end"])
    overlaps = spans.begin < spans.groupby("group").end.shift()
    return np.asarray(pipes.index.isin(spans.index[spans.group.isin(spans.group[overlaps])]))
