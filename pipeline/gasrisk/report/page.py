"""The one HTML page."""

from collections.abc import Sequence
from importlib.resources import files

from jinja2 import Environment

from gasrisk.report.blocks import Section
from gasrisk.report.results import Results
from gasrisk.report.sections import changes, forecast, leaks, network, station, transmission
from gasrisk.report.words import Words

_SECTIONS = (changes, station, leaks, forecast, network, transmission)


def build_sections(results: Results, words: Words) -> list[Section]:
    return [module.build(results, words) for module in _SECTIONS]


def render_page(sections: Sequence[Section], words: Words) -> str:
    source = (files("gasrisk.report") / "page.html").read_text(encoding="utf-8")
    return Environment(autoescape=True).from_string(source).render(sections=sections, words=words)
