"""Reading a sheet as its layout was confirmed, wherever today's guess is another."""

from collections.abc import Callable, Iterator
from contextlib import suppress

from gasrisk.intake.files.faults import FileError
from gasrisk.intake.files.sheet import Sheet
from gasrisk.intake.readings.pins import Pin, Pins
from gasrisk.intake.tables.describe import fields_at, headers_of, is_month
from gasrisk.intake.tables.headers.header import Header
from gasrisk.intake.tables.sheet_choice import Headed, NoTableError
from gasrisk.intake.values.columns import meanings_of
from gasrisk.intake.values.layout import Layout
from gasrisk.params.intake import FileSettings, TableSettings

Choose = Callable[[TableSettings], list[Headed]]  # finds a file's sheets and their headers


def confirmed_choice(
    choose: Choose, layout: Layout, settings: TableSettings, pins: Pins
) -> Iterator[tuple[Sheet, Header, TableSettings]]:
    """Yield each sheet to read, with its header and the settings that it is read with."""
    try:
        chosen = choose(settings)
    except NoTableError:
        if not (found := _by_any_pin(choose, layout, settings, pins)):
            raise
        chosen, settings = found
    for sheet, header in chosen:
        own = _as_confirmed(header, pins, settings)
        if own.columns != settings.columns:
            header = next((new for same, new in choose(own) if same.name == sheet.name), header)
        yield sheet, header, own


def _by_any_pin(
    choose: Choose, layout: Layout, settings: TableSettings, pins: Pins
) -> tuple[list[Headed], TableSettings] | None:
    """Return the sheets that a pin's own headers find, where no word of ours finds any."""
    for pin in pins.of_table(layout.name):
        whole = _with_whole_pin(pin, layout, settings)
        with suppress(FileError):
            chosen = choose(whole)
            if any(_pin_of(header, pins) is pin for _, header in chosen):
                return chosen, whole
    return None


def _pin_of(header: Header, pins: Pins) -> Pin | None:
    """Return the confirmed reading of this header's layout, if it has one."""
    names = [name for at, name in enumerate(headers_of(header)) if not is_month(header, at)]
    return pins.find(header.layout.name, names)


def _as_confirmed(header: Header, pins: Pins, settings: TableSettings) -> TableSettings:
    """Return the settings, with what else it takes to read a sheet as it was confirmed.

    Only the differences are added, because a column that the settings name raises no question,
    and confirming a reading answers none.
    """
    pin = None if header.layout.is_public_format else _pin_of(header, pins)
    if pin is None:
        return settings
    columns = dict(_other_columns(header, pin))
    units = {c.field: c.unit for c in pin.columns.values() if c.unit and columns.get(c.field or "")}
    values = dict(_other_meanings(header.layout, pin))
    return _under(settings, FileSettings(columns=columns, units=units, values=values))


def _with_whole_pin(pin: Pin, layout: Layout, settings: TableSettings) -> TableSettings:
    """Return the settings with every column of a pin named, for a header that is not found."""
    read = {c.field: (h, c.unit) for h, c in pin.columns.items() if layout.field(c.field or "")}
    columns = {name: header for name, (header, _) in read.items()}
    units = {name: unit for name, (_, unit) in read.items() if unit}
    return _under(settings, FileSettings(columns=columns, units=units))


def _under(settings: TableSettings, pinned: FileSettings) -> TableSettings:
    """Return the settings, with the pinned lines on everything of which they say nothing."""
    taken = set(settings.columns.values()) - {None}
    columns = {
        name: header
        for name, header in pinned.columns.items()
        if header not in taken and name not in settings.sum_columns
    }
    units = {name: unit for name, unit in pinned.units.items() if name not in settings.columns}
    values = {
        name: pinned.values.get(name, {}) | settings.values.get(name, {})
        for name in (*pinned.values, *settings.values)
    }
    update = {"columns": columns | settings.columns, "units": units | settings.units}
    return settings.model_copy(update={**update, "values": values})


def _other_columns(header: Header, pin: Pin) -> Iterator[tuple[str, str | None]]:
    """Yield each field that is now read from another column than the confirmed one, with that."""
    names = headers_of(header)
    known = {at: column for at, name in enumerate(names) if (column := pin.column(name))}
    for target in header.layout.fields:
        name = target.name
        was = [at for at, column in known.items() if name in (column.field or "").split(", ")]
        now = [at for at in range(len(names)) if name in fields_at(header, at)]
        if len(was) == 1 and was[0] not in now and header.labels[was[0]] == names[was[0]]:
            yield name, names[was[0]]
        elif not was and name in header.matches and set(now) <= set(known):
            yield name, None


def _other_meanings(layout: Layout, pin: Pin) -> Iterator[tuple[str, dict[str, str]]]:
    """Yield each field's values that the vocabulary now takes otherwise, with what they meant."""
    for column in pin.columns.values():
        target = layout.field(column.field or "")
        if target and target.has_categories and column.values:
            now = meanings_of(target, column.values, {})
            other = {text: was for text, was in column.values.items() if was and was != now[text]}
            if other:
                yield target.name, other
