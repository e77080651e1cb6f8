"""A table's header: which column holds which field, in which unit."""

from dataclasses import dataclass, field

from gasrisk.intake.tables.matching.labels import MAPPED, readings
from gasrisk.intake.values.layout import Field, Layout
from gasrisk.intake.values.units import Unit
from gasrisk.intake.vocabulary.lists import headers
from gasrisk.intake.vocabulary.spelling import normalize
from gasrisk.messages.message import Message, say


@dataclass(frozen=True)
class Match:
    column: int
    rank: tuple[int, int]  # how it matched, then the synonym's position; lower is surer
    unit: Unit | None = None
    remark: str = ""  # what follows the name and is no known unit


@dataclass(frozen=True)
class Header:
    layout: Layout
    first: int  # its first row, from 0
    end: int  # the row after its last
    labels: list[str]
    matches: dict[str, list[Match]]  # by field, the best first
    years: dict[int, int] = field(default_factory=dict)  # a cross-table's year, by column
    has_geometry: bool = False  # a map layer, of a shape that the layout takes
    summed: dict[str, list[Match]] = field(default_factory=dict)  # a field's parts, by field
    maybe_summed: dict[str, list[Match]] = field(default_factory=dict)  # only the first is read
    unit_columns: dict[str, int] = field(default_factory=dict)  # each row's unit, by field
    month_column: int | None = None  # where the column of dates holds only the day

    @property
    def missing(self) -> list[Field]:
        given = {*self.matches, self.layout.across if self.years else None}
        given |= {f.name for f in self.layout.fields if f.from_geometry and self.has_geometry}
        needed = () if given & set(self.layout.one_of) or self.years else self.layout.one_of[:1]
        return [
            f
            for f in self.layout.fields
            if (f.required or f.name in needed) and f.name not in given
        ]

    @property
    def score(self) -> float:
        best = [matched[0] for matched in self.matches.values()]
        columns = sum(1 - 0.5 * bool(m.remark) + 0.1 * bool(m.unit) for m in best)
        columns += 0.7 * sum(match.rank[0] == MAPPED for match in best)
        split = bool(self.summed or self.maybe_summed) + (self.month_column is not None)
        return 100 * (not self.missing) + columns + 1.5 * bool(self.years) + 0.3 * split

    @property
    def used(self) -> list[int]:
        columns = [matched[0].column for matched in self.matches.values()]
        columns += [match.column for parts in self.summed.values() for match in parts]
        month = [] if self.month_column is None else [self.month_column]
        return list(dict.fromkeys([*columns, *self.years, *self.unit_columns.values(), *month]))

    @property
    def amounts(self) -> dict[str, list[int]]:
        """The columns that add up down the table, by field: lengths and counts."""
        by_field: dict[str, list[int]] = {
            name: [match.column for match in self.summed.get(name, self.matches[name][:1])]
            for name in ("length_m", "count")
            if name in self.matches
        }
        return {**by_field, self.layout.across or "": list(self.years)} if self.years else by_field

    def label(self, name: str) -> str:
        """Return the header of the column that a field is read from."""
        return self.labels[self.matches[name][0].column]

    @property
    def unused(self) -> list[str]:
        used = set(self.used)
        return [label for index, label in enumerate(self.labels) if label and index not in used]

    @property
    def years_label(self) -> Message:
        """What a sentence calls a cross-table's columns."""
        years = self.years.values()
        return say("fact.range", first=min(years), last=max(years))

    @property
    def has_lengths(self) -> bool:
        names = set(map(normalize, headers("fields.length_m")))
        return any(text in names for label in self.labels for _, text, _, _ in readings(label))

    def column(self, name: str) -> int | None:
        """Return the column with this header, or else the one matched to the field of this name."""
        for same in (str.strip, normalize):
            for index, label in enumerate(self.labels):
                if same(label) == same(name):
                    return index
        return self.matches[name][0].column if name in self.matches else None
