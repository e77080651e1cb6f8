"""What the station list's words say of a barrier. A cell is known only if all of it is."""

import re
from collections.abc import Iterable
from typing import Any

import pandas as pd

from gasrisk.intake.stations.failures import clauses, components_in, without_part_names
from gasrisk.intake.vocabulary.lists import pattern
from gasrisk.intake.vocabulary.spelling import comparable, normalize, plain_words

_DATE = r"(?:(?:Q[1-4] )?(?:\d\d?[-./]){0,2}(?:19|20)\d\d(?:-\d\d){0,2}|\d\d?[./]\d\d?[./]\d\d)"
_WHEN = re.compile(rf"(?:^|[\s(,])(?:[^\W\d]{{1,2}} )?{_DATE}(?: ?[гр]\b\.?)?(?=$|[\s),.])")
_VARIANT = r"(?<!/)[^\W\d](?!/)|(?i:mm|in|dn|pn|мм|ду|ру)"  # `U/S` and `to` say something else
_NUMBERS = rf"\d\w*(?:[ ,./\"«(-]+(?:\w*\d\w*|{_VARIANT}))*[\s.)»\"]*"
# Names, and from the first number on only numbers and letters of a variant: `Fisher 289H DN 50`.
_MODEL = re.compile(rf"(?:[^\W\d]+[ .&/-]*\b(?:[^\W\d]+\b[ .&/-]*)*+\w*|[^\W\d]+){_NUMBERS}")
_OUT_OF_USE = ("stations.taken_out", "states.not_in_service", "stations.failed_test")
_MAKER = re.compile(rf"\b{pattern('stations.maker')}\b", re.IGNORECASE)
_CROSSES = ("x", "х")
_USUAL_SHARE, _USUAL_ROWS = 0.1, 3


def is_said_fitted(text: str) -> bool | None:
    """Return whether a cell says that a barrier is fitted; None unless all of it is understood."""
    if re.fullmatch(pattern("stations.not_fitted"), comparable(text)):
        return False
    if re.fullmatch(pattern("stations.fitted"), comparable(text)) or is_all_clear(text):
        return True
    undated = _WHEN.sub(" ", " ".join(_without_all_clear(text).split()))
    for fitted, words in ((False, "stations.taken_out"), (True, "stations.in_place")):
        rest, said = re.subn(rf"\b{pattern(words)}\b", " ", undated, flags=re.IGNORECASE)
        rest = re.sub(rf"^{pattern('stations.on')} ", "", rest.strip(" ,;:.()-–—"))
        if said:
            return fitted if not rest or _is_model(rest) else None
    return _is_model(undated.strip(" ,()")) or None


def _without_all_clear(text: str) -> str:
    """Return a text without the words that say that a device is in order."""
    return re.sub(rf"\b{pattern('stations.in_order')}\b", " ", text, flags=re.IGNORECASE)


def _is_model(text: str) -> bool:
    """Return whether a text is only a device's model, perhaps with its maker and its size."""
    if _MAKER.search(text) and re.fullmatch(r"[ A-Z-]{0,6}", _MAKER.sub("", text)):
        return not denies_barrier(text)
    first, *names = re.findall(r"[^\W\d]+(?=\D*\d)", re.split(r"(?<=\d)", text)[0]) or [""]
    is_sentence = any(name.islower() for name in names) or (first.islower() and bool(names))
    has_footnote = re.search("[¹²³⁴]", text)
    return bool(_MODEL.fullmatch(text)) and not (
        is_sentence or has_footnote or denies_barrier(text)
    )


def denies_barrier(text: str) -> bool:
    """Return whether any word of a text says that a device is missing or out of use."""
    words = plain_words(re.sub(r"\bNo\.? ?(?=\d)", "", _without_all_clear(text)))
    return bool(re.search(rf"\b(?:{pattern(*_OUT_OF_USE)}|{pattern('states.negation')}\b)", words))


def header_denies_barrier(header: str) -> bool:
    """Return whether a mark under this header means none, as under `Slam shut removed`."""
    denial = rf"\b{pattern('stations.taken_out')}\b|^{pattern('states.negation')} (?!of )"
    return bool(re.search(denial, plain_words(header)))


