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
    """Return whether the file is a text, a picture or a README, by its name."""
    return path.suffix.lower() in (*_TEXTS, *_OTHERS) or path.stem.lower() == "readme"


def is_word_file(path: Path) -> bool:
    """Return whether the file is a word processor's, and no README."""
    return path.suffix.lower() in _TEXTS and path.stem.lower() != "readme"


def may_hold_records(path: Path) -> bool:
    """Return whether it is a Word file with a table, or a document named as a log or a year."""
    if is_word_file(path) and _may_have_table(path):
        return True
    is_paged = is_word_file(path) or path.suffix.lower() in (".pdf", ".djvu")
    return is_paged and bool(_NAMED_AS_RECORDS.search(path.stem))


def _may_have_table(path: Path) -> bool:
    """Return whether a Word file has a table; True also where its format does not let us look."""
    try:
        with zipfile.ZipFile(path) as archive:
            name = "content.xml" if path.suffix.lower() == ".odt" else "word/document.xml"
            with archive.open(name) as text:
                return bool(re.search(rb":(tbl|table)[ >]", text.read(1 << 24)))
    except Exception:  # any damage, as well as the formats that are no archive
        return True
