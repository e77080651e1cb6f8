"""Finding a text file's encoding."""

import codecs
import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from gasrisk.intake.files.faults import FileError
from gasrisk.intake.vocabulary.lists import entries
from gasrisk.messages.message import say

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = ("cp1251", "cp1252", "cp866", "koi8-u")
_SAMPLE_BYTES = 20_000
_TRADE_WORDS = frozenset(entries("files.code_page"))
# 108×4, Ø108, 1½ and 43 581 with a no-break space
_NOTATION = re.compile(r"\d ?[х×] ?\d|Ø ?\d|\d ?[¼½¾]|\d\u00a0\d{3}|(?<!\w)№ ?\d")


@dataclass(frozen=True)
class Decoded:
    utf8: bytes
    encoding: str
    guessed: bool = False  # no mark and no known word vouches for it


def decode(data: bytes, setting: str | None) -> Decoded:
    """Return the file as UTF-8. A byte-order mark decides, then the setting, then the content."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), setting)
    encoding, guessed = encoding or _unmarked_utf16(data), False
    if encoding in (None, "utf-8") and _is_utf8(data):
        utf8, encoding = data.removeprefix(codecs.BOM_UTF8), "utf-8"
    else:
        if encoding is None:
            encoding, guessed = _code_page(data)
        try:
            text = data.decode(encoding, "replace" if guessed else "strict")
            utf8 = text.removeprefix("\ufeff").encode()
        except UnicodeError as error:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise FileError(say("error.file_encoding", encoding=encoding, line=line)) from None
    if b"\0" in utf8:
        # Some exports pad a cell with NULs, but a long run of them is a hole in the file.
        if b"\0" * 256 in utf8 or re.search(b"[\x01-\x08]", utf8[:_SAMPLE_BYTES]):
            raise FileError(say("error.file_damaged"))
        utf8 = utf8.replace(b"\0", b"")
    return Decoded(utf8, encoding, guessed)


def _is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    # pyarrow checks the bytes in place, where `decode` would copy them.
    ends = pa.py_buffer(np.array([0, len(data)], np.int64))
    try:
        pa.LargeStringArray.from_buffers(1, ends, pa.py_buffer(data)).validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def _unmarked_utf16(data: bytes) -> str | None:
    # The high byte of a Latin letter is 0, and of a Cyrillic one 4.
    even, odd = (half.count(0) + half.count(4) for half in (data[:2000:2], data[1:2000:2]))
    if 4 * abs(even - odd) <= len(data[:2000]):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _code_page(data: bytes) -> tuple[str, bool]:
    """Return the code page with the most words of the trade, and whether it is a guess."""
    first = int(np.argmax(np.frombuffer(data, np.uint8) > 127))
    lines = data[max(first - 100, 0) : first + 50 * _SAMPLE_BYTES].splitlines()
    sample = b"\n".join(line for line in lines if not line.isascii())[:_SAMPLE_BYTES]

    def known_letters(encoding: str) -> int:
        text = sample.decode(encoding, "replace")
        words = re.findall(r"[^\W\d_]{2,}", text.casefold())
        return sum(len(w) for w in words if w in _TRADE_WORDS) + len(_NOTATION.findall(text))

    # UTF-8 with a few damaged bytes is to be refused, not garbled.
    letters = re.sub(r"[\x00-\x7f]", "", sample.decode(errors="replace"))
    if len(letters) > 3 * letters.count("\ufffd"):
        return "utf-8", False
    scores = {name: known_letters(name) for name in _CODE_PAGES}
    best = [name for name in _CODE_PAGES if scores[name] == max(scores.values())]
    if score := scores[best[0]]:
        return best[0], len(best) > 1 or score < min(12, len(letters) / 5)
    # Cyrillic letters stand together. Accented ones, quotes and dashes stand alone.
    if 2 * len(re.findall(rb"(?<![\x80-\xff])[\x80-\xff](?![\x80-\xff])", sample)) > len(letters):
        return "cp1252", True

    from charset_normalizer import from_bytes

    guess = from_bytes(sample, cp_isolation=[name.replace("-", "_") for name in best]).best()
    return (codecs.lookup(guess.encoding).name if guess else best[0]), True
