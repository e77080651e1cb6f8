"""What the station list says of each station's barriers and their tests."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gasrisk.intake.stations.layouts import INTERVAL_OF_ALL
from gasrisk.intake.tables.ledger import FILTERED, Evidence
from gasrisk.intake.tables.reader import Reader
from gasrisk.intake.vocabulary.lists import pattern
from gasrisk.intake.vocabulary.spelling import comparable
from gasrisk.messages.message import say
from gasrisk.schemas.station_logs import is_fitted
from gasrisk.schemas.terms import BARRIERS


@dataclass(frozen=True)
class UnfittedFailures(Evidence):
    """The failures of a barrier at stations that are not said to have one."""

    barrier: str
    rows: pd.DataFrame


def with_barriers(frame: pd.DataFrame, fitted: Mapping[str, bool]) -> pd.DataFrame:
    """Return the rows with 1 or 0 for each barrier. ``fitted`` decides where a row does not."""
    frame = frame.copy()
    for name in BARRIERS:
        said = said_fitted(frame[f"{name}_fitted"])
        is_tested = np.isfinite(frame[f"{name}_test_interval_yr"])
        frame[f"{name}_fitted"] = np.where(said.isna(), is_tested | fitted[name], said).astype(int)
    return frame


def said_fitted(column: "pd.Series[Any]") -> "pd.Series[float]":
    """Return 1 where a cell says that the barrier is fitted, 0 where it denies it, or else NaN."""
    texts = column.astype("str")
    return texts.map({text: _is_fitted(text) for text in texts.dropna().unique()}).astype(float)


def with_intervals(stations: pd.DataFrame) -> pd.DataFrame:
    """Return the stations with the interval of all their barriers given to each that has none."""
    columns = [f"{name}_test_interval_yr" for name in BARRIERS]
    filled = {column: stations[column].fillna(stations[INTERVAL_OF_ALL]) for column in columns}
    return stations.assign(**filled).drop(columns=INTERVAL_OF_ALL)


def of_fitted_parts(reader: Reader, log: pd.DataFrame, stations: pd.DataFrame) -> pd.DataFrame:
    """Return the log without the failures of a barrier that the station is not said to have."""
    for name in BARRIERS:
        without = stations.station[~is_fitted(stations, name)]
        stray = (log.component == name) & log.station.isin(without)
        if (rows := log[stray & (log["count"] > 0)]).size:
            reader.evidence.append(UnfittedFailures(name, rows))
        # A row that names two parts stays in the account if either is kept.
        rows_of = pd.MultiIndex.from_frame(log[["file", "row"]])
        gone = ~rows_of.isin(rows_of[~stray]) & ~rows_of.duplicated()
        reader.exclude(log, gone, FILTERED, say("detail.barrier_not_fitted"))
        log = log[~stray]
    return log


def _is_fitted(text: str) -> bool | None:
    if re.fullmatch(pattern("stations.not_fitted"), comparable(text)):
        return False
    return True if re.fullmatch(pattern("stations.fitted"), comparable(text)) else None
