"""Refusing, before any work is done, settings that would take hours or fill the memory."""

import numpy as np

from gasrisk.core.errors import InputError
from gasrisk.messages.message import say
from gasrisk.params.transmission import TransmissionParams
from gasrisk.transmission.arrays import column
from gasrisk.transmission.inputs import Inputs
from gasrisk.transmission.physics.outflow import impact_radius_m

_MAX_POINTS = 2e7  # on one line: several gigabytes
_MAX_PAIRS = 3e10  # of a point and a receptor: about an hour
# A contour's search costs about as much as this many receptors for each impact radius of line.
_RECEPTORS_A_CONTOUR = 1


def check_workload(inputs: Inputs, params: TransmissionParams) -> None:
    """Raise ``InputError`` if the sum would take hours or fill the memory.

    It counts the points of the sum, and their pairs with the receptors within their reach.
    """
    if inputs.pipelines.empty:
        return
    # Imported late, so that a utility with no line does not wait for SciPy.
    from gasrisk.transmission.physics.footprint import reach_m
    from gasrisk.transmission.physics.rupture import Rupture

    lines, numerics = inputs.pipelines, params.numerics
    sizes = np.column_stack(
        [column(lines, "diameter_mm") / 1e3, column(lines, "pressure_mpa") * 1e6]
    )
    radius_m = np.array([impact_radius_m(d, p, params.physics.gas) for d, p in sizes])
    radii = inputs.lengths_km().to_numpy() * 1000 / radius_m
    per_radius = numerics.points_per_node / numerics.node_spacing_radii
    longest = int(radii.argmax())
    rupture = Rupture(sizes[longest, 0], sizes[longest, 1], params.physics)
    in_reach = 2 * reach_m(rupture, numerics.negligible_harm) / radius_m[longest]
    contours = _RECEPTORS_A_CONTOUR * (1 + len(params.contours_per_yr)) * radii.sum()
    pairs = (len(inputs.receptors) + contours) * min(in_reach, radii[longest]) * per_radius
    excess = max(radii[longest] * per_radius / _MAX_POINTS, pairs / _MAX_PAIRS)
    if excess > 1:
        raise InputError(
            say(
                "error.transmission_workload",
                times=excess,
                line=lines.pipeline.iloc[longest],
                step_m=radius_m[longest] / per_radius,
            )
        )
