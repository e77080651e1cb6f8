"""The unit of each column: from the settings, its header or the title, and never by chance."""

import re

from gasrisk.intake.files.cells import matches
from gasrisk.intake.files.faults import FileError, shown, with_settings
from gasrisk.intake.tables.headers.header import DESCRIBED, MAPPED, Match
from gasrisk.intake.tables.rows.data_rows import DataRows
from gasrisk.intake.values.columns import blanks
from gasrisk.intake.values.layout import Field
from gasrisk.intake.values.units import INCH, Unit, find_unit, names_like, split_unit, unit_of
from gasrisk.intake.vocabulary.lists import mentions, pattern
from gasrisk.messages.message import say

_SCALED = re.compile(pattern("columns.scaled"), re.IGNORECASE)


def column_unit(data: DataRows, target: Field, match: Match | None) -> Unit | None:
    """Return a column's unit.

    None where it needs none, or none is named and the field's will do.
    """
    wanted, settings = unit_of(target), data.settings
    label = data.header.labels[match.column] if match else ""
    if wanted is None:
        if match and target.kind in ("number", "count") and not data.header.layout.is_public_format:
            _check_plain(data, target, match, label)
        return None
    if wanted.measures == "pressure" and (mentions(label, "columns.absolute") or "(a)" in label):
        raise FileError(say("error.column_absolute"), data.header.first + 1, label)
    if target.name in settings.units:
        unit = find_unit(settings.units[target.name])
        fault = say("error.column_unit_set_wrong", unit=settings.units[target.name])
    elif match and match.rank[0] == DESCRIBED:
        return match.unit
    elif match and _SCALED.search(label) and not (match.unit and "1000" in match.unit.name):
        unit, fault = None, say("error.column_scaled")
    elif match and (match.unit or match.remark):
        unit = match.unit
        fault = say("error.column_unit_wrong", unit=shown(unit.name if unit else match.remark))
        if target.kind == "diameter" and not unit:
            return None  # `Диаметр (наружный)`; a wrong unit shows in the values
    elif match and match.rank[0] == MAPPED:
        return wanted
    elif match and not _needs_unit(data, target, match):
        return None
    else:
        unit = None if match else _unit_in_title(data, wanted)
        fault = say("error.column_no_unit")
    if unit is None or unit.measures != wanted.measures:
        problem = say("error.column_name_unit", problem=fault, units=names_like(wanted))
        problem = with_settings(problem, data.source.table, units={target.name: wanted.name})
        raise FileError(problem, data.header.first + 1, label or data.header.years_label)
    return unit


def _needs_unit(data: DataRows, target: Field, match: Match) -> bool:
    """Return whether a unit must be named.

    Metres and kilometres are both usual, as are bar and MPa.
    """
    wanted = unit_of(target)
    diameter = data.header.matches.get("diameter_mm", [match])[0]
    in_inches = target.name == "wall_mm" and diameter.unit == INCH
    if wanted and wanted.name in ("mm", "deg", "kV") and not in_inches:
        return False
    texts = data.columns[match.column].values
    if target.name in data.header.unit_columns:
        has_unit = ~data.columns[data.header.unit_columns[target.name]].empty
        return bool((~has_unit & ~data.columns[match.column].empty).any())
    return bool((~matches(texts, r"[\pL∞]\.?$") & ~blanks(target, texts)).any())


def _unit_in_title(data: DataRows, wanted: Unit) -> Unit | None:
    over_years = [data.header.labels[index].rpartition(" ")[0] for index in data.header.years]
    units = {split_unit(text)[1] for text in (*over_years, *data.titles)}
    fitting = [u for u in units if u and u.measures == wanted.measures and u.name != "mm"]
    return fitting[0] if len(fitting) == 1 else None


def _check_plain(data: DataRows, target: Field, match: Match, label: str) -> None:
    """Stop at a unit or a scale over a field that has no unit, and so can convert nothing."""
    odd_unit = match.unit and match.unit.measures != "count" and match.unit.name not in ("m", "deg")
    if _SCALED.search(label) or (odd_unit and match.rank[0] != MAPPED):
        problem = say("error.column_takes_no_unit", field=target.name)
        raise FileError(problem, data.header.first + 1, label)
