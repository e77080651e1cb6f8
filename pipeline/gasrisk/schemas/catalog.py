"""The tables of each stage, found in the modules of this package."""

import importlib
import pkgutil
from collections.abc import Sequence

import gasrisk.schemas
from gasrisk.schemas.base import Table


def all_tables(stages: Sequence[str]) -> list[Table]:
    """The tables that these stages write, in the order of the stages."""
    tables: dict[Table, None] = {}
    for module in pkgutil.iter_modules(gasrisk.schemas.__path__, "gasrisk.schemas."):
        members = vars(importlib.import_module(module.name)).values()
        tables |= {value: None for value in members if isinstance(value, Table)}
    return [t for stage in stages for t in tables if t.folder.split("/")[0] == stage]
