"""Putting the log's diameters and the inventory's on one scale."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from gasrisk.intake.files.faults import listed
from gasrisk.intake.logs.phmsa import Classes
from gasrisk.intake.values.standard_sizes import as_nominal, as_outside, close, in_inches
from gasrisk.messages.message import say
from gasrisk.messages.notes import Note, info, warning
from gasrisk.schemas.audit import SIZE_MATCHES
from gasrisk.schemas.terms import UNKNOWN

Stock = dict[tuple[float, str], float]  # metres, by diameter and material


@dataclass(frozen=True)
class Matched:
    leaks: pd.DataFrame
    inventory: pd.DataFrame
    table: pd.DataFrame  # schema SIZE_MATCHES
    notes: list[Note]


def match_sizes(leaks: pd.DataFrame, inventory: pd.DataFrame, classes: Classes) -> Matched:
    """Give each leak the inventory's diameter for its size.

    Where a nominal size fits several, as DN 100 does 108 and 114, nothing tells whose leak it
    was. They become one size, at the diameter that has the most pipe. ``classes`` are those
    of an inventory that gives only classes of size.
    """
    lengths = inventory.groupby(["diameter_mm", "material"], observed=True).length_m.sum()
    stock: Stock = dict(zip(lengths.index, lengths, strict=True))
    logged = {float(d) for d in pd.unique(leaks.diameter_mm.to_numpy()) if d > 0}
    sizes = {diameter for diameter, _ in stock}
    # Ду50 is not polyethylene's 50, though the numbers agree.
    twofold = {d for d in logged if as_nominal(d) and _of_nominal(d, stock) - {d}}
    if not stock or (logged <= sizes and not twofold and inventory["size"].isna().all()):
        return Matched(leaks, inventory, SIZE_MATCHES.empty(), [])

    groups = leaks.groupby(["diameter_mm", "material"], observed=True, dropna=False)
    counts = groups["count"].sum()
    if inventory["size"].notna().any():
        class_of = partial(_class_of, classes)
        names = {diameter_mm: name for _, name, diameter_mm, _ in classes}
        matches = {pair: ({class_of(pair[0])}, "class") for pair in counts.index if pair[0] > 0}
        inventory = inventory.assign(diameter_mm=inventory.diameter_mm.map(class_of))
        pools: dict[float, float] = {}
    else:
        nominal_log = any(as_nominal(d) and _of_nominal(d, stock) for d in logged - sizes)
        matches = {(d, m): _candidates(d, m, stock, nominal_log) for d, m in counts.index if d > 0}
        pools, names = _pools([candidates for candidates, _ in matches.values()], stock)
        inventory = inventory.assign(
            size=inventory.diameter_mm.map(pools).map(names).astype("str"),
            diameter_mm=inventory.diameter_mm.map(pools).fillna(inventory.diameter_mm),
        )

    rows, targets = [], []
    for (logged_mm, material), count in zip(counts.index, counts, strict=True):
        candidates, basis = matches.get((logged_mm, material), (set(), ""))
        target = min(candidates, default=logged_mm)
        targets.append(target := pools.get(target, target))
        if candidates and (target != logged_mm or target in names):
            rows.append(
                {
                    "logged_mm": logged_mm,
                    "material": material,
                    "diameter_mm": target,
                    "inventory_sizes": names.get(target, f"{target:g}"),
                    "basis": "pooled" if target in pools else basis,
                    "leaks": count,
                }
            )
    diameter_mm = np.array(targets, dtype=float)[groups.ngroup().to_numpy()]
    wall_mm = leaks.wall_mm.where(diameter_mm == leaks.diameter_mm)
    table = SIZE_MATCHES.from_rows(rows)
    return Matched(
        leaks.assign(diameter_mm=diameter_mm, wall_mm=wall_mm),
        inventory,
        table,
        _notes(table, classes),
    )


def _class_of(classes: Classes, diameter_mm: float) -> float:
    return next((mm for _, _, mm, largest in classes if diameter_mm <= largest), np.nan)


def _of_nominal(diameter_mm: float, stock: Stock) -> set[float]:
    size = as_nominal(diameter_mm)
    return {d for d, m in stock if size and (as_outside(d, m) or as_nominal(d)) == size}


def _candidates(
    diameter_mm: float, material: str, stock: Stock, nominal_log: bool
) -> tuple[set[float], str]:
    """Return the inventory's diameters that a leak may be on, and why."""
    of_material = {pair: length for pair, length in stock.items() if pair[1] in (material, UNKNOWN)}
    for pipe in (of_material, stock) if material != UNKNOWN else (stock,):
        sizes = {d for d, _ in pipe}
        nominal = _of_nominal(diameter_mm, pipe)
        if diameter_mm in sizes and not (nominal_log and nominal):
            return {diameter_mm}, "rounding"
        if nominal:
            inches = in_inches(diameter_mm)
            exact = {d for d in nominal if inches and close(d, inches.inch_series_mm)}
            return exact or nominal, "nominal"
        if near := {d for d in sizes if close(d, diameter_mm)}:
            return near, "rounding"
        size = as_outside(diameter_mm, material)
        if named := {
            d
            for d, m in pipe
            if size and as_nominal(d) == size and as_outside(d, m) in (None, size)
        }:
            return named, "nominal"
    return set(), ""


def _pools(groups: list[set[float]], stock: Stock) -> tuple[dict[float, float], dict[float, str]]:
    """Return the diameter that each pooled size takes, and each pool's name."""
    pools: list[set[float]] = []
    for group in (group for group in groups if len(group) > 1):
        joined = group.union(*(pool for pool in pools if pool & group))
        pools = [*(pool for pool in pools if not pool & group), joined]
    taken: dict[float, float] = {}
    names = {}
    for pool in map(sorted, pools):
        main = max(pool, key=lambda size: sum(m for (d, _), m in stock.items() if d == size))
        taken |= dict.fromkeys(pool, main)
        names[main] = "/".join(f"{size:g}" for size in pool)
    return taken, names


def _notes(table: pd.DataFrame, classes: Classes) -> list[Note]:
    """Return the notes that say which sizes were matched, pooled or put in classes."""
    notes = []
    pairs = table[table.basis != "class"].drop_duplicates(["logged_mm", "inventory_sizes"])
    if len(pairs):
        shown = (
            f"{a:g} → {b}" for a, b in zip(pairs.logged_mm, pairs.inventory_sizes, strict=True)
        )
        notes.append(info("sizes_matched", matches=listed(shown, 20)))
    if len(pooled := table.inventory_sizes[table.basis == "pooled"].unique()):
        notes.append(warning("sizes_pooled", sizes=listed(pooled, 20)))
    if (table.basis == "class").any():
        named = [
            say("fact.size_class", inches=name.removesuffix(" in"), mm=mm)
            if name.endswith(" in")
            else f"{name} → {mm:g}"
            for _, name, mm, _ in classes
        ]
        notes.append(info("sizes_in_classes", classes=named))
    return notes
