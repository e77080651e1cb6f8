"""The text of a DBF or a MapInfo table, whose own word on its encoding is often absent or wrong.

GDAL is told to read it as Latin-1, which keeps every byte, and it is decoded here.
"""

import codecs
import re
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from gasrisk.intake.files.encoding import decode
from gasrisk.intake.files.faults import FileError

BYTES = "ISO-8859-1"
# dBASE's language drivers. The Western ones are left out: programs write them whatever the text.
_DBF_DRIVERS = {0x26: "cp866", 0x65: "cp866", 0xC9: "cp1251", 0xC8: "cp1250", 0x64: "cp852"}
_MAPINFO = {"windowscyrillic": "cp1251", "windowslatin2": "cp1250", "windowsturkish": "cp1254"}
_MAPINFO |= {"windowsgreek": "cp1253", "windowsbalticrim": "cp1257", "windowsarabic": "cp1256"}
_MAPINFO |= {"windowshebrew": "cp1255", "windowssimpchinese": "gbk", "windowsjapanese": "cp932"}
_WESTERN = ("cp1252", "iso8859-1")
_SAMPLE = 2000  # values of each column


def of_dbf(header: bytes, cpg: bytes) -> str | None:
    """Return the encoding that a DBF declares, in its .cpg or else in its header."""
    return named(cpg.decode("ascii", "ignore")) or _DBF_DRIVERS.get(header[29])


def named(name: str) -> str | None:
    """Return the encoding that a .cpg or a MapInfo header names, as `1251` or `WindowsCyrillic`."""
    name = re.sub(r"^(ansi|oem|codepage)\s*", "", name.strip().lower())
    name = re.sub(r"^8859[-_]?", "iso8859-", _MAPINFO.get(name, name))
    try:
        "a".encode(name := "utf-8" if name == "65001" else f"cp{name}" if name.isdigit() else name)
    except (LookupError, ValueError):
        return None
    return codecs.lookup(name).name


def decoded(table: Any, setting: str | None, declared: str | None) -> tuple[Any, str]:
    """Return the table with its true text, and the encoding if that is only a guess."""
    columns = {
        at: column.combine_chunks().dictionary_encode()
        for at, column in enumerate(table.columns)
        if pa.types.is_string(column.type)
        and not pc.all(pc.string_is_ascii(column), min_count=0).as_py()
    }
    texts = [*table.column_names]
    for values in (column.dictionary for column in columns.values()):
        texts += values.filter(pc.invert(pc.string_is_ascii(values)))[:_SAMPLE].to_pylist()
    raw = [text.encode(BYTES, "replace") for text in texts if not text.isascii()]
    if not raw:
        return table, ""
    encoding, guessed = (setting, False) if setting else _encoding(raw, declared)

    def true(text: str) -> str:
        # A field's width is in bytes, so its last letter may be cut in half.
        return text.encode(BYTES, "replace").decode(encoding, "replace").rstrip("\ufffd")

    for at, column in columns.items():
        values = pa.array(list(map(true, column.dictionary.to_pylist())), pa.string())
        table = table.set_column(at, table.column_names[at], values.take(column.indices))
    return table.rename_columns(list(map(true, table.column_names))), encoding * guessed


def _encoding(raw: list[bytes], declared: str | None) -> tuple[str, bool]:
    as_utf8 = [text.decode(errors="replace").removesuffix("\ufffd") for text in raw]
    if 2 * sum("\ufffd" not in text and not text.isascii() for text in as_utf8) > len(raw):
        return "utf-8", False
    try:
        detected = decode(b"\n".join(raw), None)
    except FileError:
        return declared or "cp1252", True
    if not detected.guessed:  # the words of the trade outweigh a label
        western = declared not in (None, "utf-8") and detected.encoding in _WESTERN
        return declared if declared and western else detected.encoding, False
    if declared in (None, "utf-8") or (declared in _WESTERN and detected.encoding not in _WESTERN):
        return detected.encoding, True
    return declared or detected.encoding, False
