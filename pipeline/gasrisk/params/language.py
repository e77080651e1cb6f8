"""The language in which to speak to the user of a workspace."""

import codecs
import re
from pathlib import Path
from typing import cast, get_args

from gasrisk.core.errors import Language

_COMMENT = re.compile(r"(^|\s)#.*")
_SETTING = re.compile(r"""\breport["']?\s*:.*?\blanguage["']?\s*:\s*["']?(\w+)""", re.DOTALL)


def decoded(content: bytes) -> str:
    """Decode params.yaml, however Notepad or PowerShell saved it."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", "replace")
    if b"\0" in content[:2]:
        return content.decode("utf-16-be" if content[0] == 0 else "utf-16-le", "replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1251", "replace")


def language_of(root: Path) -> Language:
    """Return ``report.language``, or English where params.yaml does not tell.

    The text is searched, not parsed, so that the faults of a broken file are translated too.
    """
    try:
        text = decoded((root / "params.yaml").read_bytes())
    except OSError:
        return "en"
    languages = _SETTING.findall(_COMMENT.sub("", text))  # a section that was pasted later decides
    return (
        cast(Language, languages[-1]) if languages and languages[-1] in get_args(Language) else "en"
    )
