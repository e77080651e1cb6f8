"""Checks of whether the leak log and the inventory are of the same pipe."""

import math
import re
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd

from gasrisk.estimation.exposure import total_daily_exposure_km_yr
from gasrisk.intake.checks.doubt import (
    LENGTHS,
    MOST,
    Findings,
    column_topic,
    doubt,
    for_files,
    for_table,
    mapping,
)
from gasrisk.intake.files.faults import Phrase, listed
from gasrisk.intake.logs.frames import category_key
from gasrisk.intake.logs.leaks import LeaksOnPipes
from gasrisk.intake.tables.sources import Sources
from gasrisk.intake.tables.typed_sheet import TypedSheet
from gasrisk.intake.values.units import find_unit
from gasrisk.intake.vocabulary.lists import normalized
from gasrisk.intake.vocabulary.spelling import normalize
from gasrisk.messages.message import Message, say
from gasrisk.messages.notes import Answer
from gasrisk.params.intake import TableName
from gasrisk.schemas.terms import DAYS_PER_YEAR, UNKNOWN

_MOST_DISTRICTS, _MOST_VALUES = 1000, 30  # a column with more holds streets or remarks
_LEAST_SHARE = 0.05  # of the leaks or the pipe, for a difference to be worth a question
_LEAST_SHARE_THROUGH_LINKS = 0.3  # a few new districts rightly have no leak
CHANCE = 0.005
SOUNDER = 3  # one district or class of pipe may truly leak this many times less
_UNKNOWN_SHARE = 0.1  # of the pipe. With more, any leak may be on pipe whose kind is not given
_EARLY_SHARE = 0.1  # of the leaks of one kind
_MANY_EARLY, _FEW_SHARE = 5, 0.01  # of all leaks: a long log has a few mistyped dates
_FOREIGN_SHARE, _FEWEST_FOREIGN = 0.2, 5  # of all leaks
# Leaks per km-year. Old cast iron has about 1, and new polyethylene a few thousandths.
_HIGHEST, _LOWEST = 10, 1e-3
_LOWEST_ON_LARGE_PIPE = 1e-5  # transmission lines have about 1e-4
_LOWEST_OF_INCIDENTS = 1e-7  # US mains have 2e-5
_LARGE_MM = 300
_SLIPS = {"m": "km", "km": "m", "ft": "mi", "mi": "ft"}


@dataclass(frozen=True)
class _Breakdown:
    """How one column divides a table's leaks or metres."""

    table: TableName
    file: str
    header: str
    is_district: bool
    amounts: "pd.Series[float]"  # by the value as it is written

    @property
    def by_key(self) -> "pd.Series[float]":
        return self.amounts.groupby(self.amounts.index.map(category_key)).sum()

    def other_than(self, shared: set[str]) -> "pd.Series[float]":
        return self.amounts[~self.amounts.index.map(category_key).isin(shared)]


def different_coverage(both: LeaksOnPipes, sources: Sources) -> Findings:
    """Ask when a column that both tables have, such as the district, has values in only one."""
    leaks, inventory = both.leaks, both.inventory
    pipes = _breakdowns(sources, "inventory", inventory, "length_m") if leaks["count"].any() else []
    logs = _breakdowns(sources, "leaks", leaks, "count") if pipes else []
    for log, pipe in product(logs, pipes):
        shared = set(log.by_key.index) & set(pipe.by_key.index)
        if _mean_the_same(log, pipe, shared):
            yield from _compare(log, pipe, shared)
    if any(log.is_district for log in logs):
        return
    for pipe in pipes:
        if pipe.is_district and (linked := _through_links(leaks, inventory, pipe)):
            shared = set(linked.by_key.index) & set(pipe.by_key.index)
            if pipe.other_than(shared).sum() >= _LEAST_SHARE_THROUGH_LINKS * pipe.amounts.sum():
                yield from _compare(linked, pipe, shared)


