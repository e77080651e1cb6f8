"""Which way the leak rate is going, and each step to the rate that the risk models take."""

from collections.abc import Iterator, Mapping
from typing import Any

from gasrisk.messages.words import Words
from gasrisk.report.blocks import Block, Finding, Heading, Paragraph
from gasrisk.report.results import Results
from gasrisk.report.table import figure_column, make_table, text_column
from gasrisk.schemas.curves import LEAK_RATE_STEPS
from gasrisk.schemas.rates import LEAK_LEVEL, TRENDS_FOLLOWED

RATE_FIELDS = ("rate_per_km_yr", "lower_per_km_yr", "upper_per_km_yr")


def trend_findings(results: Results, words: Words) -> Iterator[Finding]:
    """A trend is always on the first screen; a merely possible one is a doubt about the data."""
    for level in results[LEAK_LEVEL].to_dict("records"):
        if level["trend"] in TRENDS_FOLLOWED:
            text = words(
                f"level.{level['trend']}", change=_change(level, words), rate=rate(level, words)
            )
            yield Finding("change", text, "doubt" if level["trend"] == "rising" else "plain", True)
        elif level["trend"] == "possible":
            way = "rising" if level["change_per_yr"] > 0 else "falling"
            yield Finding(
                "trust", words(f"level.maybe_{way}", change=_change(level, words)), "doubt"
            )


def describe(results: Results, words: Words) -> Iterator[Block]:
    steps = results[LEAK_RATE_STEPS].set_index("step")
    if steps.empty:
        return
    level = results[LEAK_LEVEL].to_dict("records")[0]
    sentences = []
    if (factor := steps.factor["unknown_sizes"]) > 1:
        sentences.append(words("level.for_sizes", factor=factor))
    if level["yearly_scatter"]:
        sentences.append(words("level.for_scatter", percent=100 * level["yearly_scatter"]))
    if level["trend"] in TRENDS_FOLLOWED:
        sentences.append(words("level.for_trend", factor=steps.factor["trend"]))
    elif level["trend"] == "possible" or level["yearly_scatter"]:
        sentences.append(words("level.for_doubt"))
    changed = bool(sentences)
    if not changed:
        sentences.append(words("level.untested" if level["trend"] == "untested" else "level.same"))
    elif level["trend"] == "untested":
        sentences.append(words("level.untested"))
    yield Heading(words("level.title"))
    yield Paragraph(" ".join(sentences))
    columns = [
        text_column(words("level.step"), lambda step: words(f"level.{step}"), "step"),
        figure_column(words("level.factor"), lambda factor: words.local(f"{factor:.2f}"), "factor"),
        figure_column(words("leaks.rate"), words.estimate, *RATE_FIELDS),
    ]
    caption = words("level.table", level=words.percent(results.params.statistics.confidence))
    yield make_table(caption, steps.reset_index(), columns, LEAK_RATE_STEPS, essential=changed)


def metrics(results: Results) -> dict[str, Any]:
    return {
        name: level[column]
        for level in results[LEAK_LEVEL].to_dict("records")
        for name, column in (("trend", "trend"), ("next_year_rate_per_km_yr", "rate_per_km_yr"))
    }


def rate(row: Mapping[Any, Any], words: Words) -> str:
    return words.estimate(*(row[field] for field in RATE_FIELDS))


def _change(level: Mapping[Any, Any], words: Words) -> str:
    """The yearly change in its own direction, with its interval."""
    sign = 100 if level["change_per_yr"] > 0 else -100
    low, high = sorted(sign * level[f"change_{end}_per_yr"] for end in ("lower", "upper"))
    values = {"percent": sign * level["change_per_yr"], "low": low, "high": high}
    return words("level.change", **{name: words.number(x, 2) for name, x in values.items()})
