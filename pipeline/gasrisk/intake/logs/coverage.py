"""Whether the log and the inventory cover the same part of the network.

A column that both have, such as the district or main and service, tells: each of its values should
have leaks in the one and pipe in the other.
"""

import math
import re
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd

from gasrisk.intake.files.faults import listed
from gasrisk.intake.tables.audit import Audit
from gasrisk.intake.values import common_words
from gasrisk.intake.vocabulary.spelling import keys, normalize
from gasrisk.messages.message import say
from gasrisk.messages.notes import Answer

_MOST_DISTRICTS, _MOST_VALUES = 1000, 30  # a column with more holds streets or remarks
_LEAST_SHARE = 0.05  # of the leaks or the pipe, for a difference to be worth a question
_LEAST_SHARE_THROUGH_LINKS = 0.3  # a few new districts rightly have no leak
_CHANCE = 0.005
_SOUNDER = 3  # one district or class of pipe may truly leak this many times less
_DISTRICT = "district"
_BLANKS = keys(common_words.BLANKS) | {""}


@dataclass(frozen=True)
class Split:
    """How one column divides a table's leaks or metres."""

    table: str
    file: str
    header: str
    is_district: bool
    amounts: "pd.Series[float]"  # by the value as it is written

    @property
    def by_key(self) -> "pd.Series[float]":
        return self.amounts.groupby(self.amounts.index.map(value_key)).sum()

    def other_than(self, shared: set[str]) -> "pd.Series[float]":
        return self.amounts[~self.amounts.index.map(value_key).isin(shared)]


def ask_about_coverage(audit: Audit, leaks: pd.DataFrame, inventory: pd.DataFrame) -> None:
    pipes = _splits(audit, "inventory", inventory, "length_m") if leaks["count"].any() else []
    logs = _splits(audit, "leaks", leaks, "count") if pipes else []
    for log, pipe in product(logs, pipes):
        shared = set(log.by_key.index) & set(pipe.by_key.index)
        if _same_meaning(log, pipe, shared):
            for source in audit.sources:
                source.asked |= {s.header for s in (log, pipe) if s.table == source.table}
            _compare(audit, log, pipe, shared)
    for pipe in (pipe for pipe in pipes if pipe.is_district):
        if not any(log.is_district for log in logs) and (
            linked := _through_links(leaks, inventory, pipe)
        ):
            shared = set(linked.by_key.index) & set(pipe.by_key.index)
            if pipe.other_than(shared).sum() >= _LEAST_SHARE_THROUGH_LINKS * pipe.amounts.sum():
                _compare(audit, linked, pipe, shared)


def _through_links(leaks: pd.DataFrame, inventory: pd.DataFrame, pipe: Split) -> Split | None:
    """The districts of a log that names none, where most of its leaks are linked to pipes."""
    by_pipe = leaks.groupby("pipe", observed=True)["count"].sum()
    named = inventory[["pipe", "district"]].dropna().drop_duplicates("pipe", keep="last")
    districts = named.set_index("pipe").district.reindex(by_pipe.index.astype("str"))
    amounts = by_pipe.groupby(districts.astype("str").to_numpy()).sum().astype(float)
    amounts = amounts[amounts.index.isin(pipe.amounts.index)]
    enough = 2 * amounts.sum() > leaks["count"].sum()
    return replace(pipe, table="leaks", amounts=amounts) if enough else None


def value_key(text: str) -> str:
    """`Mains` is `Main`, and `Центральный р-н` is `Центральный`."""
    return re.sub(rf"s$| ({normalize('район')}|{normalize('р-н')}|district)$", "", normalize(text))


def _splits(audit: Audit, table: str, rows: pd.DataFrame, amount: str) -> list[Split]:
    """The district, and each unread column with few values, where most rows have one."""
    found: dict[str, list[Split]] = {}
    sources = {source.name: source for source in audit.sources if source.table == table}
    for name, own in rows[["file", "row", amount]].groupby("file", observed=True):
        source = sources[str(name)]
        original, header = source.original, source.header
        if not (original and header) or header.layout.signature:
            continue
        district = header.matches[_DISTRICT][0].column if _DISTRICT in header.matches else None
        for index, label in enumerate(header.labels):
            cells = original.columns.get(index)
            wanted = label and (index == district or index not in header.used)
            most = _MOST_DISTRICTS if index == district else _MOST_VALUES
            if wanted and cells is not None and len(cells.values) <= most:
                words = pd.Series(original.words(index, own.row), own.index)
                amounts = own[amount].groupby(words, observed=True).sum()
                amounts.index = amounts.index.astype("str")
                amounts = amounts[(amounts > 0) & ~amounts.index.map(normalize).isin(_BLANKS)]
                split = Split(table, source.file, label, index == district, amounts)
                found.setdefault(normalize(label), []).append(split)
    whole = [
        replace(parts[0], amounts=pd.concat(p.amounts for p in parts).groupby(level=0).sum())
        for parts in found.values()
    ]
    return [split for split in whole if split.amounts.sum() > 0.8 * rows[amount].sum()]


def _same_meaning(log: Split, pipe: Split, shared: set[str]) -> bool:
    """They have the same header and share a value, or one's words are all among the other's."""
    covered = max(s.by_key[list(shared)].sum() / s.amounts.sum() for s in (log, pipe))
    if log.is_district and pipe.is_district:
        return bool(shared)
    words = all(re.search(r"[^\W\d]{4}", value) for value in shared)
    # An address or a note is on a row or two, and says nothing of what the table covers.
    groups = log.amounts.sum() >= 3 * len(log.amounts)
    return covered > 0.95 and groups and (words or normalize(log.header) == normalize(pipe.header))


def _compare(audit: Audit, log: Split, pipe: Split, shared: set[str]) -> None:
    leaks, metres = log.other_than(shared), pipe.other_than(shared)
    leak_share, pipe_share = leaks.sum() / log.amounts.sum(), metres.sum() / pipe.amounts.sum()
    # The chance that n leaks keep to some k of the K values is at most C(K, k)·(1 − s)^n.
    ways = math.log(math.comb(len(pipe.by_key), len(shared)))
    inside = log.amounts.sum() - leaks.sum()
    improbable = ways + inside * np.log1p(-pipe_share) / _SOUNDER < math.log(_CHANCE)
    more, less = leak_share >= _LEAST_SHARE, pipe_share >= _LEAST_SHARE and improbable
    if not (more or less):
        return
    # Where a district has two spellings, its leaks must not go while its pipe stays.
    drops = {
        split.table: {"drop": {split.header: rest.index.tolist()}}
        for split, rest in ((log, leaks), (pipe, metres))
        if len(rest) and (split is log or improbable)
    }
    answers = [Answer(say("answer.shared_part_only"), {"intake": drops})] * int(leak_share <= 0.5)
    mend = say("answer.add_missing_pipe" if more else "answer.add_missing_records")
    values, split = (leaks, log) if more else (metres, pipe)
    audit.ask(
        "log_covers_more" if more else "log_covers_less",
        "leaks",
        split.file,
        about=split.header,
        effect=1 / (1 - (leak_share if more else pipe_share)),
        answers=[*answers, Answer(mend)],
        header=split.header,
        values=listed(values.sort_values(ascending=False).index),
        percent=100 * (leak_share if more else pipe_share),
    )
