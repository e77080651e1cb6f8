"""Every table, for the report and the docs. Other stages import only the ones they use."""

import importlib
import pkgutil

import gasrisk.schemas
from gasrisk.schemas.base import Table
from gasrisk.stage_graph import STAGES


def all_tables() -> list[Table]:
    """The tables defined in this package, in the order of the stages that write them."""
    tables: dict[Table, None] = {}
    for module in pkgutil.iter_modules(gasrisk.schemas.__path__, "gasrisk.schemas."):
        found = vars(importlib.import_module(module.name)).values()
        tables |= {value: None for value in found if isinstance(value, Table)}
    order = [stage.name for stage in STAGES]
    return sorted(tables, key=lambda table: order.index(table.folder.split("/")[0]))
