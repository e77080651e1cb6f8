"""The forecast section. It has no content yet."""

from gasrisk.report.blocks import Section
from gasrisk.report.results import Results
from gasrisk.report.words import Words


def build(results: Results, words: Words) -> Section:
    return Section("forecast", "forecast", [])
