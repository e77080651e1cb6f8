"""The files that make up reports/."""

import json
from pathlib import Path

import xlsxwriter

from gasrisk.report.page import build_sections, render_page, words_for
from gasrisk.report.results import Results


def write_report(results: Results, folder: Path) -> None:
    """Write report.html, metrics.json, tables/ and tables.xlsx into an empty folder."""
    words = words_for(results)
    sections = build_sections(results, words)
    (folder / "report.html").write_bytes(render_page(results, sections, words).encode())
    metrics = {section.name: dict(section.metrics) for section in sections if section.metrics}
    (folder / "metrics.json").write_bytes(json.dumps(metrics, indent=2).encode() + b"\n")
    (folder / "tables").mkdir()
    with xlsxwriter.Workbook(folder / "tables.xlsx") as workbook:
        for table, frame in results.tables.items():
            if table.published:
                frame.to_csv(folder / "tables" / f"{table.name}.csv", index=False)
                sheet = workbook.add_worksheet(table.name)
                for number, row in enumerate([frame.columns, *frame.astype(str).fillna("").values]):
                    sheet.write_row(number, 0, row)