def _through_links(
    leaks: pd.DataFrame, inventory: pd.DataFrame, pipe: _Breakdown
) -> _Breakdown | None:
    """Return the districts of a log that names none, where most of its leaks have their pipe."""
    by_pipe = leaks.groupby("pipe", observed=True)["count"].sum()
    named = inventory[["pipe", "district"]].dropna().drop_duplicates("pipe", keep="last")
    districts = named.set_index("pipe").district.reindex(by_pipe.index.astype("str"))
    amounts = by_pipe.groupby(districts.astype("str").to_numpy()).sum().astype(float)
    amounts = amounts[amounts.index.isin(pipe.amounts.index)]
    enough = 2 * amounts.sum() > leaks["count"].sum()
    return replace(pipe, table="leaks", amounts=amounts) if enough else None


def _breakdowns(
    sources: Sources, table: TableName, rows: pd.DataFrame, amount: str
) -> list[_Breakdown]:
    """Return those by the district and by each unread column of few values that most rows fill."""
    by_header: dict[str, list[_Breakdown]] = {}
    of_table = Sources(sources.of_table(table))
    for name, in_source in rows[["file", "row", amount]].groupby("file", observed=True):
        source = of_table[str(name)]
        if (profiles := source.profiles(in_source)) is None:
            continue
        columns, label = profiles.unused(_MOST_VALUES), source.labels.get("district")
        district = profiles.get(str(label)) if label else None
        if district and district.has_at_most(_MOST_DISTRICTS):
            columns.append(district)
        for column in sorted(columns, key=lambda column: column.position):
            amounts = in_source[amount].groupby(column.texts, observed=True).sum()
            amounts.index = amounts.index.astype("str")
            is_blank = amounts.index.map(normalize).isin({"", *normalized("cells.blank")})
            filled = amounts[(amounts > 0) & ~is_blank]
            breakdown = _Breakdown(table, source.file, column.header, column is district, filled)
            by_header.setdefault(normalize(column.header), []).append(breakdown)
    whole = [
        replace(parts[0], amounts=pd.concat(p.amounts for p in parts).groupby(level=0).sum())
        for parts in by_header.values()
    ]
    return [breakdown for breakdown in whole if breakdown.amounts.sum() > 0.8 * rows[amount].sum()]


def _mean_the_same(log: _Breakdown, pipe: _Breakdown, shared: set[str]) -> bool:
    """Return whether both are districts with one in common, or one's values are the other's."""
    if log.is_district and pipe.is_district:
        return bool(shared)
    covered = max(b.by_key[list(shared)].sum() / b.amounts.sum() for b in (log, pipe))
    are_words = all(re.search(r"[^\W\d]{4}", value) for value in shared)
    # An address or a note is on a row or two, and says nothing of what the table covers.
    are_groups = log.amounts.sum() >= 3 * len(log.amounts)
    same_header = normalize(log.header) == normalize(pipe.header)
    return bool(covered > 0.95 and are_groups and (are_words or same_header))


def _compare(log: _Breakdown, pipe: _Breakdown, shared: set[str]) -> Findings:
    leaks, metres = log.other_than(shared), pipe.other_than(shared)
    leak_share, pipe_share = leaks.sum() / log.amounts.sum(), metres.sum() / pipe.amounts.sum()
    ways = math.comb(len(pipe.by_key), len(shared))
    improbable = is_too_silent(pipe_share, log.amounts.sum() - leaks.sum(), ways)
    more, less = leak_share >= _LEAST_SHARE, pipe_share >= _LEAST_SHARE and improbable
    if not (more or less):
        return
    # Where a district has two spellings, its leaks must not go while its pipe stays.
    drops = {
        side.table: {"drop": {side.header: rest.index.tolist()}}
        for side, rest in ((log, leaks), (pipe, metres))
        if len(rest) and (side is log or improbable)
    }
    answers = [Answer(say("answer.add_missing_pipe" if more else "answer.add_missing_records"))]
    if leak_share <= MOST:
        answers.insert(0, Answer(say("answer.shared_part_only"), {"intake": drops}))
    values, side, share = (leaks, log, leak_share) if more else (metres, pipe, pipe_share)
    yield doubt(
        "log_covers_more" if more else "log_covers_less",
        "leaks",
        side.file,
        about=side.header,
        effect=1 - share,
        answers=answers,
        covers=[column_topic(each.table, each.header) for each in (log, pipe)],
        header=side.header,
        values=listed(values.sort_values(ascending=False).index),
        percent=100 * share,
    )


