"""Finding the rows of the header: one or two, or three over a cross-table."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from gasrisk.intake.files.sheet import Sheet
from gasrisk.intake.tables.headers.by_values import with_companions, with_split_amounts
from gasrisk.intake.tables.headers.by_words import with_worded_columns
from gasrisk.intake.tables.headers.cross_table import with_cross_table
from gasrisk.intake.tables.headers.header import MAPPED, CrossTable, Header, Match, uncut
from gasrisk.intake.tables.headers.names import Names, matched
from gasrisk.intake.tables.headers.sizes import is_size
from gasrisk.intake.tables.headers.years import year_in
from gasrisk.intake.values.layout import Layout
from gasrisk.intake.values.units import find_unit
from gasrisk.intake.vocabulary.spelling import normalize
from gasrisk.params.intake import FileSettings

_LONGEST = 300
_CUT_FORMS = ("Shapefile", "DBF")


def find_header(sheet: Sheet, layout: Layout, settings: FileSettings) -> Header:
    """Return the row, or rows, that name the most fields. They may lack required ones."""
    rows = [[" ".join(cell[:_LONGEST].split()) for cell in row] for row in sheet.top[:10]]
    for public in layout.published:
        for index, row in enumerate(rows):
            if set(public.signature) <= set(row):
                return _published(public, index, row)
    if sheet.named_columns:
        return _with_values(_of_named_columns(sheet, layout, settings), sheet, settings)
    best = Header(layout, 0, 0, [], {})
    for index in [settings.header_row - 1] if settings.header_row else range(len(sheet.top)):
        settled = len(best.matches) > 2 or index > best.end + 10
        if settled and not best.missing and sum(map(bool, best.labels)) > 1:
            break
        for rows in _candidates(sheet, index):
            header = _header(sheet, layout, settings, index, index + len(rows), _names(rows))
            if (len(rows) > 2 and not header.top) or _goes_on_below(header, sheet):
                continue
            header = _with_values(header, sheet, settings)
            if not settings.header_row and (
                _is_title(header, sheet) or _is_data(header, sheet, best)
            ):
                continue
            if header.end == best.end and set(header.matches) - set(best.matches) == {"count"}:
                continue  # the lower half of the header that was found
            filled, before = (sum(map(bool, each.labels)) for each in (header, best))
            # A title such as `ГРП` gives way to the full header under it, and a row of units
            # belongs to the header even where it adds nothing.
            fuller = filled > 1 >= before or (len(rows) > 1 and _is_units(rows[1]))
            if header.score > best.score or (header.score == best.score and fuller):
                best = header
    return best


def header_in(sheet: Sheet, layout: Layout, settings: FileSettings, first: int, end: int) -> Header:
    """Return the header that this row, or these two, would make, though it may name no field."""
    *_, rows = [[[]], *islice(_candidates(sheet, first), end - first)]
    header = _header(sheet, layout, settings, first, first + len(rows), _names(rows))
    return _with_values(header, sheet, settings)


def _with_values(header: Header, sheet: Sheet, settings: FileSettings) -> Header:
    """Add to a header the columns that the first rows' values help to tell."""
    rows = sheet.top[header.end :]
    header = with_worded_columns(with_split_amounts(header, rows, settings), rows, settings)
    return with_companions(header, rows, settings) if header.matches else header


def _of_named_columns(sheet: Sheet, layout: Layout, settings: FileSettings) -> Header:
    """Return the header of a format that names its own columns."""
    is_cut = sheet.form in _CUT_FORMS
    names = [[label, *(uncut(label, layout) if is_cut else ())] for label in sheet.top[0]]
    header = _header(sheet, layout, settings, 0, 1, names)
    if sheet.shape not in layout.geometry:
        return header
    # A GIS's own column of lengths is in the layer's units, which may be degrees.
    measured = {f.name for f in layout.fields if f.from_geometry and f.kind == "length"}
    matches = {
        name: columns
        for name, columns in header.matches.items()
        if name not in measured - set(settings.units)
        or columns[0].unit
        or columns[0].rank[0] == MAPPED
    }
    return replace(header, matches=matches, has_geometry=True)


def _published(layout: Layout, first: int, labels: list[str]) -> Header:
    """Return the header of a public format, whose fixed names stand among hundreds of others."""
    matches = {
        target.name: [Match(labels.index(label), (MAPPED, 0))]
        for target in layout.fields
        for label in (target.name, *target.headers)
        if label in labels
    }
    across = {
        target.name: {labels.index(label): ours for ours, label in target.values if label in labels}
        for target in layout.fields
        if layout.across and target.values and not target.headers
    }
    top = CrossTable(across) if any(across.values()) else None
    return Header(layout, first, first + 1, labels, matches, top)


def _candidates(sheet: Sheet, index: int) -> Iterator[list[list[str]]]:
    """Yield the row at this index, and then with each next one that may belong to the header."""
    rows = [
        [" ".join(cell[:_LONGEST].split()).strip("\ufeff") for cell in row]
        for row in sheet.top[index : index + 3]
    ]
    rows, third = rows[:2], rows[2:]
    if not rows or not any(rows[0]):
        return
    yield rows[:1]
    rows[1:] = [
        [cell if normalize(cell) or find_unit(cell) else "" for cell in row] for row in rows[1:]
    ]
    lower = [cell for row in rows[1:] for cell in row if cell]
    if len({year_in(cell) for cell in lower} - {None}) == 1:
        return  # one year is a row of data, not the top of a cross-table
    with_digits = [cell for cell in lower if re.search(r"\d", cell) and not find_unit(cell)]
    years = sum(bool(year_in(cell)) for cell in with_digits)
    wordy = all(
        year_in(c) or (years > 1 and re.search(r"\d{4}\b.*[^\W\d]", c)) for c in with_digits
    )
    if lower and (wordy or _spans_sizes(*rows)) and sum(map(bool, rows[0])) > 1:
        yield rows
        if third and sum(map(bool, third[0])) > 1 and not (third[0][0] or rows[1][0]):
            yield rows + third


