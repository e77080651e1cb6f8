"""What the text of a header may be naming."""

import re
from functools import cache

from gasrisk.intake.values.layout import Field, Layout
from gasrisk.intake.values.units import Unit, find_unit, split_unit, unit_of
from gasrisk.intake.vocabulary.lists import headers, normalized
from gasrisk.intake.vocabulary.spelling import normalize

# How a column was matched to its field, the surest first.
MAPPED, OWN_NAME, SYNONYM, TRIMMED, WITH_REMARK, DESCRIBED = range(6)
_CUT_BYTES = 10
# Fields that mean the same in every table, and get their usual headers wherever they stand.
_SHARED = ("diameter_mm", "wall_mm", "length_m", "material")


@cache
def readings(label: str) -> list[tuple[int, str, Unit | None, str]]:
    """Return what a label may be naming: how it was cut down, the name, its unit and any remark."""
    bare, unit = split_unit(label)
    names = [(SYNONYM, normalize(label), None, ""), (SYNONYM, bare, unit, "")]
    names += [(TRIMMED, text, unit, "") for text in trimmed(bare)]
    if unit and not trimmed(bare)[0]:  # `Газопроводы, км`
        names.append((WITH_REMARK, normalize(unit.name), unit, ""))
    if attribute := re.fullmatch(
        r"(?:[^\W\d]{4,}\.)+([A-ZА-ЯІЇЄ].{2,})", label
    ):  # 1C: `Объект.Диаметр`
        names += [(WITH_REMARK, *reading[1:]) for reading in readings(attribute[1])]
    parts = re.split(r"[,(\[]|[ _](?=per[ _])", label, maxsplit=1)
    if len(parts) > 1 and normalize(parts[1]):
        head, own_unit = split_unit(parts[0])
        unit = find_unit(parts[1]) or (unit if unit and "(" in label and "," in label else None)
        remark = "" if unit else parts[1].strip(" )]")
        if own_unit and not unit and not parts[1].startswith("per"):
            unit, remark = own_unit, ""
        for text in (normalize(parts[0]), head, *trimmed(head)):
            names.append((WITH_REMARK, text, unit, remark))
    return names


def unit_in(label: str) -> Unit | None:
    """Return the unit that ends a header or follows its comma, if any."""
    return next((unit for _, _, unit, _ in readings(label) if unit), None)


def unit_among_words(label: str) -> Unit | None:
    """Return the unit of a length or a count wherever it stands, as in `Length, km underground`."""
    units = (unit for word in normalize(label).split() if (unit := find_unit(word)))
    return next((u for u in units if u.measures in ("length", "count") and u.name != "in"), None)


def trimmed(text: str) -> list[str]:
    """Return a header without its filler words, and then without its symbols too."""
    if all(len(word) == 1 for word in text.split()):  # `в.д.` is high pressure, not a diameter
        return [text]
    words = [word for word in text.split() if word not in normalized("columns.filler")]
    shorter = [
        " ".join(words),
        " ".join(word for word in words if word not in normalized("columns.symbol")),
    ]
    # `Pipe id` names a pipe, and is no leak's id.
    return [text if form in ("id", "no") else form for form in shorter]


@cache
def spellings_in(layout: Layout) -> dict[str, list[tuple[int, Field]]]:
    """Return, for each known header, its fields and its rank among theirs."""
    spellings: dict[str, list[tuple[int, Field]]] = {}
    for target in layout.fields:
        shared = headers(f"fields.{target.name}") if target.name in _SHARED else ()
        stem = split_unit(target.name)[0] if unit_of(target) else target.name
        by_unit = headers("fields.length_by_unit") if target.name == "length_m" else ()
        for position, text in enumerate((target.name, *target.headers, *shared, stem, *by_unit)):
            spellings.setdefault(normalize(text), []).append((position, target))
    spellings.pop("", None)
    return spellings


def uncut(label: str, layout: Layout) -> list[str]:
    """Return the known header that a DBF cut to ten bytes, as `diameter_mm` for `diameter_m`."""
    if len(label) != _CUT_BYTES and (label.isascii() or len(label.encode()) < _CUT_BYTES - 1):
        return []
    start = normalize(label).replace(" ", "")
    whole = [
        (position, target.name, text)
        for text, fields in spellings_in(layout).items()
        if text.replace(" ", "").startswith(start)
        for position, target in fields
    ]
    return [min(whole)[2]] if len({name for _, name, _ in whole}) == 1 else []
