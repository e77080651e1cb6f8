"""One long table as a plain workbook of its own, which opens whole in any locale.

XlsxWriter takes a Python call for each cell: minutes for a million rows. Here Arrow builds the
sheets' XML (ECMA-376, part 1, 18.3) a column at a time.
"""

from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gasrisk.messages.text import UNPRINTABLE

SHEET_ROWS = 1_048_575  # that Excel's sheet holds below a header; the rest go on further sheets
LONGEST_TEXT = 32_767  # that a cell can hold
_BATCH_ROWS = 50_000
_SERIAL_OF_1970 = 25_569
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN_NAMESPACE = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_RELATIONSHIPS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_CONTENT_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_FROZEN_HEADER = (
    '<sheetViews><sheetView workbookViewId="0">'
    '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
    "</sheetView></sheetViews>"
)
_STYLES = (  # the second format is the locale's short date
    f'<styleSheet {_MAIN_NAMESPACE}><fonts><font><sz val="11"/><name val="Calibri"/></font></fonts>'
    '<fills><fill><patternFill patternType="none"/></fill></fills><borders><border/></borders>'
    '<cellStyleXfs><xf/></cellStyleXfs><cellXfs><xf/><xf numFmtId="14" applyNumberFormat="1"/>'
    '</cellXfs><cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>'
    "</styleSheet>"
)


def write_long_workbook(frame: pd.DataFrame, path: Path) -> None:
    """Write the frame as XLSX, on as many sheets as its rows need."""
    table = pa.Table.from_pandas(frame, preserve_index=False)
    header = _rows_xml(pa.RecordBatch.from_pydict({name: [name] for name in table.column_names}))
    starts = range(0, len(table), SHEET_ROWS)
    with ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as book:
        for name, xml in _package_parts(len(starts)).items():
            book.writestr(ZipInfo(name), xml)  # with no time of the run, as `open` does
        for number, start in enumerate(starts, 1):
            with book.open(f"xl/worksheets/sheet{number}.xml", "w") as sheet:
                width = '<sheetFormatPr defaultColWidth="18" defaultRowHeight="15"/>'
                sheet.write(
                    f"<worksheet {_MAIN_NAMESPACE}>{_FROZEN_HEADER}{width}<sheetData>".encode()
                    + header
                )
                for batch in table.slice(start, SHEET_ROWS).to_batches(_BATCH_ROWS):
                    sheet.write(_rows_xml(batch))
                sheet.write(b"</sheetData></worksheet>")


def _package_parts(sheets: int) -> dict[str, str]:
    """Return the XML of each file in the archive other than the sheets, by its name."""
    numbers = range(1, sheets + 1)
    inner = {"styles.xml": "styles", **{f"worksheets/sheet{n}.xml": "worksheet" for n in numbers}}
    kinds = "".join(
        f'<Override PartName="/xl/{name}" ContentType="{_CONTENT_TYPE}.{kind}+xml"/>'
        for name, kind in {"workbook.xml": "sheet.main", **inner}.items()
    )
    tabs = "".join(f'<sheet name="{n}" sheetId="{n}" r:id="r{n}"/>' for n in numbers)
    return {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        '<Default Extension="rels" '
        f'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>{kinds}</Types>',
        "_rels/.rels": _relationships({"xl/workbook.xml": "officeDocument"}),
        "xl/_rels/workbook.xml.rels": _relationships(inner),
        "xl/workbook.xml": f'<workbook {_MAIN_NAMESPACE} xmlns:r="{_RELATIONSHIPS}">'
        f"<bookViews><workbookView/></bookViews><sheets>{tabs}</sheets></workbook>",
        "xl/styles.xml": _STYLES,
    }


def _relationships(targets: dict[str, str]) -> str:
    links = "".join(
        f'<Relationship Id="r{n}" Type="{_RELATIONSHIPS}/{kind}" Target="{target}"/>'
        for n, (target, kind) in enumerate(targets.items())
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{links}</Relationships>'


def _rows_xml(batch: pa.RecordBatch) -> bytes:
    cells = [_cells_xml(column).fill_null("<c/>") for column in batch.columns]
    return "".join(_concatenate("<row>", *cells, "</row>").to_pylist()).encode()


def _cells_xml(column: pa.Array) -> pa.Array:
    """Return the XML of each value's cell, or null for a blank."""
    if pa.types.is_timestamp(column.type):
        serial = pc.add(column.cast(pa.date32()).cast(pa.int32()), _SERIAL_OF_1970)
        return _concatenate('<c s="1"><v>', serial.cast(pa.string()), "</v></c>")
    if pa.types.is_boolean(column.type):
        return _concatenate('<c t="b"><v>', column.cast(pa.int8()).cast(pa.string()), "</v></c>")
    text = column.cast(pa.string())
    if pa.types.is_primitive(column.type):
        return pc.if_else(
            pc.is_finite(column), _concatenate("<c><v>", text, "</v></c>"), _inline_strings(text)
        )
    text = pc.replace_substring_regex(text, UNPRINTABLE, "\ufffd")
    text = pc.utf8_slice_codeunits(text, 0, LONGEST_TEXT)
    return _inline_strings(
        pc.replace_substring(
            pc.replace_substring(pc.replace_substring(text, "&", "&amp;"), "<", "&lt;"), ">", "&gt;"
        )
    )


def _inline_strings(text: pa.Array) -> pa.Array:
    """Return string cells, which no spreadsheet evaluates, whatever they start with."""
    return _concatenate('<c t="inlineStr"><is><t xml:space="preserve">', text, "</t></is></c>")


def _concatenate(*parts: object) -> pa.Array:
    return pc.binary_join_element_wise(*parts, "")
