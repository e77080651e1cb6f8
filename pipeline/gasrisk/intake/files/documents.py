"""Documents and pictures, which are not read."""

import re
import zipfile
from pathlib import Path

from gasrisk.intake.vocabulary.lists import pattern

_TEXTS = (".doc", ".docx", ".docm", ".odt", ".rtf")
_OTHERS = (".pdf", ".djvu", ".md", ".jpg", ".jpeg", ".png", ".tif", ".tiff")
_NAMED_AS_RECORDS = re.compile(
    rf"(?<!\d)(19|20)\d\d(?!\d)|{pattern('files.records')}", re.IGNORECASE
)


def is_document(path: Path) -> bool:
    return path.suffix.lower() in (*_TEXTS, *_OTHERS) or path.stem.lower() == "readme"


def is_word_file(path: Path) -> bool:
    return path.suffix.lower() in _TEXTS and path.stem.lower() != "readme"


def may_hold_records(path: Path) -> bool:
    """A Word file with a table in it, or a PDF or a Word file named for a year or as a log."""
    if is_word_file(path) and _may_have_table(path):
        return True
    is_paged = is_word_file(path) or path.suffix.lower() in (".pdf", ".djvu")
    return is_paged and bool(_NAMED_AS_RECORDS.search(path.stem))


def _may_have_table(path: Path) -> bool:
    """True also where the format does not let us look."""
    try:
        with zipfile.ZipFile(path) as archive:
            name = "content.xml" if path.suffix.lower() == ".odt" else "word/document.xml"
            with archive.open(name) as text:
                return bool(re.search(rb":(tbl|table)[ >]", text.read(1 << 24)))
    except Exception:  # any damage, as well as the formats that are no archive
        return True
