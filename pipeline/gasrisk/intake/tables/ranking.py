"""The columns of a sheet that could hold a field, by what they hold and by their headers."""

from gasrisk.intake.tables.headers.guess import ranked
from gasrisk.intake.tables.profile import Profiles
from gasrisk.intake.values.layout import Field


def ranked_columns(columns: Profiles, target: Field) -> list[str]:
    """Return the headers that could hold the field, the likeliest first.

    The column that it is read from comes first, and those of other fields come last.
    """
    header = columns.sheet.header
    read = [header.label(target.name)] if target.name in header.matches else []
    labels = dict.fromkeys(label for label in header.labels if label and label not in read)
    samples = [profile.sample for profile in map(columns.get, labels) if profile]
    others = [sample.label for sample in ranked(header, target, samples)]
    unused = set(header.unused)
    return read + sorted(others, key=lambda label: label not in unused)
