"""Write the report, the tables and the metrics, and extend the history."""

import shutil
from pathlib import Path

import pandas as pd

import gasrisk
from gasrisk.example.catalog import example_parts
from gasrisk.params.model import Params
from gasrisk.report.output import write_report
from gasrisk.report.results import Results
from gasrisk.schemas.audit import INPUT_FILES
from gasrisk.schemas.catalog import all_tables
from gasrisk.schemas.notes import NOTES
from gasrisk.stages.context import Context
from gasrisk.stages.fingerprint import LIBRARIES, library_version


def run(root: Path) -> None:
    context = Context(root, "report")
    results = gather(context)
    folder = root / "reports"
    shutil.rmtree(folder / "tables", ignore_errors=True)
    (folder / "gis").mkdir(parents=True, exist_ok=True)
    write_report(results, folder)
    for layer in context.processed.glob("*/*.geojson"):
        shutil.copyfile(layer, folder / "gis" / layer.name)


def gather(context: Context) -> Results:
    tables = {table: context.read(table) for table in all_tables() if table.folder != "report"}
    notes = [pd.read_parquet(context.processed / s / "notes.parquet") for s in context.stage.reads]
    tables[NOTES] = NOTES.validate(pd.concat(notes))
    files = tables[INPUT_FILES]
    return Results(
        tables,
        context.setting("", Params),
        {"gasrisk": gasrisk.__version__} | {n: library_version(n) for n in LIBRARIES.values()},
        example_parts(dict(zip(files.file, files.sha256, strict=True))),
    )