def is_all_clear(text: str) -> bool:
    """Return whether a text says only that a device is in order, and perhaps when."""
    rest = _without_all_clear(text)
    return rest != text and not plain_words(_WHEN.sub(" ", rest))


def said_fitted(column: "pd.Series[Any]", barrier: str) -> "pd.Series[float]":
    """Return 1 where a cell says that the barrier is fitted, 0 where it denies it, or else NaN."""
    texts = column.astype("str")
    counts = texts.value_counts()
    said = {text: is_said_fitted(text) for text in counts.index}
    fitted = [text for text in said if said[text]]
    marks = [text for text in fitted if re.fullmatch(pattern("stations.fitted"), comparable(text))]
    crosses = [text for text in marks if comparable(text) in _CROSSES]
    models = [text for text in fitted if text not in marks and not _says_in_place(text)]
    usual = min(counts.max(), max(_USUAL_ROWS, _USUAL_SHARE * len(texts)))
    doubted = [
        *(crosses if crosses != fitted else []),  # beside a tick, a cross means none
        *with_more_words(models),
        # `Order 4412` looks like a maker's name and a model, but few stations have it.
        *(text for text in models if counts[text] < usual and _has_unknown_word(text)),
        *(text for text in models if _is_of_other_barrier(text, barrier)),
    ]
    return texts.map(said | dict.fromkeys(doubted)).astype(float)


def fitted_meanings(barrier: str, texts: list[str]) -> list[str | None]:
    """Return `yes` or `no` for each text, or None where it is not understood."""
    said = said_fitted(pd.Series(texts, dtype="str"), barrier)
    return [{1.0: "yes", 0.0: "no"}.get(each) for each in said]


def _says_in_place(text: str) -> bool:
    words = pattern("stations.in_place", "stations.in_order")
    return bool(re.search(rf"\b{words}\b", comparable(text)))


def _has_unknown_word(model: str) -> bool:
    """Return whether a word stands by itself that is no maker, part or short abbreviation."""
    words = re.findall(r"(?<!\S)[^\W\d]{3,}(?!\S)", _MAKER.sub("", model))
    return any((len(w) > 4 or not w.isupper()) and without_part_names(w) for w in words)


def _is_of_other_barrier(model: str, barrier: str) -> bool:
    named = components_in(model) - {"regulator"}
    return bool(named) and barrier not in named


def with_more_words(texts: Iterable[str]) -> list[str]:
    """Return the texts that are another of them with a word of three letters or more added."""
    words = {text: normalize(_MAKER.sub("", text)).split() for text in texts}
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
    return [
        item
        for item in clauses(text)
        if (barrier in components_in(item) and not only_names(item)) or _denies_all(item)
    ]


def lists_devices(text: str) -> bool:
    """Return whether a text is a list of what a station has, with no word on any device's state."""
    named = components_in(text)
    has_remark = any(remarks_on(name, text) for name in named - {"regulator"})
    return bool(named) and not has_remark and _without_all_clear(text) == text


def _denies_all(item: str) -> bool:
    """Return whether a remark says that a station works with no protection, or on its bypass."""
    if re.search(rf"\b{pattern('stations.on_bypass')}", plain_words(item)):
        return True
    denials = rf"\b{pattern(*_OUT_OF_USE, 'states.negation')}\w*"
    return denies_barrier(item) and names_protection(re.sub(denials, " ", plain_words(item)))


def names_protection(text: str) -> bool:
    """Return whether a text names the barriers in general, and so is not `cathodic protection`."""
    rest, said = re.subn(rf"\b{pattern('stations.protection')}\b", " ", plain_words(text))
    return bool(said) and not re.sub(rf"\b{pattern('stations.beside_protection')}\b| ", "", rest)


def only_names(item: str) -> bool:
    """Return whether a text only names devices, or says that they are there and in order."""
    undated = _WHEN.sub(" ", _without_all_clear(item))
    without_models = re.sub(rf"\S*\d\S*(?: {pattern('stations.pressure_unit')}\b)?", " ", undated)
    rest = re.sub(rf"\b{pattern('stations.in_place')}\b", " ", without_models, flags=re.IGNORECASE)
    return not without_part_names(_MAKER.sub("", rest)) and not re.search(r"\s[-–—−0]\s*$", item)
