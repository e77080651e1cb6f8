"""Writing input files in each form, and reading them without a whole workspace."""

import csv
import datetime as dt
import io
import tempfile
from pathlib import Path

import pandas as pd
from ruamel.yaml import YAML

from gasrisk.intake.inputs import TABLES, ReadSettings, read_inputs
from gasrisk.intake.tables.reader import Reader
from gasrisk.messages.notes import Question, yaml_lines
from gasrisk.params.intake import TableSettings
from gasrisk.params.model import Params

WINDOW = {"start": "2000-01-01", "end": "2024-12-31"}


def put(raw, files):
    for name, content in files.items():
        (raw / name).parent.mkdir(parents=True, exist_ok=True)
        (raw / name).write_bytes(content.encode() if isinstance(content, str) else content)


def pasted(old, new):
    """Settings with others merged in, as when an answer is pasted into params.yaml."""
    if isinstance(old, dict) and isinstance(new, dict):
        return old | {key: pasted(old.get(key), value) for key, value in new.items()}
    return old + new if isinstance(old, list) and isinstance(new, list) else new


def remedy(error):
    """The settings of `intake` that an error's message ends with."""
    text = str(getattr(error, "value", error))
    return YAML(typ="safe").load(text[text.rindex("\nintake:\n") :])["intake"]


class Ingested:
    """The validated tables as attributes, and the notes by code."""

    def __init__(self, files, window=WINDOW, **intake):
        self.given = files, window, intake
        with tempfile.TemporaryDirectory() as folder:
            put(Path(folder, "raw"), files)
            params = Params.model_validate(
                {"intake": intake, "observation": {"leaks": window, "stations": window}}
            )
            got = read_inputs(Path(folder, "raw"), ReadSettings.from_params(params))
        got.raise_first_error()
        for table, frame in got.tables.items():
            setattr(self, table.name, table.validate(frame))
        self.notes = {note.code: note.message for note in got.notes}
        self.questions = [note for note in got.notes if isinstance(note, Question)]
        self.asked = [question.code for question in self.questions]

    def question(self, code):
        (question,) = (question for question in self.questions if question.code == code)
        return question

    def answered(self, code, answer=0):
        """Read again, with the lines of one answer pasted. The last confirms what was assumed."""
        files, window, intake = self.given
        lines = YAML(typ="safe").load(yaml_lines(self.question(code).answers[answer].settings))
        assert lines, "this answer is to mend the file"
        windows = lines.get("observation", {})
        window = pasted(window, windows.get("leaks") or windows.get("stations") or {})
        return Ingested(files, window, **pasted(intake, lines.get("intake", {})))

    def __getattr__(self, name):
        return {table.name: table for table in TABLES}[name].empty()

    @property
    def excluded(self):
        return list(zip(self.excluded_rows.row, self.excluded_rows.reason, strict=True))


def read(layout, content, **settings):
    """One file, as ``Reader.read`` gives it."""
    with tempfile.TemporaryDirectory() as folder:
        name = layout.place + ("file.csv" if layout.place.endswith("/") else ".csv")
        put(Path(folder), {name: content})
        return Reader(Path(folder), {layout.name: TableSettings(**settings)}).read(layout)


def days(column):
    return [None if pd.isna(day) else str(day.date()) for day in column]


def text(rows, delimiter=",", end="\n"):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, lineterminator=end).writerows(rows)
    return out.getvalue()


def xlsx(sheets, merges=(), hidden=()):
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True, "default_date_format": "dd.mm.yy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for merge in merges:
                sheet.merge_range(*merge, None)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
            if name in hidden:
                sheet.hide()
    return out.getvalue()


def xls(sheets, merges=()):
    import xlwt

    book, out, date = xlwt.Workbook(), io.BytesIO(), xlwt.easyxf(num_format_str="DD.MM.YY")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for top, left, bottom, right in merges:
            sheet.merge(top, bottom, left, right)
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(number, column, cell, *[date] * isinstance(cell, dt.date))
    book.save(out)
    return out.getvalue()


def ods(sheets, merges=()):
    from odf import opendocument, table
    from odf.text import P

    def cell_of(value, position):
        spans = {
            (top, left): {"numberrowsspanned": b - top + 1, "numbercolumnsspanned": r - left + 1}
            for top, left, b, r in merges
        }.get(position, {})
        if value in (None, ""):
            return table.TableCell()
        if isinstance(value, dt.date):
            return table.TableCell(valuetype="date", datevalue=value.isoformat(), **spans)
        if not isinstance(value, str):
            return table.TableCell(valuetype="float", value=value, **spans)
        cell = table.TableCell(valuetype="string", **spans)
        cell.addElement(P(text=value))
        return cell

    book, out = opendocument.OpenDocumentSpreadsheet(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = table.Table(name=name)
        for number, row in enumerate(rows):
            line = table.TableRow()
            for column, value in enumerate(row or [None]):
                line.addElement(cell_of(value, (number, column)))
            sheet.addElement(line)
        book.spreadsheet.addElement(sheet)
    book.write(out)
    return out.getvalue()


def parquet(rows):
    return pd.DataFrame(rows[1:], columns=rows[0]).to_parquet()
