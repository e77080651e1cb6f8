"""Linking each leak to its pipe, by the pipe's id or by location."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from gasrisk.core.arrays import Integers, Mask
from gasrisk.geo.crs import CoordinateSystem
from gasrisk.intake.logs.candidates import (
    AMBIGUOUS,
    GONE,
    ID,
    LINKS,
    LOCATION,
    NONE,
    UNMATCHED,
    ById,
    Choice,
    Traits,
    choose,
)
from gasrisk.intake.tables.ledger import Evidence, Ledger, constant
from gasrisk.messages.message import Message, say
from gasrisk.messages.notes import info
from gasrisk.schemas.audit import LEAK_LINKS
from gasrisk.schemas.terms import UNKNOWN

if TYPE_CHECKING:
    from gasrisk.intake.logs.nearby import ByLocation

_BATCH = 200_000  # leaks at a time, which bounds the memory of their pairs with pipes
_CHOICE_TYPES: tuple[Any, ...] = (np.int8, np.int32, float, np.int32, bool)


@dataclass(frozen=True)
class Linked:
    leaks: pd.DataFrame  # with `pipe` and `link`, and its blanks filled from the inventory
    table: pd.DataFrame  # schema LEAK_LINKS


@dataclass(frozen=True)
class NamedPipes(Evidence):
    """The pipes that the leaks name, against the inventory's ids."""

    leaks: pd.DataFrame
    is_known: Mask
    pipes: pd.DataFrame


@dataclass(frozen=True)
class PlacedLeaks(Evidence):
    """How each leak with a position was linked."""

    leaks: pd.DataFrame
    links: Integers
    pipes: pd.DataFrame
    search: "ByLocation"
    system: CoordinateSystem
    within_m: float