def _names(rows: list[list[str]]) -> Names:
    """Return each column's whole label under these rows, and then its lowest part."""
    names = [[label] for label in rows[-1]]
    for upper in reversed(rows[:-1]):
        stacked = _stacked(upper, [forms[0] for forms in names])
        lowest = [*(forms[1:] for forms in names), *[[]] * len(stacked)]
        names = [forms + own for forms, own in zip(stacked, lowest, strict=False)]
    return names


def _goes_on_below(header: Header, sheet: Sheet) -> bool:
    """Return whether the next row has words under a cross-table's top, and nothing at its side."""
    row = sheet.top[header.end] if header.top and header.end < len(sheet.top) else []
    if not row or row[0].strip() or re.search(r"\d", "".join(row)):
        return False
    return sum(bool(re.search(r"[^\W\d]{2}", text)) for text in row) > 1


def _is_title(header: Header, sheet: Sheet) -> bool:
    """Return whether a lone label such as `Length, km` stands over a wider row of words."""
    filled = [at for at, label in enumerate(header.labels) if label]
    if len(filled) != 1 or "length_m" not in header.matches:
        return False
    row = next((row for row in sheet.top[header.end :] if any(row)), [])
    under = "".join(row[filled[0] : filled[0] + 1]).strip()
    is_wider = sum(map(bool, row)) > 1 or bool(re.search(r"[,;\t|]", under))  # or is not yet split
    return is_wider and not under[:1].isdigit()


def _spans_sizes(upper: list[str], lower: list[str]) -> bool:
    """Return whether a row's numbers are sizes, under labels that span several of them."""
    pairs = zip(_stacked(upper, lower), lower, strict=False)
    numbered = [(forms[0], cell) for forms, cell in pairs if re.search(r"\d", cell)]
    above = [label.removesuffix(cell) for label, cell in numbered]
    are_sizes = all(is_size(cell, label.removesuffix(cell), True) for label, cell in numbered)
    return are_sizes and all(above) and len(set(above)) < len(above)


def _is_data(header: Header, sheet: Sheet, above: Header) -> bool:
    """Return whether a row only looks like a header. ``above`` is the best one before it.

    A header's cells are words over columns of numbers or dates; those of data are like the cells
    under them.
    """
    if not header.used:
        return False
    under = _cells_under(sheet, header)
    numbers = sum(_type_of(text) == "number" for text in header.labels)
    if len(header.years) == 1:
        is_read_above = not above.missing and header.crossed[0] in above.used
        return numbers > 1 or (is_read_above and not header.matches)
    if not header.top and len(header.matches) == 1:
        cells = under[header.used[0]]
        has_digits = any(re.search(r"\d", text) for text in cells)
        if header.given < {"date", "year", "count"} and cells and not has_digits:
            return True
        if header.amounts and 2 * numbers > sum(map(bool, header.labels)) and not has_digits:
            return True  # `Leaks, 10, 20`
    # A lone letter, or a word that its column repeats, may well be a value.
    named = [matches[0].column for matches in header.matches.values()]
    if any(len(header.labels[at]) > 1 and header.labels[at] not in under[at] for at in named):
        return False
    return is_like_rows_under(sheet, header)


def is_like_rows_under(sheet: Sheet, header: Header) -> bool:
    """Return whether most labels over columns of dates or numbers are dates or numbers too."""
    under = _cells_under(sheet, header)
    alike = [
        _type_of(label) == steady
        for at, label in enumerate(header.labels)
        if label and at not in header.crossed and (steady := _steady_type(under[at]))
    ]
    return 2 * sum(alike) > len(alike)


def _cells_under(sheet: Sheet, header: Header) -> list[list[str]]:
    """Return the first filled cells of each column."""
    rows = sheet.top[header.end :]
    return [
        [text for row in rows if at < len(row) and (text := row[at].strip())]
        for at in range(len(header.labels))
    ]


def _type_of(text: str) -> str | None:
    """Return `date` or `number`, or None for any other text."""
    if re.match(r"\d{1,4}([-./])\d\d?\1\d{1,4}", text):
        return "date"
    return "number" if re.fullmatch(r"\d+([.,]\d+(e0)?)?", text) else None


def _steady_type(texts: list[str]) -> str | None:
    """Return the type of most cells of a column, if they are dates or numbers."""
    types = list(map(_type_of, texts))
    return next((name for name in ("date", "number") if 2 * types.count(name) > len(types)), None)


def _is_units(row: list[str]) -> bool:
    """Return whether a row holds only units, and not one-letter names such as station `M`."""
    units = [find_unit(cell) for cell in row if cell]
    return all(units) and any(len(cell) > 1 for cell in row)


def _header(
    sheet: Sheet, layout: Layout, settings: FileSettings, first: int, end: int, names: Names
) -> Header:
    matches = matched(layout, settings, names, set())
    header = Header(layout, first, end, [forms[0] for forms in names], matches)
    return with_cross_table(header, names, sheet.top[end:], settings)


def _stacked(upper: Sequence[str], lower: Sequence[str]) -> list[list[str]]:
    """Return each column's names under a header of two rows, whose upper cells may span several."""
    names, above = [], ""
    for index in range(max(len(upper), len(lower))):
        top, bottom = (row[index] if index < len(row) else "" for row in (upper, lower))
        above = top or (above if bottom else "")
        joint = ", " if find_unit(bottom) else " "
        names.append([above + joint + bottom, bottom] if above and bottom else [above or bottom])
    return names