def is_too_silent(share: float, failures: float, ways: int) -> bool:
    """Return whether it is no chance that a share of the assets, even if sounder, never failed.

    The chance that n failures miss a share s is at most (1 − s)^n times the ways to choose it.
    """
    return bool(math.log(ways) + failures * np.log1p(-share) / SOUNDER < math.log(CHANCE))


def sizes_without_pipe(both: LeaksOnPipes, sources: Sources) -> Findings:
    """Ask when many leaks are on sizes that the inventory lacks."""
    leaks, pipes = both.leaks, both.inventory[both.inventory.length_m > 0]
    if not _is_described(pipes, "diameter_mm"):  # materials have too many spellings to tell
        return
    foreign = leaks.diameter_mm.notna() & ~leaks.diameter_mm.isin(pipes.diameter_mm.unique())
    count, total = int(leaks["count"][foreign].sum()), int(leaks["count"].sum())
    if count >= max(_FEWEST_FOREIGN, _FOREIGN_SHARE * total):
        rows = leaks[["file", "row", "diameter_mm"]][foreign]
        yield doubt(
            "sizes_without_pipe",
            "leaks",
            sources.of_rows(rows).file,
            effect=1 - count / total,
            answers=[Answer(say("answer.add_missing_pipe"))],
            rows=sources.sample(rows),
            percent=100 * count / total,
            sizes=listed(map(_kind_in_words, rows.diameter_mm.value_counts().index)),
        )


def leaks_before_pipe(both: LeaksOnPipes, sources: Sources) -> Findings:
    """Ask about leaks dated before any pipe of their kind was laid, which raise its rate."""
    leaks, pipes = both.leaks, both.inventory[both.inventory.length_m > 0]
    if pipes.installed.isna().all():
        return
    laid = pipes.installed.fillna(pd.Timestamp("1000-01-01"))
    counts, years = leaks["count"].to_numpy(), leaks.year.to_numpy(float, na_value=np.nan)
    early, kept_share = np.zeros(len(leaks), bool), 1.0
    kinds: list[Phrase] = []
    for column in [*(c for c in ("diameter_mm", "material") if _is_described(pipes, c)), ""]:
        if kinds and not column:  # all pipe is tried last, for leaks whose kind is not known
            break
        first = laid.groupby(pipes[column].to_numpy() if column else [""] * len(pipes)).min()
        first = first[(first.dt.year >= leaks.year.fillna(9999).min()) & (first.index != UNKNOWN)]
        for kind, day in first.items():
            of_kind = (leaks[column] == kind).to_numpy() if column else np.ones(len(leaks), bool)
            before = of_kind & ((leaks.date < day).to_numpy() | (years < day.year))
            if 0 < counts[before].sum() >= _EARLY_SHARE * counts[of_kind].sum():
                early |= before
                kept_share = min(kept_share, 1 - counts[before].sum() / counts[of_kind].sum())
                kinds.append(say("fact.kind_laid", kind=_kind_in_words(kind), day=day))
    if early.any() and counts[early].sum() >= min(_MANY_EARLY, _FEW_SHARE * counts.sum()):
        rows = leaks[["file", "row"]][early]
        yield doubt(
            "leaks_before_pipe",
            "inventory",
            sources.of_rows(rows).file,
            effect=kept_share,
            answers=[
                Answer(say("answer.not_laying_dates"), mapping(both.sheets[0], installed=None)),
                Answer(say("answer.add_replaced_pipe")),
            ],
            rows=sources.sample(rows),
            count=int(counts[early].sum()),
            kinds=listed(kinds),
        )


