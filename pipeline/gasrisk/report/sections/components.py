"""The failure rates of the stations' components."""

from gasrisk.messages.words import Words
from gasrisk.report.blocks import Block, Method, Paragraph, Section, TableBlock
from gasrisk.report.results import Results
from gasrisk.report.table import figure_column, make_table, text_column
from gasrisk.schemas.component_rates import COMPONENT_RATES


def build(results: Results, words: Words) -> Section:
    """Build the section: the component that fails most, and each one's rate."""
    title, rates = words("components.title"), results[COMPONENT_RATES]
    if rates.empty:
        return Section("components", title, [Paragraph(words("components.unlock"))])
    basis = words("components.basis", failures=rates.failures.sum(), stations=rates.stations.max())
    blocks: list[Block] = []
    rejected = rates.component[rates.exponentiality == "rejected"]
    if len(rejected):
        names = ", ".join(map(words.term, rejected))
        blocks.append(Paragraph(words("components.rejected", names=names), "doubt"))
    blocks.append(_rates_table(results, words))
    blocks.append(Method(words("components.method")))
    pairs = zip(rates.component, rates.rate_per_yr, strict=True)
    for row in rates[rates.failures > 0].nlargest(1, "rate_per_yr").to_dict("records"):
        most = words("components.most", component=row["component"], years=1 / row["rate_per_yr"])
        basis = f"{most} {basis}"
    return Section(
        "components",
        title,
        blocks,
        metrics={f"{component}_per_yr": rate for component, rate in pairs},
        answer=[Paragraph(basis)],
        advice=[Paragraph(words("components.advice"))],
    )


def _rates_table(results: Results, words: Words) -> TableBlock:
    rate = ("rate_per_yr", "lower_per_yr", "upper_per_yr")
    columns = [
        text_column(words("components.name"), words.term, "component"),
        figure_column(words("components.failures"), words.count, "failures"),
        figure_column(words("components.exposure"), words.number, "exposure_unit_yr"),
        figure_column(words("components.rate"), words.estimate, *rate),
        figure_column(words("constancy.column"), words.term, "exponentiality"),
    ]
    caption = words("components.table", level=words.percent(results.params.statistics.confidence))
    if "station_failures" in results.example_parts:
        caption += "\n" + words("constancy.simulated")
    return make_table(caption, results[COMPONENT_RATES], columns, COMPONENT_RATES, essential=True)
