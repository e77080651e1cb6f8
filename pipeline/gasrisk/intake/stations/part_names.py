"""Which components a text such as `РД и ПЗК` or `filter before the regulator` names."""

import re
from dataclasses import dataclass

from gasrisk.intake.vocabulary.lists import meanings, mentions, normalized
from gasrisk.intake.vocabulary.spelling import normalize
from gasrisk.schemas.terms import COMPONENTS

_NAMES = {normalize(text): group[0] for group in meanings("values.component") for text in group}
_ANY_SHUT_OFF = normalized("stations.any_shut_off")


def _any_of(phrases: frozenset[str]) -> re.Pattern[str]:
    longest_first = sorted(phrases, key=lambda phrase: (-len(phrase), phrase))
    return re.compile(rf"\b(?:{'|'.join(map(re.escape, longest_first))})\b")


_NAME = _any_of(frozenset(_NAMES))
_BESIDE, _ON, _AND = (
    _any_of(normalized(name)) for name in ("stations.beside", "stations.on", "stations.and")
)


@dataclass(frozen=True)
class Parts:
    components: frozenset[str] = frozenset()
    other: bool = False  # it names a part that is no barrier

    def __bool__(self) -> bool:
        return bool(self.components) or self.other

    def __or__(self, more: "Parts") -> "Parts":
        return Parts(self.components | more.components, self.other or more.other)

    @property
    def in_order(self) -> list[str]:
        return [name for name in COMPONENTS if name in self.components]


def parts_named(text: str) -> Parts:
    """Return the parts that a text names; nothing at all where it has no word that is known."""
    parts, cyrillic = Parts(), bool(re.search("[а-яі]", text.lower()))
    for item in re.split(r"[,;+](?![^(]*\))", text):
        # What follows a bracket, a colon or a dash describes the failure, if a part came first.
        head = re.split(r"[(:]|\s[-–—]\s", item)[0]
        parts |= _item(head, cyrillic) or _item(item, cyrillic)
    return parts


def _item(text: str, cyrillic: bool) -> Parts:
    subject = _BESIDE.split(normalize(re.sub("[/&]", " and ", text)))[0]
    parts = Parts()
    for clause in _AND.split(subject):
        parts |= _clause(_ON.split(clause)[0], cyrillic) or _clause(clause, cyrillic)
    return parts


def _clause(text: str, cyrillic: bool) -> Parts:
    names = list(_NAME.finditer(text))
    # Russian and Ukrainian name the part first: `фильтр РД` is a filter.
    subject = text[: names[0].start()] if names and cyrillic else text
    by_hand = mentions(text, "stations.by_hand") and all(name[0] in _ANY_SHUT_OFF for name in names)
    if by_hand or mentions(subject, "stations.other_part") or mentions(text, "stations.heating"):
        return Parts(other=True)
    components = {_NAMES[name[0]] for name in names}
    if len(components) > 1 and mentions(text, "stations.regulator_spelt_out"):
        components.discard("regulator")  # `ПЗК регулятора`, `monitor pilot`
    return Parts(frozenset(components))
