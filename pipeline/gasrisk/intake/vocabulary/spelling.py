"""Comparing words however they were typed."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

# Letters that look alike are swapped freely on a keyboard with two alphabets.
_ALIKE = str.maketrans("авеёкмнорстухіїґ", "abeekmhopctyxiiг", "'’ʼ`\u00ad\u200b")
_BREAKS = re.compile(
    r"(?<=[a-zа-яії]{2})(?=[A-ZА-ЯІЇ][a-zа-яії])|(?<=[^\W\d])(?=\d)|(?<=\d)(?=[^\W\d])"
)


@lru_cache(maxsize=1 << 16)
def normalize(text: str) -> str:
    """The words of a text, without case, punctuation or look-alike letters."""
    text = text.replace("№", " no ").replace("#", " no ").replace("Ø", " dia ")
    text = _BREAKS.sub(" ", unicodedata.normalize("NFKC", text))
    return " ".join(re.findall(r"[^\W_]+", text.casefold().translate(_ALIKE)))


def comparable(text: str) -> str:
    """A cell without its case and spare spaces. Unlike a key, it keeps -1 and 1 apart."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def keys(spellings: str) -> frozenset[str]:
    return frozenset(map(normalize, split(spellings)))


def split(spellings: str) -> tuple[str, ...]:
    """The items of a list written with commas."""
    return tuple(item.strip() for item in spellings.split(","))


def loose_identifier(name: str) -> str:
    """What is left of an identifier without case, punctuation and leading zeros."""
    return re.sub(r"\b0+(?=\d)|\bno ", "", normalize(name))


def spellings(*groups: str) -> tuple[tuple[str, ...], ...]:
    return tuple(map(split, groups))


def has_stem(text: str, stems: str | Iterable[str]) -> bool:
    """Whether a word of the text starts with one of the stems. One that ends in `.` is a word."""
    starts = _starts(stems if isinstance(stems, str) else tuple(stems))
    return bool(starts and starts.search(f" {normalize(text)} "))


@lru_cache(maxsize=1 << 10)
def _starts(stems: str | tuple[str, ...]) -> re.Pattern[str] | None:
    listed = split(stems) if isinstance(stems, str) else stems
    starts = [f" {normalize(stem)}{' ' * stem.endswith('.')}" for stem in listed]
    return re.compile("|".join(starts)) if starts else None
