"""What the station list's words say of a barrier. A cell is known only if all of it is."""

import re
from collections.abc import Iterable
from typing import Any

import pandas as pd

from gasrisk.intake.stations.failures import components_in, without_part_names
from gasrisk.intake.vocabulary.lists import pattern
from gasrisk.intake.vocabulary.spelling import comparable, normalize, plain_words

_DATE = r"(?:(?:\d\d?[-./]){0,2}(?:19|20)\d\d(?:-\d\d){0,2}|\d\d?[./]\d\d?[./]\d\d)"
_WHEN = re.compile(rf"(?:^|[\s(,])(?:[^\W\d]{{1,2}} )?{_DATE}(?: ?[гр]\b\.?)?(?=$|[\s),.])")
_VARIANT = r"(?![a-zа-яі]{2})[^\W\d]{1,2}|mm|in|dn|мм|ду"  # `to` and `на` are words
_NUMBERS = rf"\d\w*(?:\W+(?:\w*\d\w*|{_VARIANT}))*[\s.)»\"]*"
# Names, and from the first number on only numbers and letters of a variant: `Fisher 289H DN 50`.
_MODEL = re.compile(rf"(?:[^\W\d]+[ .&/-]*\b(?:[^\W\d]+\b[ .&/-]*)*+\w*|[^\W\d]+){_NUMBERS}")
_OUT_OF_USE = ("stations.taken_out", "states.not_in_service", "stations.failed_test")


def _is_fitted(text: str) -> bool | None:
    """Return whether a cell says that a barrier is fitted; None unless all of it is understood."""
    if re.fullmatch(pattern("stations.not_fitted"), comparable(text)):
        return False
    if re.fullmatch(pattern("stations.fitted"), comparable(text)) or is_all_clear(text):
        return True
    undated = _WHEN.sub(" ", " ".join(_without_all_clear(text).split()))
    for fitted, words in ((False, "stations.taken_out"), (True, "stations.in_place")):
        rest, said = re.subn(rf"\b{pattern(words)}\b", " ", undated, flags=re.IGNORECASE)
        rest = rest.strip(" ,;:.()-–—")
        if said:
            return fitted if not rest or _is_model(rest) else None
    return _is_model(undated.strip(" ,()")) or None


def _without_all_clear(text: str) -> str:
    """Return a text without the words that say that a device is in order."""
    return re.sub(rf"\b{pattern('stations.in_order')}\b", " ", text, flags=re.IGNORECASE)


def _is_model(text: str) -> bool:
    """Return whether a text is only a device's model, perhaps with its maker and its size."""
    first, *names = re.findall(r"[^\W\d]+(?=\D*\d)", re.split(r"(?<=\d)", text)[0]) or [""]
    is_sentence = any(name.islower() for name in names) or (first.islower() and bool(names))
    return bool(_MODEL.fullmatch(text)) and not is_sentence and not denies_barrier(text)


def denies_barrier(text: str) -> bool:
    """Return whether any word of a text says that a device is missing or out of use."""
    words = plain_words(re.sub(r"\bNo\.? ?(?=\d)", "", _without_all_clear(text)))
    return bool(re.search(rf"\b(?:{pattern(*_OUT_OF_USE)}|{pattern('states.negation')}\b)", words))


def is_all_clear(text: str) -> bool:
    """Return whether a text says only that a device is in order, and perhaps when."""
    rest = _without_all_clear(text)
    return rest != text and not plain_words(_WHEN.sub(" ", rest))


def said_fitted(column: "pd.Series[Any]") -> "pd.Series[float]":
    """Return 1 where a cell says that the barrier is fitted, 0 where it denies it, or else NaN."""
    texts = column.astype("str")
    said = {text: _is_fitted(text) for text in texts.dropna().unique()}
    # `Seized K-50` looks like a maker's name and a model, until `K-50` stands beside it.
    said |= dict.fromkeys(with_more_words(t for t in said if said[t] and not _says_in_place(t)))
    return texts.map(said).astype(float)


def _says_in_place(text: str) -> bool:
    words = pattern("stations.in_place", "stations.in_order")
    return bool(re.search(rf"\b{words}\b", comparable(text)))


def with_more_words(texts: Iterable[str]) -> list[str]:
    """Return the texts that are another of them with a word of three letters or more added."""
    words = {text: normalize(text).split() for text in texts}
    known = {tuple(each) for each in words.values() if not "".join(each).isdigit()}
    return [
        text
        for text, each in words.items()
        if any(
            tuple(kept) in known and re.search(r"[^\W\d]{3}", " ".join(added))
            for at in range(1, len(each))
            for kept, added in ((each[:at], each[at:]), (each[at:], each[:at]))
        )
    ]


def remarks_on(barrier: str, text: str) -> list[str]:
    """Return the parts of a free text that say more of a barrier than that it is there."""
    items = re.split(r"[,;]|\.\s", text)
    named = [item for item in items if barrier in components_in(item)]
    return [item for item in named if not _only_names(item)]


def _only_names(item: str) -> bool:
    without_models = re.sub(r"\S*\d\S*", " ", _WHEN.sub(" ", _without_all_clear(item)))
    rest = re.sub(rf"\b{pattern('stations.in_place')}\b", " ", without_models, flags=re.IGNORECASE)
    return not without_part_names(rest) and not re.search(r"\s[-–—−0]\s*$", item)