def link_leaks(
    ledger: Ledger,
    leaks: pd.DataFrame,
    inventory: pd.DataFrame,
    system: CoordinateSystem | None,
    within_m: float,
) -> Linked:
    """Link each leak to its pipe, and fill its blank diameter and material from there.

    ``inventory`` has each row's `id` as its file gives it, and its name in `pipe`.
    """
    pipes = inventory[inventory["pipe"].notna()]
    if pipes.year.notna().any():  # every stock-take lists the pipe again
        pipes = pipes.sort_values("year", kind="stable").drop_duplicates("pipe", keep="last")
    by_id = _by_id(ledger, leaks, pipes)
    by_location = None
    if system and "x" in leaks and "geometry" in pipes and pipes.geometry.notna().any():
        from gasrisk.intake.logs.nearby import ByLocation

        xy = np.column_stack([leaks.x, leaks.y])
        by_location = ByLocation(pipes.geometry.to_numpy(), xy, system)
    if leaks.empty or not (by_id or by_location):
        blank = constant(None, len(leaks))
        return Linked(leaks.assign(pipe=blank, link=blank), LEAK_LINKS.empty())

    materials = leaks.material.cat.categories.union(pipes.material.cat.categories)
    traits = Traits.of(pipes, pipes.installed, pipes.retired, materials)
    size = len(leaks)
    chosen = Choice(*(np.empty(size, kind) for kind in _CHOICE_TYPES))
    batch = max(100, 10 * _BATCH // max(10, by_id.most_pipes if by_id else 1))
    for rows in (slice(start, start + batch) for start in range(0, size, batch)):
        in_batch = _batch(leaks.iloc[rows], rows, traits, materials, by_id, by_location, within_m)
        for name, values in vars(in_batch).items():
            getattr(chosen, name)[rows] = values
    if by_location and system:
        ledger.evidence.append(
            PlacedLeaks(leaks, chosen.link, pipes, by_location, system, within_m)
        )
    return _filled(ledger, leaks, pipes, chosen, materials)


def _by_id(ledger: Ledger, leaks: pd.DataFrame, pipes: pd.DataFrame) -> ById | None:
    if not (leaks["pipe"].notna().any() and pipes.id.notna().any()):
        return None
    by_id = ById(pipes.id, leaks["pipe"])
    if by_id.loosely:
        ledger.notes.append(info("pipe_ids_loosely_matched"))
    ledger.evidence.append(NamedPipes(leaks, by_id.of_leak >= 0, pipes))
    # Where not one name is known, they are no ids of this inventory, and no pipe has gone.
    return by_id if by_id.found else None


def _batch(
    leaks: pd.DataFrame,
    rows: slice,
    pipes: Traits,
    materials: pd.Index,
    by_id: ById | None,
    by_location: "ByLocation | None",
    within_m: float,
) -> Choice:
    """Link some leaks: by id, and by location where there is none or it has several pipes."""
    traits, named = Traits.of_leaks(leaks, materials), np.zeros(len(leaks), bool)
    blanks: tuple[Any, ...] = (NONE, NONE, np.nan, NONE, False)
    chosen = Choice(*(np.full(len(leaks), blank) for blank in blanks))
    if by_id:
        named = leaks["pipe"].notna().to_numpy()
        chosen = choose(by_id.pairs(rows), traits, pipes, ID)
        chosen.link[named & (chosen.link == NONE)] = GONE
    if by_location:
        wanted = (~named | (chosen.link == AMBIGUOUS)) & leaks.x.notna().to_numpy()
        pairs = by_location.pairs(rows, within_m, wanted)
        if by_id:
            same_id = by_id.of_pipe[pairs.pipe] == by_id.of_leak[rows][pairs.leak]
            pairs = pairs.where(same_id | ~named[pairs.leak])
        near = choose(pairs, traits, pipes, LOCATION)
        near.link[near.link == NONE] = UNMATCHED
        taken = wanted & (~named | (near.link == LOCATION))
        for name, values in vars(near).items():
            getattr(chosen, name)[taken] = values[taken]
    return chosen


def _filled(
    ledger: Ledger, leaks: pd.DataFrame, pipes: pd.DataFrame, chosen: Choice, materials: pd.Index
) -> Linked:
    """Return the leaks with their links and their pipes' details, and a count of each link."""
    takes_size = leaks.diameter_mm.isna().to_numpy() & (chosen.diameter_mm > 0)
    blank = (leaks.material.isna() | (leaks.material == UNKNOWN)).to_numpy()
    # A log that is joined to today's register gives an old leak the material of the new pipe.
    takes_material = (blank | chosen.has_later_material) & (chosen.material != NONE)
    as_logged = leaks.material.cat.set_categories(materials).cat.codes
    logged = np.where(chosen.has_later_material, NONE, as_logged)
    if early := int(leaks["count"].to_numpy()[chosen.has_later_material].sum()):
        ledger.notes.append(info("leaks_on_replaced_pipe", leaks=early))
    wall_mm = np.append(pipes.wall_mm, np.nan)[chosen.pipe]
    codes, names = pd.factorize(pipes["pipe"])
    leaks = leaks.assign(
        diameter_mm=np.where(takes_size, chosen.diameter_mm, leaks.diameter_mm),
        wall_mm=np.where(takes_size, wall_mm, leaks.wall_mm),
        material=_words(np.where(takes_material, chosen.material, logged), materials),
        pipe=_words(np.append(codes, NONE)[chosen.pipe], names),
        link=_words(chosen.link, pd.Index(LINKS, dtype="str")),
    )

    def tally(flags: Mask | bool) -> Any:
        weights = leaks["count"].to_numpy() * flags
        return np.roll(np.bincount(chosen.link + 1, weights, len(LINKS) + 1), -1).astype(np.int64)

    table = pd.DataFrame(
        {
            "link": [*LINKS, "not_given"],
            "leaks": tally(True),
            "diameters_taken": tally(takes_size),
            "materials_taken": tally(takes_material),
        }
    )
    taken = {"diameters": table.diameters_taken.sum(), "materials": table.materials_taken.sum()}
    ledger.notes.append(info("leaks_linked", links=_summary(leaks), **taken))
    for name, rows in leaks[["file", "link", "count"]].groupby("file", observed=True):
        if rows.link.notna().any():
            ledger.account(str(name)).facts.append((say("fact.links"), _summary(rows)))
    return Linked(leaks, LEAK_LINKS.conform(table))


def _words(codes: Any, names: Any) -> "pd.Categorical[Any]":
    return pd.Categorical.from_codes(codes, pd.Index(names, dtype="str"))


def _summary(leaks: pd.DataFrame) -> Message:
    counts = leaks.groupby("link", observed=False)["count"].sum()
    return say("fact.link_counts", **{link: int(counts[link]) for link in LINKS})
