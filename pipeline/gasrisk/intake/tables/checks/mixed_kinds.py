"""Service lines among mains in the log or in the inventory, and not in the other."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from gasrisk.core.arrays import Mask
from gasrisk.intake.files.faults import listed
from gasrisk.intake.tables.audit import Audit, Source
from gasrisk.intake.tables.checks.common import (
    MOST,
    by_subject,
    dropping,
    share_of,
)
from gasrisk.intake.tables.parts import Part
from gasrisk.intake.values import common_words, state_words
from gasrisk.intake.vocabulary.spelling import comparable, has_stem
from gasrisk.messages.message import say
from gasrisk.messages.notes import Answer, Question

_MOST_VALUES = 20
_STREET = "rd., road., street., ave., avenue., lane., ул., вул."


@dataclass(frozen=True)
class Mixture:
    """Kept until both tables are read, without the rows, which may be millions."""

    source: Source
    header: str
    services: list[str]
    share: float
    rows: list[str]


def mixture_in(audit: Audit, parts: list[Part]) -> Mixture | None:
    for header, found in by_subject(
        [p for p in parts if not p.header.layout.signature], _services
    ).items():
        part, (rows, _) = found[0]
        values = list(dict.fromkeys(value for _, (_, own) in found for value in own))
        share = share_of(parts, ((own, mask) for own, (mask, _) in found))
        sample = audit.sample(part.frame[rows], part.header.column(header))
        return Mixture(part.source, header, values, share, sample)
    return None


def check_mixed_kinds(audit: Audit, mixtures: list[Mixture]) -> None:
    """With services in both tables, or a column that was compared between them, all is said."""
    tables = {mixture.source.table for mixture in mixtures}
    if len(tables) != 1:
        return
    mixture, table = mixtures[0], mixtures[0].source.table
    questions = [note for note in audit.notes if isinstance(note, Question)]
    confirmed = [name for own in audit.settings.values() for name in own.confirmed]
    if any(mixture.header in question.values.values() for question in questions) or any(
        name.endswith(f": {mixture.header}") for name in confirmed
    ):
        return
    drop = {"intake": {table: {"drop": {mixture.header: mixture.services}}}}
    audit.ask(
        "mixed_kinds",
        table,
        mixture.source.file,
        about=mixture.header,
        effect=1 - mixture.share,
        answers=[Answer(dropping(say("answer.only_mains"), mixture.share), drop)],
        confirm_first=mixture.share > MOST,
        rows=mixture.rows,
        header=mixture.header,
        values=listed(mixture.services),
        percent=100 * mixture.share,
    )


def _services(part: Part) -> Iterator[tuple[str, tuple[Mask, list[str]]]]:
    for label, column in part.unused_columns(_MOST_VALUES).items():
        stems = "address, street, crew, team, адрес, улиц, бригад, вулиц"
        if has_stem(label, f"{stems}, {common_words.REMARK_STEMS}"):
            continue
        values = [value for value in column.cat.categories if len(value.split()) <= 3]
        values = [value for value in values if not has_stem(value, _STREET)]
        services, mains = (
            [value for value in values if re.search(rf"\b({pattern})", comparable(value))]
            for pattern in (state_words.SERVICE, state_words.MAIN)
        )
        services = [value for value in services if value not in mains]
        rows = column.isin(services).to_numpy()
        if rows.any() and column.isin(mains).any():
            yield label, (rows, services)
