"""The account of every input file and row."""

from gasrisk.schemas.base import Table, category, count, text

INPUT_FILES = Table(
    "input_files",
    "ingest/audit",
    "Each input file, and what became of its rows.",
    {
        "file": text("Path under data/raw"),
        "table": text("The table that it was read as"),
        "sha256": text("Hash of its bytes"),
        "rows_read": count("Rows below the header that are not empty"),
        "rows_used": count("Rows that enter the results"),
        "rows_excluded": count("Rows listed in `excluded_rows`"),
    },
    key=("file", "table"),
    rules={"read = used + excluded": lambda f: f.rows_read == f.rows_used + f.rows_excluded},
)
EXCLUDED_ROWS = Table(
    "excluded_rows",
    "ingest/audit",
    "Each input row that enters no result.",
    {
        "file": category("Path under data/raw"),
        "row": count("Row number, as a spreadsheet shows it"),
        "reason": category("Why it is left out"),
    },
)
