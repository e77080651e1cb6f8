"""The map as one file: its content, our scripts, and Leaflet from the installed package."""

import base64
import hashlib
from importlib.resources import files
from pathlib import Path

import orjson
from xstatic.pkg import leaflet

from gasrisk.messages.words import Words
from gasrisk.report.front import example_notice, periods
from gasrisk.report.map.content import Content
from gasrisk.report.results import Results
from gasrisk.report.template import html_template

_SCRIPTS = ("styles.js", "draw.js", "find.js", "page.js")
_DRAWN_PARTS = {"district", "network", "transmission"}  # of the example


def render_map(content: Content, results: Results, words: Words) -> str:
    scripts, styles = [], [_own("page.css")]
    if content.places:
        # Its opening comment is its copyright notice. The last line would ask for another file.
        library = _leaflet("leaflet.js").partition("//# sourceMappingURL")[0]
        scripts = [library, "\n".join(map(_own, _SCRIPTS))]
        styles.insert(0, _leaflet("leaflet.css"))
    return html_template(_own("page.html")).render(
        words=words,
        content=content,
        # With no "<" in it, no name can end the element that holds it.
        data=orjson.dumps(content).decode().replace("<", "\\u003c"),
        scripts=scripts,
        allowed=" ".join(map(_hash, scripts)) or "'none'",
        styles=styles,
        periods=periods(results, words),
        example=example_notice(results, words) if results.example_parts & _DRAWN_PARTS else "",
    )


def _own(name: str) -> str:
    return (files("gasrisk.report.map") / name).read_text(encoding="utf-8")


def _leaflet(name: str) -> str:
    return Path(leaflet.BASE_DIR, name).read_text(encoding="utf-8")


def _hash(script: str) -> str:
    """How a Content-Security-Policy names the one script that may run."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"
