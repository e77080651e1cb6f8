"""A setting that names nothing in the files must not pass as if it had worked."""

from difflib import get_close_matches

from gasrisk.core.errors import InputError
from gasrisk.intake.files.faults import listed
from gasrisk.intake.tables.audit import Audit
from gasrisk.intake.tables.parts import Part
from gasrisk.intake.values.layout import Layout
from gasrisk.intake.values.units import unit_of
from gasrisk.intake.vocabulary.spelling import comparable
from gasrisk.messages.message import Message, say
from gasrisk.messages.notes import warning
from gasrisk.params.intake import TableSettings


def check_names(layout: Layout, settings: TableSettings) -> None:
    valid = {
        "columns": [field.name for field in layout.fields],
        "units": [field.name for field in layout.fields if unit_of(field)],
        "values": [field.name for field in layout.fields if field.kind in ("id", "word")],
    }
    for own in (settings, *settings.files.values()):
        for setting, names in valid.items():
            for name in getattr(own, setting):
                if name not in names:
                    key, hint = f"{layout.name}.{setting}", _nearest(name, names)
                    raise InputError(say("error.intake_no_field", key=key, name=name, hint=hint))


def check_used(audit: Audit, layout: Layout, settings: TableSettings, parts: list[Part]) -> None:
    names = [part.source.file.rpartition("/")[2] for part in parts]
    for pattern in settings.files:
        if not any(settings.fits(name, pattern) for name in names):
            key, hint = f"{layout.name}.files", _nearest(pattern, names)
            raise InputError(say("error.intake_no_file", key=key, pattern=pattern, hint=hint))
    lacking: dict[tuple[str, str], list[Part]] = {}
    present: set[tuple[str, str]] = set()
    kept: dict[tuple[str, str], list[str]] = {}
    for part, name in zip(parts, names, strict=True):
        own = settings.for_file(name)
        summed = [label for labels in own.sum_columns.values() for label in labels]
        headers = {
            "keep": own.keep,
            "drop": own.drop,
            "fill_down": own.fill_down,
            "sum_columns": summed,
        }
        for setting, labels in {"columns": filter(None, own.columns.values()), **headers}.items():
            for label in labels:
                if part.header.column(label) is None:
                    lacking.setdefault((setting, label), []).append(part)
                else:
                    present.add((setting, label))
        kept |= {("keep", label): values for label, values in own.keep.items()}
        kept |= {("drop", label): values for label, values in own.drop.items()}
    for (setting, label), without in lacking.items():
        files = listed(part.source.title for part in without)
        if (setting, label) not in present:
            key, hint = f"{layout.name}.{setting}", _nearest(label, without[0].header.labels)
            raise InputError(
                say("error.intake_no_column", key=key, files=files, header=label, hint=hint)
            )
        if setting in ("keep", "drop"):
            audit.notes.append(warning("filter_not_applied", header=label, files=files))
    _check_values(audit, layout, kept, bool(parts[0].header.layout.signature))


def _check_values(
    audit: Audit, layout: Layout, filters: dict[tuple[str, str], list[str]], published: bool
) -> None:
    for (setting, label), values in filters.items():
        seen = audit.filter_values[layout.name, label]
        unseen = [value for value in values if comparable(value) not in seen]
        about = {"table": layout.name, "values": listed(unseen), "header": label}
        # An operator may well have had no incident.
        if setting == "keep" and unseen == values and not published:
            holds = listed(seen.values(), 20)
            raise InputError(say("error.intake_keeps_nothing", seen=holds, **about))
        if unseen:
            holds = listed(seen.values(), 10)
            audit.notes.append(warning("filter_value_unseen", **about, seen=holds))


def _nearest(name: str, valid: list[str]) -> Message:
    if near := get_close_matches(name, valid, n=1):
        return say("fault.did_you_mean", name=near[0])
    return say("fault.there_are", names=listed(valid, 60))
