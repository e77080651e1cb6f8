"""How the ranking of pipes did on the utility's own past."""

import numpy as np
import pandas as pd

from gasrisk.messages.message import say
from gasrisk.messages.words import Words
from gasrisk.report import plot
from gasrisk.report.blocks import Block, Finding, Grid, Paragraph, Plot, Section, Tone
from gasrisk.report.results import Results
from gasrisk.report.table import figure_column, make_table, text_column
from gasrisk.schemas.pipes import MODEL, PIPE_BACKTEST, PIPE_BACKTEST_SUMMARY


def build(results: Results, words: Words, remark: str) -> Section:
    """``remark`` ends each plot's caption."""
    scores, curves = results[PIPE_BACKTEST_SUMMARY], results[PIPE_BACKTEST]
    if scores.empty:
        unchecked = Paragraph(words("pipes.no_backtest"), "doubt")
        return Section("", "", [unchecked], advice=[Paragraph(words("pipes.advice_unproven"))])
    means = scores[scores.origin.isna()].set_index("method")
    ours, rules = means.loc[[MODEL]].to_dict("records")[0], means.drop(MODEL)
    best_rule = str(rules.captured_share.idxmax())
    caught = words(
        "pipes.caught",
        origins=[str(year) for year in scores.origin.dropna().dt.year.unique()],
        percent=100 * ours["captured_share"],
        rule=say(f"pipe_method.{best_rule}"),
        rule_percent=100 * rules.captured_share.max(),
    )
    if pd.notna(ours["predicted_ratio"]):
        caught += " " + words("pipes.ratio", ratio=ours["predicted_ratio"])
    verdict, text = _verdict(rules.verdict, words)
    tone: Tone = "good" if verdict == "better" else "doubt"
    blocks: list[Block] = [
        Paragraph(text, tone),
        Paragraph(caught),
        _caught_plot(curves, words, remark),
        _tenths_plot(curves[curves.method == MODEL], words, remark),
        _scores(scores, words),
    ]
    findings = [Finding("trust", text, tone)] if verdict in ("worse", "no_better") else []
    metrics = {f"backtest_{n}": ours[n] for n in ("captured_share", "area", "predicted_ratio")}
    advice = Paragraph(words("pipes.advice" if verdict == "better" else "pipes.advice_unproven"))
    return Section(
        "",
        "",
        blocks,
        findings,
        metrics | {"backtest_verdict": verdict},
        advice=[Paragraph(text, tone) if verdict == "worse" else advice],
    )


def _verdict(verdicts: "pd.Series[str]", words: Words) -> tuple[str, str]:
    """The least flattering of the verdicts against the simple rules, and its sentence."""
    for verdict in ("too_few", "worse", "no_better"):
        if rules := [say(f"pipe_method.{name}") for name in verdicts.index[verdicts == verdict]]:
            return verdict, words(f"pipes.{verdict}", rules=rules)
    return "better", words("pipes.better")


def _caught_plot(curves: pd.DataFrame, words: Words, remark: str) -> Plot:
    axes = plot.start(words("pipes.length_renewed"), words("pipes.leaks_caught"))
    axes.plot([0, 100], [0, 100], color=plot.GREY, lw=0.8)
    for (method, own), dash in zip(curves.groupby("method", sort=False), plot.DASHES, strict=False):
        mean = 100 * own.groupby("length_share").captured_share.mean()
        label, width = words(f"pipe_method.{method}"), 2.4 if method == MODEL else 1.3
        axes.plot(100 * mean.index, mean, ls=dash, lw=width, label=label)
    axes.set(xlim=(0, 100), ylim=(0, 102))
    return plot.finish(axes, words("pipes.plot_caught") + remark)


def _tenths_plot(curves: pd.DataFrame, words: Words, remark: str) -> Plot:
    running = curves.groupby("length_share")[["predicted", "observed"]].sum()
    tenths, number = running.iloc[::10].diff().iloc[1:], np.arange(1, 11)
    axes = plot.start(words("pipes.tenth"), words("pipes.leaks_after"))
    axes.bar(number, tenths.predicted, color=plot.PALE, label=words("pipes.predicted"))
    axes.plot(number, tenths.observed, "o", color=plot.COLOURS[2], label=words("pipes.observed"))
    axes.set_xticks(number)
    return plot.finish(axes, words("pipes.plot_tenths") + remark)


def _scores(scores: pd.DataFrame, words: Words) -> Grid:
    def origin(day: pd.Timestamp | None) -> str:
        return words("pipes.mean") if pd.isna(day) else words.date(day)

    def percent(share: float) -> str:
        return words.count(100 * share)

    def ratio(value: float) -> str:
        return "" if pd.isna(value) else words.number(value, 2)

    columns = [
        text_column(words("pipes.origin"), origin, "origin"),
        text_column(words("pipes.ranking"), lambda name: words(f"pipe_method.{name}"), "method"),
        figure_column(words("pipes.later_leaks"), words.count, "leaks"),
        figure_column(words("pipes.on_tenth"), percent, "captured_share"),
        figure_column(words("pipes.area"), percent, "area"),
        figure_column(words("pipes.ratio_on_tenth"), ratio, "predicted_ratio"),
    ]
    return make_table(words("pipes.scores"), scores, columns, PIPE_BACKTEST_SUMMARY)
