"""Read the utility's files into typed tables."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pyarrow as pa
from pyarrow import parquet

from gasrisk.intake.inputs import TABLES, read_inputs
from gasrisk.intake.reader import Reader
from gasrisk.params.intake import IntakeParams
from gasrisk.params.network import NetworkParams
from gasrisk.params.observation import ObservationParams
from gasrisk.schemas.base import DAY, Table
from gasrisk.stages.context import Context

_ARROW_TYPES = {
    "str": pa.large_string(),
    "category": pa.large_string(),
    "bool": pa.bool_(),
    "int64": pa.int64(),
    "Int64": pa.int64(),
    "float64": pa.float64(),
    DAY: pa.timestamp("s"),
}


def run(root: Path) -> None:
    context = Context(root, "ingest")
    reader = Reader(context.raw, context.setting("intake", IntakeParams))
    keys = ("snap_tolerance_m", "crs")
    network = NetworkParams.model_validate(
        {k: context.setting(f"network.{k}", object) for k in keys}
    )
    tables = read_inputs(reader, context.setting("observation", ObservationParams), network)
    with ThreadPoolExecutor(2) as pool:
        # Pandera keeps its settings in globals, so only the storing runs beside other work.
        stored = [
            pool.submit(_store, context, table, _arrow(table, tables.pop(table, None)))
            for table in sorted(TABLES, key=lambda table: -len(tables.get(table, ())))
        ]
        context.write_notes(reader.notes)
        for task in stored:
            task.result()


def _arrow(table: Table, frame: pd.DataFrame | None) -> pa.Table:
    """The validated rows. A table with none has nothing to validate, which saves most of a run."""
    if frame is None:
        types = {name: _ARROW_TYPES[column.dtype] for name, column in table.columns.items()}
        return pa.schema(types).empty_table()
    rows = pa.Table.from_pandas(table.validate(frame), preserve_index=False, nthreads=1)
    # A column that is declared to have no blanks is quicker to store.
    fields = [field.with_nullable(rows[field.name].null_count > 0) for field in rows.schema]
    return pa.Table.from_arrays(rows.columns, schema=pa.schema(fields, rows.schema.metadata))


def _store(context: Context, table: Table, rows: pa.Table) -> None:
    folder = context.processed / table.folder
    folder.mkdir(parents=True, exist_ok=True)
    parquet.write_table(rows, folder / f"{table.name}.parquet", write_statistics=False)
