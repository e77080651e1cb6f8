"""When two words, or two identifiers, are the same, however they were typed."""

import re
import unicodedata
from functools import lru_cache

# Letters that look alike are swapped freely on a keyboard with two alphabets.
_ALIKE = str.maketrans("авеёкмнорстухіїґ", "abeekmhopctyxiiг", "'’ʼ`\u00ad\u200b")
_BREAKS = re.compile(
    r"(?<=[a-zа-яії]{2})(?=[A-ZА-ЯІЇ][a-zа-яії])|(?<=[^\W\d])(?=\d)|(?<=\d)(?=[^\W\d])"
)
_STORED_AS_NUMBER = re.compile(r"^(\d+)\.0+$")
_NO_PART_OF_ID = re.compile(r"\b0+(?=\d)|\bno ")
_GAP_BESIDE_LETTER = re.compile(r"(?<!\d) | (?!\d)")


@lru_cache(maxsize=1 << 16)
def normalize(text: str) -> str:
    """Return the words of a text, without case, punctuation or look-alike letters."""
    text = text.replace("№", " no ").replace("#", " no ").replace("Ø", " dia ")
    text = _BREAKS.sub(" ", unicodedata.normalize("NFKC", text))
    return " ".join(re.findall(r"[^\W_]+", text.casefold().translate(_ALIKE)))


def comparable(text: str) -> str:
    """Return a cell without its case and spare spaces. It keeps -1 and 1 apart."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def plain_words(text: str) -> str:
    """Return a text's words in lower case, as the patterns of the vocabulary expect them."""
    apart = re.sub(r"(?<=[a-zа-я])(?=[A-ZА-Я])", " ", text)
    return " ".join(re.findall(r"[^\W_]+", comparable(apart)))


def id_words(identifier: str) -> list[str]:
    """Return the words and numbers of an identifier, without `№` and leading zeros."""
    whole = _STORED_AS_NUMBER.sub(r"\1", identifier.strip())
    return _NO_PART_OF_ID.sub("", normalize(whole)).split()


def id_key(identifier: str) -> str:
    """Return what two spellings of one identifier have in common.

    `P-007` is `p7`, `7.0` is `7`, and a Cyrillic `К-1` is a Latin one; but `1-2` is not `12`.
    """
    return _GAP_BESIDE_LETTER.sub("", " ".join(id_words(identifier)))
