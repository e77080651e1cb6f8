"""A count in a dated log that may be of something else, as of clamps or customers."""

from collections.abc import Iterator

from gasrisk.core.arrays import Mask
from gasrisk.intake.tables.audit import Audit
from gasrisk.intake.tables.checks.common import (
    by_subject,
)
from gasrisk.intake.tables.matching.labels import MAPPED
from gasrisk.intake.tables.parts import Part
from gasrisk.intake.values import common_words
from gasrisk.intake.vocabulary.spelling import has_stem
from gasrisk.messages.message import say
from gasrisk.messages.notes import Answer


def check_counts(audit: Audit, parts: list[Part]) -> None:
    for header, found in by_subject(parts, _not_one).items():
        part, odd = found[0]
        counted = sum(int(own.weights().sum()) for own, _ in found)
        rows = sum(len(own.frame) for own, _ in found)
        audit.ask(
            "count_in_dated_log",
            part.source.table,
            part.source.file,
            about=header,
            effect=counted / rows,
            answers=[Answer(say("answer.row_is_one_failure"), part.mapping(count=None))],
            rows=audit.sample(part.frame[odd]),
            header=header,
            counted=counted,
            dated=rows,
        )


def _not_one(part: Part) -> Iterator[tuple[str, Mask]]:
    header = part.header
    if "date" not in header.matches or "count" not in header.matches:
        return
    label, is_mapped = header.label("count"), header.matches["count"][0].rank[0] == MAPPED
    odd = part.frame.date.notna().to_numpy() & (part.weights() != 1)
    if odd.any() and not is_mapped and not has_stem(label, common_words.FAILURE_STEMS):
        yield label, odd
