"""Hints for reading the utility's files, needed only where detection is not enough."""

from typing import Literal

from pydantic import Field

from gasrisk.params.base import Section

TableName = Literal[
    "leaks",
    "inventory",
    "station_failures",
    "stations",
    "pipes",
    "valves",
    "nodes",
    "pipelines",
    "stretches",
    "line_valves",
    "pipeline_crossings",
    "power_lines",
    "roads",
    "receptors",
]


class TableSettings(Section):
    """How to read one table."""

    columns: dict[str, str] = Field({}, description="our column name: the header in your file")
    keep: dict[str, list[str]] = Field({}, description="header: the values of the rows to keep")
    drop: dict[str, list[str]] = Field({}, description="header: the values of the rows to drop")


IntakeParams = dict[TableName, TableSettings]
