"""One line from its features to its nodes, with the harm and the loss at each."""

from dataclasses import dataclass

import numpy as np

from gasrisk.core.arrays import Floats, Integers
from gasrisk.core.estimate import Estimate
from gasrisk.params.transmission import TransmissionParams
from gasrisk.transmission.frequency.line import Line
from gasrisk.transmission.frequency.nodes import LinePieces, make_nodes, step_m, summing_points
from gasrisk.transmission.frequency.segments import Effect, Segments, line_effects, split_line
from gasrisk.transmission.inputs import LineRows
from gasrisk.transmission.physics.footprint import Footprint, footprint
from gasrisk.transmission.physics.rupture import Rupture
from gasrisk.transmission.risk.losses import PRICE_OF, node_losses
from gasrisk.transmission.risk.receptors import Exposure, Receptors, harm_to_receptors
from gasrisk.transmission.risk.societal import DEATHS, AccidentTally
from gasrisk.transmission.risk.summation import Sources


@dataclass(frozen=True)
class LineStudy:
    """One line's segments and nodes, with the deaths and the loss at each node."""

    line: Line
    effects: list[Effect]
    segments: Segments
    footprint: Footprint
    nodes: LinePieces
    kilometre: Integers  # of each node
    deaths_per_yr: Floats  # by node
    losses_per_yr: dict[str, Floats]  # by item and node
    placeholder_items: frozenset[str]  # the items whose loss rests on a placeholder price
    main_receptor: dict[int, int]  # by kilometre: a row of the input table
    deaths_other_probit_per_yr: float
    fn_per_yr: Floats  # at societal.DEATHS
    criterion_ratio: Estimate | None  # of the F-N curve, if the settings give a criterion
    reaches_receptors: bool


def line_footprint(line: Line, params: TransmissionParams) -> Footprint:
    """Return the tables of harm for a rupture of this line."""
    rupture = Rupture(line.diameter_m, line.pressure_pa, params.physics)
    return footprint(rupture, params.heat_probit, params.numerics.negligible_harm)


def study_line(
    line: Line, rows: LineRows, harm: Footprint, receptors: Receptors, params: TransmissionParams
) -> tuple[LineStudy, Exposure]:
    """Split a line into nodes, and sum the harm to the receptors and the loss at each."""
    effects = line_effects(line, rows, params)
    segments = split_line(line, effects, params)
    nodes, near = make_nodes(line, segments, receptors.tree, harm, params.numerics)
    longest_m, crowds = step_m(line, params.numerics), receptors.people
    points = summing_points(line.route, nodes, near, longest_m, receptors.tree, crowds, harm.jets)
    last_km = np.ceil(line.route.length_m / 1000 - 1e-9) - 1
    kilometre = np.minimum(nodes.middle_m // 1000, last_km).astype(np.intp)
    sources = Sources.of(line.route, segments, points, kilometre[points.parent])
    judged = params.fn_criterion.frequency_per_yr is not None
    exposure = harm_to_receptors(receptors, sources, kilometre[points.parent], harm, judged)

    def by_node(values: Floats) -> Floats:
        return np.bincount(points.parent, values, len(kilometre)).astype(float)

    buildings = by_node(exposure.building_loss)
    losses = node_losses(line, segments, nodes, harm, buildings, params)
    own_prices = {
        "buildings": not exposure.building_risk @ receptors.priced_by_default,
        "crossed_pipelines": all("loss" in row for row in rows.features["pipeline_crossings"]),
        "power_lines": all("loss" in row for row in rows.features["power_lines"]),
    }
    placeholders = frozenset(
        item
        for item, price in PRICE_OF.items()
        if getattr(params.prices, price) is None and losses[item].any() and not own_prices.get(item)
    )
    study = LineStudy(
        line=line,
        effects=effects,
        segments=segments,
        footprint=harm.outdoors_only(),
        nodes=nodes,
        kilometre=kilometre,
        deaths_per_yr=by_node(exposure.deaths),
        losses_per_yr=losses,
        placeholder_items=placeholders,
        main_receptor=exposure.main_receptor,
        deaths_other_probit_per_yr=exposure.deaths_other_probit,
        fn_per_yr=exposure.accidents[0].frequency_per_yr(DEATHS),
        criterion_ratio=_criterion_ratio(exposure.accidents, segments, params) if judged else None,
        reaches_receptors=len(near) > 0,
    )
    return study, exposure


def _criterion_ratio(
    accidents: list[AccidentTally], segments: Segments, params: TransmissionParams
) -> Estimate:
    """Return the F-N curve's greatest ratio to the criterion, with its bounds.

    The bounds cover both probits, and give every segment's rate the widest interval.
    """
    ratios = np.array([tally.criterion_ratio(params.fn_criterion) for tally in accidents])
    spread = segments.spread
    return Estimate(ratios[0], ratios.min() * spread.min(), ratios.max() * spread.max())
