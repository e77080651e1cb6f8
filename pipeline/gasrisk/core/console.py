"""What differs between consoles: the characters that they can show, and how they take a path."""

import codecs
import io
import os
import re
import shlex
import sys
import unicodedata
from pathlib import Path

_POWER = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_ASCII_FORMS = str.maketrans(
    {
        **dict.fromkeys("−–—", "-"),
        **dict.fromkeys("“”«»", '"'),
        "×": "x",
        "÷": "/",
        "·": "*",
        "’": "'",
        "≤": "<=",
        "≥": ">=",
        "≈": "~",
        "Ø": "D",
        "λ": "lambda",
        "θ": "theta",
        "ω": "omega",
        "β": "beta",
        "μ": "mu",
        "→": "->",
        "∞": "inf",
        "\u2060": "",
        "і": "i",
        "І": "I",
    }
)


def tolerate_any_console() -> None:
    """Write UTF-8 to a file or a pipe, and in ASCII what a console lacks: 2×10⁻⁶ as 2x10^-6.

    Python would redirect in the system's code page, which may have no Cyrillic.
    """
    codecs.register_error("gasrisk_plain", _ascii_fallback)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if is_chosen else "utf-8", errors="gasrisk_plain")


def _ascii_fallback(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    power = _POWER.match(error.object, error.start)
    text = f"^{power[0]}" if power else error.object[error.start]
    text = unicodedata.normalize("NFKC", text).translate(_ASCII_FORMS)
    return text.encode(
        "ascii", "backslashreplace"
    ).decode(), power.end() if power else error.start + 1


def typed_folder(text: str) -> Path:
    """Return the path that a command's argument means.

    Windows' shells leave ``~`` to the program, and turn a closing ``\\"`` into a quote mark.
    """
    path = Path(text.removesuffix('"') if sys.platform == "win32" else text)
    return path.expanduser() if path.parts[:1] == ("~",) else path


def quoted(path: Path) -> str:
    """Quote a path as the user's shell needs it. No path on Windows holds a quote mark."""
    if sys.platform != "win32":
        return shlex.quote(str(path))
    return str(path) if re.fullmatch(r"[\w:\\/.-]+", str(path)) else f'"{path}"'
