"""The tables of the transmission section."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from gasrisk.messages.text import shortened
from gasrisk.messages.words import Words
from gasrisk.report.blocks import Grid
from gasrisk.report.table import TableColumn, figure_column, make_table, text_column
from gasrisk.schemas import transmission as schemas

Row = Mapping[Any, Any]
_TOP, _NAME_LETTERS = 10, 60


def lines(summary: pd.DataFrame, currency: str, words: Words) -> Grid:
    def source(name: str) -> str:
        return words(f"transmission.source_{name}")

    columns = [
        text_column(words("transmission.line"), short_name, "pipeline"),
        text_column(words("transmission.rate_from"), source, "rate_source"),
        _range_column(words("transmission.rate"), "rupture_rate{}_per_km_yr", words),
        figure_column(words("transmission.length"), words.number, "length_km"),
        figure_column(words("transmission.impact_radius"), words.count, "impact_radius_m"),
        figure_column(words("transmission.contour"), words.count, "contour_m"),
        *_total_columns(currency, words),
    ]
    caption, source_table = words("transmission.lines_caption"), schemas.TRANSMISSION_SUMMARY
    return make_table(
        caption, summary.head(_TOP), columns, source_table, total_rows=len(summary), essential=True
    )


def criterion(summary: pd.DataFrame, words: Words) -> Grid:
    """The lines that have an F-N curve, the nearest to the criterion first."""
    rows = summary.dropna(subset="fn_position")
    top = rows.sort_values("fn_criterion_ratio", ascending=False, kind="stable").head(_TOP)

    def position(name: str) -> str:
        return words(f"transmission.fn_{name}")

    columns = [
        text_column(words("transmission.line"), short_name, "pipeline"),
        text_column(words("transmission.fn_position"), position, "fn_position"),
        _range_column(words("transmission.fn_ratio"), "fn_criterion_ratio{}", words),
    ]
    caption = words("transmission.criterion_caption")
    return make_table(
        caption, top, columns, schemas.TRANSMISSION_SUMMARY, total_rows=len(rows), essential=True
    )


def receptors(frame: pd.DataFrame, words: Words) -> Grid:
    def marked(name: str, in_doubt: bool, above_limit: bool) -> str:
        if not (in_doubt or above_limit):
            return short_name(name)
        mark = words("transmission.doubt_mark" if in_doubt else "transmission.above_mark")
        return f"{short_name(name)} ({mark})"

    columns = [
        text_column(words("transmission.receptor"), marked, "receptor", "in_doubt", "above_limit")
    ]
    if frame.pipeline.nunique() > 1:
        columns.append(text_column(words("transmission.line"), short_name, "pipeline"))
    risk_ends = ("risk_lower_per_yr", "risk_upper_per_yr")
    columns += [
        figure_column(words("transmission.chainage"), lambda km: words.local(f"{km:,.2f}"), "km"),
        figure_column(words("transmission.distance"), lambda m: words.count(abs(m)), "offset_m"),
        figure_column(words("transmission.people"), lambda n: words.local(f"{n:,g}"), "people"),
        figure_column(words("transmission.risk"), words.chance, "risk_per_yr"),
        figure_column(words("transmission.risk_range"), partial(_range, words=words), *risk_ends),
        figure_column(words("transmission.deaths"), partial(yearly, words=words), "deaths_per_yr"),
    ]
    caption, top = words("transmission.receptors_caption"), frame.head(_TOP)
    return make_table(
        caption, top, columns, schemas.TRANSMISSION_RECEPTORS, total_rows=len(frame), essential=True
    )


def kilometres(frame: pd.DataFrame, currency: str, words: Words) -> Grid:
    several = frame.pipeline.nunique() > 1

    def kilometre(line: str, from_km: float, to_km: float) -> str:
        return (f"{short_name(line)}, " if several else "") + span(from_km, to_km, words)

    drivers = ("main_receptor", "main_feature", "main_feature_name", "fire_ratio", "main_loss")
    columns = [
        text_column(words("transmission.kilometre"), kilometre, "pipeline", "from_km", "to_km"),
        text_column(words("transmission.drivers"), partial(_drivers, words=words), *drivers),
        *_total_columns(currency, words),
    ]
    caption, top = words("transmission.kilometres_caption"), frame.head(_TOP)
    return make_table(caption, top, columns, schemas.TRANSMISSION_KILOMETRES, total_rows=len(frame))


def losses(totals: pd.DataFrame, with_buildings: bool, currency: str, words: Words) -> Grid:
    def name(item: str) -> str:
        return words("transmission.total" if item == schemas.TOTAL else f"transmission.item_{item}")

    def price(item: str, is_placeholder: bool) -> str:
        return words("transmission.placeholder") if is_placeholder and item != schemas.TOTAL else ""

    def loss(item: str, loss_per_yr: float) -> str:
        if item == "buildings" and not with_buildings:
            return words("transmission.not_assessed")
        return words.number(loss_per_yr, 2)

    columns = [
        text_column(words("transmission.item"), name, "item"),
        text_column(words("transmission.price"), price, "item", "placeholder_price"),
        figure_column(words("transmission.loss", currency=currency), loss, "item", "loss_per_yr"),
    ]
    caption = words("transmission.losses_caption")
    return make_table(caption, totals, columns, schemas.TRANSMISSION_LOSSES)


def yearly(deaths_per_yr: float, words: Words) -> str:
    if pd.isna(deaths_per_yr):
        return words("transmission.not_assessed")
    zero = words.chance(0)
    return zero if words.chance(deaths_per_yr) == zero else words.number(deaths_per_yr, 2)


def _range(lower: float, upper: float, words: Words) -> str:
    if words.chance(upper) == words.chance(0):
        return words.chance(0)
    return f"{words.number(lower, 2)} – {words.number(upper, 2)}"


def _range_column(heading: str, pattern: str, words: Words) -> TableColumn:
    """Declare a column of values with their ranges. ``pattern`` has a place for ``_lower``."""

    def with_range(value: float, lower: float, upper: float) -> str:
        text = words.number(value, 2)
        return f"{text} ({_range(lower, upper, words)})" if lower < upper else text

    return figure_column(heading, with_range, *map(pattern.format, ("", "_lower", "_upper")))


def span(from_km: float, to_km: float, words: Words) -> str:
    return "–".join(words.local(f"{round(km, 2):g}") for km in (from_km, to_km))


def _drivers(
    receptor: str | None,
    feature: str | None,
    feature_name: str | None,
    fire_ratio: float,
    loss: str | None,
    words: Words,
) -> str:
    phrases: list[str] = []
    if pd.notna(receptor):
        phrases.append(words("transmission.driver_people", receptor=short_name(receptor)))
    if pd.notna(feature):
        named = short_name(words.term(f"feature_{feature}").removeprefix("feature_"))
        if pd.notna(feature_name):
            named += f" ({short_name(feature_name)})"
        ratio = words.number(fire_ratio, 2)
        phrases.append(words("transmission.driver_fires", ratio=ratio, feature=named))
    if pd.notna(loss):
        item = words(f"transmission.item_{loss}").lower()
        phrases.append(words("transmission.driver_loss", item=item))
    return "; ".join(phrases)


def _total_columns(currency: str, words: Words) -> list[TableColumn]:
    two_digits = partial(words.number, digits=2)
    return [
        figure_column(words("transmission.ruptures"), two_digits, "ruptures_per_yr"),
        figure_column(words("transmission.deaths"), partial(yearly, words=words), "deaths_per_yr"),
        figure_column(words("transmission.loss", currency=currency), two_digits, "loss_per_yr"),
    ]


def short_name(text: str) -> str:
    return shortened(text, _NAME_LETTERS)