def _is_described(pipes: pd.DataFrame, column: str) -> bool:
    """Return whether nearly all the pipe has a value in this column."""
    blank = pipes[column].isna() | (pipes[column] == UNKNOWN)
    return bool(pipes.length_m[blank].sum() < _UNKNOWN_SHARE * pipes.length_m.sum())


def _kind_in_words(kind: object) -> Message:
    if isinstance(kind, float):
        return say("fact.of_size", mm=kind)
    return say("fact.of_material", material=kind) if kind else say("fact.all_pipe")


def implausible_rate(both: LeaksOnPipes, sources: Sources) -> Findings:
    """Ask when the rate stays outside all experience though chance is allowed for."""
    inventory, count = both.inventory, int(both.leaks["count"].sum())
    daily = total_daily_exposure_km_yr(inventory, both.period)
    if not daily.any():
        return
    large = inventory.length_m[inventory.diameter_mm >= _LARGE_MM].sum()
    lowest = _LOWEST_ON_LARGE_PIPE if 2 * large > inventory.length_m.sum() else _LOWEST
    lowest = _LOWEST_OF_INCIDENTS if both.events == "incidents" else lowest
    # The square root of a Poisson count has a standard deviation of about 1/2.
    low, high = (max(0, math.sqrt(count) + step) ** 2 / daily.sum() for step in (-1, 1.7))
    if low <= _HIGHEST and high >= lowest:
        return
    rate = count / daily.sum()
    yield doubt(
        "rate_implausible",
        "inventory",
        sources.of_rows(inventory.nlargest(1, "length_m")).file,
        about="high" if low > _HIGHEST else "low",
        effect=1000,
        topics=[LENGTHS],
        answers=[_other_unit(both.sheets, rate, lowest) or Answer(say("answer.whole_network"))],
        count=count,
        length=DAYS_PER_YEAR * daily[daily > 0].mean(),
        rate=rate,
        lowest=lowest,
        highest=_HIGHEST,
    )


def _other_unit(sheets: list[TypedSheet], rate: float, lowest: float) -> Answer | None:
    """Return the slip of unit that would make the rate ordinary, in the files that must have it."""
    lengths = [sheet.frame.length_m.sum() for sheet in sheets if "length_m" in sheet.frame]
    if len(lengths) < len(sheets):
        return None
    # Beside a file that is a thousand times too long, a sound one is next to nothing.
    slipped = [
        s for s, m in zip(sheets, lengths, strict=True) if rate > 1 or m > max(lengths) / 100
    ]
    units = set(map(_length_unit, slipped))
    if len(units) > 1 or (name := units.pop()) not in _SLIPS:
        return None
    read, meant = find_unit(name), find_unit(_SLIPS[name])
    if not (read and meant and lowest <= rate * read.factor_to(meant) <= _HIGHEST):
        return None
    settings = for_table("inventory", units={"length_m": meant.name})
    if len(slipped) < len(sheets):
        settings = for_files([sheet.source for sheet in slipped], units={"length_m": meant.name})
    meaning = say("answer.length_unit", unit=meant.name, rate=rate * read.factor_to(meant))
    return Answer(meaning, settings)


def _length_unit(sheet: TypedSheet) -> str:
    """Return the unit in which the lengths were read; empty if no header or setting gives it."""
    settings, columns = sheet.source.settings, sheet.header.matches.get("length_m")
    unit = find_unit(settings.units.get("length_m", "")) or (columns[0].unit if columns else None)
    return unit.name if unit else "m" if settings.columns.get("length_m") else ""
