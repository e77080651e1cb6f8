"""Checks of a log whose leaks mostly find no pipe, or could find it by an unread column."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gasrisk.intake.checks.doubt import Findings, by_subject, doubt, for_table, mapping
from gasrisk.intake.files.faults import listed
from gasrisk.intake.logs.candidates import AMBIGUOUS, LOCATION, UNMATCHED
from gasrisk.intake.logs.leaks import LeakSheets
from gasrisk.intake.logs.links import NamedPipes, PlacedLeaks
from gasrisk.intake.tables.headers.contents import Sample
from gasrisk.intake.tables.profile import ColumnProfile
from gasrisk.intake.tables.sources import Sources
from gasrisk.intake.tables.typed_sheet import TypedSheet
from gasrisk.intake.vocabulary.lists import PLACE_OR_PERSON, mentions
from gasrisk.messages.message import say
from gasrisk.messages.notes import Answer

_SAMPLE = 1000
_FARTHEST_M = 200  # an address may be geocoded this far from its main
_FEWEST_PIPES = 10  # a shorter inventory is one of sums
_FEWEST_NAMED = 3
_UNIQUE_SHARE = 0.8
_EFFECT_OF_IDS = 1.5  # the rates stay, and the ranking of the pipes is won


@dataclass(frozen=True)
class _SharedIds:
    """A column of the log, and the column of the inventory in which its values are found."""

    log_header: str
    inventory: TypedSheet
    inventory_header: str
    share: float


def unknown_pipes(names: NamedPipes, sources: Sources) -> Findings:
    """Ask when most leaks name a pipe that the inventory lacks. Not so many are replaced."""
    named, known = names.leaks["pipe"].notna().to_numpy(), int(names.is_known.sum())
    if 2 * known >= named.sum():
        return
    unknown = names.leaks[named & ~names.is_known]
    header = sources.label(unknown, "pipe")
    no_ids = for_table("leaks", columns={"pipe": None})
    yield doubt(
        "pipes_unknown",
        "leaks",
        sources.of_rows(unknown).file,
        about=header,
        effect=named.sum() / known if known else 1,
        answers=[Answer(say("answer.no_pipe_ids"), no_ids), Answer(say("answer.name_pipe_ids"))],
        rows=sources.sample(unknown),
        header=header,
        unknown=len(unknown),
        named=int(named.sum()),
        theirs=listed(unknown["pipe"].head(100).unique()[:3]),
        ours=listed(names.pipes.id.dropna().head(3)),
    )


def unread_pipe_ids(sheets: LeakSheets, sources: Sources) -> Findings:
    """Ask about a column of the log whose values are the ids in a column of the inventory."""
    logs = [sheet for sheet in sheets.log if _may_be_linked(sheet, "pipe")]
    pipes = [
        (sheet, column)
        for sheet in sheets.inventory
        if logs and _may_be_linked(sheet, "id") and len(sheet.frame) >= _FEWEST_PIPES
        for column in _id_columns(sheet, "id")
        if column.header == _label(sheet, "id") or _is_unique(sheet, column)
    ]
    for header, found in by_subject(logs, lambda log: _best_link(log, pipes)).items():
        log, link = found[0]
        in_log = _label(log, "pipe") != link.log_header
        columns = mapping(log, pipe=link.log_header)["intake"]
        columns |= mapping(link.inventory, id=link.inventory_header)["intake"]
        meaning = say(
            "answer.ids_of_pipes",
            theirs=link.log_header,
            ours=link.inventory_header,
            percent=100 * link.share,
        )
        sheet = log if in_log else link.inventory
        yield doubt(
            "column_unread",
            sheet.source.table,
            sheet.source.file,
            about=header,
            effect=_EFFECT_OF_IDS,
            answers=[Answer(meaning, {"intake": columns})],
            rows=sheet.sample(header=header),
            header=header,
            fields=["pipe" if in_log else "id"],
        )


def _may_be_linked(sheet: TypedSheet, name: str) -> bool:
    is_declined = sheet.source.settings.columns.get(name, "") is None
    return bool(len(sheet.frame)) and not (is_declined or sheet.header.layout.is_public_format)


def _label(sheet: TypedSheet, name: str) -> str | None:
    return sheet.header.label(name) if name in sheet.header.matches else None


def _id_columns(sheet: TypedSheet, name: str) -> list[ColumnProfile]:
    """Return the columns that may name pipes, beginning with the one that is read as this field."""
    labels = [_label(sheet, name)]
    if not (labels[0] and sheet.is_mapped(name)):
        labels += [_label(sheet, "id"), *sheet.header.unused]
    columns = filter(None, map(sheet.columns.get, filter(None, dict.fromkeys(labels))))
    return [
        column
        for column in columns
        if column.header == labels[0]
        or not (mentions(column.header, *PLACE_OR_PERSON) or column.sample.is_measured)
    ]


def _is_unique(sheet: TypedSheet, column: ColumnProfile) -> bool:
    """Return whether nearly every pipe has a value of its own, within each stock-take."""
    wanted = _UNIQUE_SHARE * len(sheet.frame) / max(sheet.frame.year.nunique(), 1)
    return len(column.cells.values) >= wanted


def _best_link(
    log: TypedSheet, pipes: list[tuple[TypedSheet, ColumnProfile]]
) -> Iterator[tuple[str, _SharedIds]]:
    """Yield the pair of columns that links the most leaks, by the header that is not yet read."""
    best, best_share = None, 0.5
    for names in _id_columns(log, "pipe") if pipes else ():
        for inventory, ids in pipes:
            is_read = (names.header, ids.header) == (_label(log, "pipe"), _label(inventory, "id"))
            if not is_read and len(names.sample.keys) < _FEWEST_NAMED:
                continue
            share = _share_found(names.sample, ids)
            if is_read and share >= 0.5:
                return
            if share > best_share and not _is_chance(log, names, ids, share):
                best, best_share = _SharedIds(names.header, inventory, ids.header, share), share
    if best:
        is_in_log = best.log_header != _label(log, "pipe")
        yield best.log_header if is_in_log else best.inventory_header, best


def _share_found(names: Sample, ids: ColumnProfile) -> float:
    """Return the share of the named rows whose name is among the ids."""
    return sum(ids.holds(names.texts)) / max(len(names.texts), 1)


def _is_chance(log: TypedSheet, names: ColumnProfile, ids: ColumnProfile, share: float) -> bool:
    """Return whether any numbers would be found as often, as in ids that run from 1 upwards."""
    if names.header == _label(log, "pipe") or names.sample.share(r"\d{1,15}(\.0+)?") < 0.9:
        return False
    numbers = [int(key) for key in names.sample.keys if key.isdecimal()]
    beside = ids.holds([str(number + step) for number in numbers for step in (-2, -1, 1, 2)])
    if share - float(np.mean(beside)) > 0.3:
        return False
    says_id = mentions(names.header, "columns.pipe", "columns.number")
    if not (says_id or names.header == ids.header or names.header.lower().endswith("id")):
        return True
    if names.sample.is_serial:  # the rows' own numbers, unless the log has a row for each pipe
        return "date" in log.header.matches or names.keys != ids.keys
    # Leaks fall all over the network, and other numbers keep to a range of their own.
    known = sorted(int(key) for key in ids.keys if key.isdecimal())
    first, last = np.searchsorted(known, [min(numbers), max(numbers)])
    is_rising = names.sample.texts == sorted(set(names.sample.texts), key=lambda t: (len(t), t))
    is_own = is_rising and "date" in log.header.matches
    return is_own or share < 0.9 or last - first < 0.7 * len(known)


def leaks_far_from_pipes(placed: PlacedLeaks, sources: Sources) -> Findings:
    """Ask when most positions are far from every pipe, and try a wider search and swapped axes."""
    far = np.flatnonzero(placed.links == UNMATCHED)
    near = int(np.isin(placed.links, (LOCATION, AMBIGUOUS)).sum())
    if len(far) <= near:
        return
    rows = far[:: 1 + len(far) // _SAMPLE]
    sample, answer = placed.leaks.iloc[rows], Answer(say("answer.name_system"))
    needed_m = np.quantile(placed.search.nearest_m(rows), 0.9, method="higher")
    if needed_m <= _FARTHEST_M:
        wider = for_table("leaks", link_distance_m=10 * math.ceil(needed_m / 10))
        answer = Answer(say("answer.link_further"), wider)
    elif (x := sources.label(sample, "x")) and (y := sources.label(sample, "y")):
        from gasrisk.intake.logs.nearby import ByLocation

        turned = np.column_stack([sample.y, sample.x])
        swapped = ByLocation(placed.pipes.geometry.to_numpy(), turned, placed.system)
        if np.median(swapped.nearest_m(np.arange(len(rows)))) <= _FARTHEST_M:
            answer = Answer(
                say("answer.axes_swapped"), for_table("leaks", columns={"x": y, "y": x})
            )
    yield doubt(
        "leaks_far_from_pipes",
        "leaks",
        sources.of_rows(sample).file,
        effect=near / (len(far) + near),
        answers=[answer],
        rows=sources.sample(sample),
        far=len(far),
        placed=len(far) + near,
        distance=placed.within_m,
    )
