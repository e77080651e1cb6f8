"""Leak rates and the fitted curve."""

from gasrisk.report import plot
from gasrisk.report.blocks import Grid, Section
from gasrisk.report.results import Results
from gasrisk.report.words import Words
from gasrisk.schemas.rates import LEAK_RATES


def build(results: Results, words: Words) -> Section:
    rates = results[LEAK_RATES]
    axes = plot.start(words("leaks.diameter"), words("leaks.rate"))
    axes.plot(rates.mean_diameter_mm, rates.rate_per_km_yr, "o", color=plot.COLOURS[0])
    rows = [
        [r["size"], words.estimate(r["rate_per_km_yr"], r["lower_per_km_yr"], r["upper_per_km_yr"])]
        for r in rates.to_dict("records")
    ]
    title, headers = words("leaks.title"), [words("leaks.diameter"), words("leaks.rate")]
    blocks = (plot.finish(axes, title), Grid(title, headers, rows, LEAK_RATES.name))
    return Section("leaks", title, blocks, metrics={"leaks": int(rates.leaks.sum())})
