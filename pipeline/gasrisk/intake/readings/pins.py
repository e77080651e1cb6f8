"""The confirmed readings. Each is pinned to a layout, and serves for every sheet that has it."""

import io
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

from pydantic import Field, ValidationError
from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError

from gasrisk.core.errors import InputError
from gasrisk.core.files import write_if_changed
from gasrisk.intake.readings.reading import SheetReading, same_next_year
from gasrisk.messages.message import say
from gasrisk.params.base import ParamsSection, Share
from gasrisk.params.language import decoded
from gasrisk.store.paths import READINGS_FILE
from gasrisk.store.readings import FORMAT, HEAD

_LEAST_OVERLAP = 0.5  # of the headers of two sheets that have one layout


def layout_of(headers: Iterable[str]) -> frozenset[str]:
    """Return the headers by which a layout is known again. A column's letter is none."""
    return frozenset(same_next_year(h) for h in headers if not re.fullmatch(r"\([A-Z]+\)", h))


class PinnedColumn(ParamsSection):
    field: str | None = None  # None: not used
    unit: str | None = None
    values: dict[str, str | None] | None = None  # each with its meaning. None: not categories


class Pin(ParamsSection):
    """How the sheets of one layout are read."""

    table: str
    sheets: list[str] = Field([])  # those that are read
    unread_sheets: list[str] = Field([])
    left_out: dict[str, Share] = Field({})  # the share of the rows, by reason
    columns: dict[str, PinnedColumn] = Field({})  # by header

    @cached_property
    def headers(self) -> frozenset[str]:
        return layout_of(self.columns)

    def column(self, header: str) -> PinnedColumn | None:
        """Return the column with this header, or else its like of another year."""
        return self.columns.get(header) or self._of_any_year.get(same_next_year(header))

    @cached_property
    def _of_any_year(self) -> dict[str, PinnedColumn]:
        return {same_next_year(header): column for header, column in self.columns.items()}

    def with_earlier(self, earlier: "Pin") -> "Pin":
        """Return this pin with the sheets and values that only an earlier one of its layout has."""
        columns = dict(self.columns)
        for header, column in columns.items():
            before = earlier.column(header) or PinnedColumn()
            if before.field == column.field and before.values and column.values is not None:
                values = before.values | column.values
                columns[header] = column.model_copy(update={"values": values})

        def joined(now: list[str], before: list[str]) -> list[str]:
            seen = {*self.sheets, *self.unread_sheets}
            return [*(name for name in before if name not in seen), *now]

        return Pin(
            table=self.table,
            sheets=joined(self.sheets, earlier.sheets),
            unread_sheets=joined(self.unread_sheets, earlier.unread_sheets),
            left_out={
                reason: max(pin.left_out.get(reason, 0) for pin in (self, earlier))
                for reason in earlier.left_out | self.left_out
            },
            columns=columns,
        )


class _File(ParamsSection):
    format: int = FORMAT
    readings: list[Pin] | None = None


@dataclass(frozen=True)
class Pins:
    all: tuple[Pin, ...] = ()

    @classmethod
    def load(cls, path: Path) -> Self:
        """Read data/readings.yaml. Without the file, nothing is confirmed."""
        if not path.is_file():
            return cls()
        try:
            document = YAML(typ="safe").load(decoded(path.read_bytes()))
            version = document.get("format") if isinstance(document, dict) else None
            if isinstance(version, int) and version > FORMAT:
                raise InputError(say("error.readings_newer", file=READINGS_FILE))
            return cls(tuple(_File.model_validate(document).readings or ()))
        except YAMLError as error:
            mark = getattr(error, "problem_mark", None)
            where = say("reading.on_line", line=str(mark.line + 1 if mark else 1))
        except ValidationError as error:
            steps = (at + 1 if isinstance(at, int) else at for at in error.errors()[0]["loc"])
            where = say("reading.at_key", key=".".join(map(str, steps)) or "readings")
        raise InputError(say("error.readings_unreadable", file=READINGS_FILE, where=where))

    def save(self, path: Path) -> None:
        text, yaml = io.StringIO(), YAML()
        yaml.width = 4096
        yaml.indent(mapping=2, sequence=4, offset=2)
        yaml.dump({"readings": [pin.model_dump(exclude_defaults=True) for pin in self.all]}, text)
        write_if_changed(path, HEAD + text.getvalue())

    def of_table(self, table: str) -> list[Pin]:
        return [pin for pin in self.all if pin.table == table]

    def find(self, table: str, headers: Iterable[str]) -> Pin | None:
        """Return the pin that shares the most of these headers, if it shares at least half."""
        names = layout_of(headers)

        def overlap(pin: Pin) -> float:
            either = names | pin.headers
            return len(names & pin.headers) / len(either) if either else 1

        best = max(self.of_table(table), key=overlap, default=None)
        return best if best and overlap(best) >= _LEAST_OVERLAP else None

    def with_pin(self, pin: Pin) -> "Pins":
        """Return the pins with one more, which takes the place of any that has the same headers."""
        for at, old in enumerate(self.all):
            if (old.table, old.headers) == (pin.table, pin.headers):
                return Pins((*self.all[:at], pin.with_earlier(old), *self.all[at + 1 :]))
        return Pins((*self.all, pin))


def pinned_columns(reading: SheetReading) -> Mapping[str, PinnedColumn]:
    """Return a sheet's columns as a pin keeps them."""
    return {
        column.header: PinnedColumn(
            field=column.field,
            unit=column.unit,
            values=None if column.is_free_text else {c.text: c.meaning for c in column.categories},
        )
        for column in reading.columns
        if not column.is_month
    }
