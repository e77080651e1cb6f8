"""The other ways in which a sheet could be read, ranked, each with the settings that choose it."""

import json
import re
from dataclasses import dataclass

import pandas as pd

from gasrisk.intake.checks.doubt import Settings
from gasrisk.intake.files.faults import Phrase, listed
from gasrisk.intake.readings.reading import LEFT_OUT, Category, ColumnReading
from gasrisk.intake.tables.ledger import Account
from gasrisk.intake.tables.ranking import ranked_columns
from gasrisk.intake.values.layout import Field
from gasrisk.intake.values.units import names_like, unit_of
from gasrisk.messages.message import say


@dataclass(frozen=True)
class Choice:
    label: Phrase
    settings: Settings  # lines of a table, or of a file, under `intake`


def fields_of(account: Account) -> tuple[Field, ...]:
    """Return the fields whose columns can be chosen. A published form has none."""
    header = account.source.header
    return header.layout.fields if header and not header.layout.is_public_format else ()


def header_rows(account: Account) -> list[Choice]:
    """Return the first rows, those with the most words and the fewest figures first."""

    def wordiness(row: tuple[str, ...]) -> int:
        return sum(-1 if re.search(r"\d", cell) else 1 for cell in row if cell.strip())

    rows = [(at + 1, row) for at, row in enumerate(account.reading.top) if any(row)]
    return [
        Choice(
            say("choice.row", row=str(number), cells=listed(filter(None, row), 8)),
            {"header_row": number},
        )
        for number, row in sorted(rows, key=lambda pair: -wordiness(pair[1]))
    ]


def columns_for(account: Account, target: Field) -> list[Choice]:
    """Return the columns that could hold a field, the likeliest first, and then none at all."""
    cells = account.source.cells
    profiles = cells and account.source.profiles(pd.DataFrame({"row": cells.rows}))
    assert profiles
    samples = {column.header: column.samples for column in account.reading.columns}
    ranked = ranked_columns(profiles, target)
    others = [label for label in profiles.sheet.header.unused if label not in ranked]
    choices = [
        Choice(
            say("choice.column", header=listed([label]), samples=listed(samples.get(label, ()))),
            {"columns": {target.name: label}},
        )
        for label in dict.fromkeys([*ranked, *others])
    ]
    none = Choice(say("choice.no_column"), {"columns": {target.name: None}})
    return choices if target.required else [*choices, none]


def units_for(target: Field, column: ColumnReading) -> list[Choice]:
    """Return the units that convert to a field's, the one that it is read in first."""
    unit = unit_of(target)
    names = sorted(names_like(unit), key=lambda name: name != column.unit) if unit else []
    return [Choice(name, {"units": {target.name: name}}) for name in names]


def meanings_for(column: ColumnReading, category: Category) -> list[Choice]:
    """Return what a value could mean, that which it is taken for first."""
    if not column.fields:
        return [Choice(LEFT_OUT, {"drop": {column.header: [category.text]}})]
    return [
        Choice(meaning, {"values": {column.fields[0]: {category.text: meaning}}})
        for meaning in sorted(column.choices, key=lambda meaning: meaning != category.meaning)
    ]


def for_layout(
    accounts: list[Account], account: Account | None, lines: Settings, table: str, file_name: str
) -> Settings:
    """Return a choice as nested settings: for the table, unless it has files of another layout.

    ``account`` is that of the sheet for which it was made, if that sheet could be read.
    """
    of_table = [each for each in accounts if each.source.table == table]
    alike = [each for each in of_table if account and each.layout_key == account.layout_key]
    is_whole = alike and len(alike) == len(of_table) and all(each.is_complete for each in alike)
    if not is_whole or alike[0].source.settings.files:
        names = [file_name, *(each.source.file_name for each in alike)]
        lines = {"files": dict.fromkeys(names, lines)}
    return {"intake": {table: json.loads(json.dumps(lines))}}  # a copy for each: YAML would alias
