"""Whether coordinates can be in a system, and if not, which slip would explain them."""

from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from gasrisk.core.arrays import Floats
from gasrisk.messages.message import Message, say

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

# A utility may keep one zone for a region that reaches well into the next.
BULK_KM, STRAY_KM = 500, 2000
_DEGREE_KM = 111.2
_ZONE_PREFIX_M = 1e6  # a Gauss-Krüger easting starts with its zone's number
_HALF_ZONE_DEGREES = 3


def are_degrees(xy: Floats) -> bool:
    """Tell whether every position could be a longitude and a latitude."""
    return bool((np.abs(xy) <= (180, 90)).all())


def misfit(
    xy: Floats, crs: "CRS | None", in_degrees: bool, strays: bool
) -> tuple[Floats, Message] | None:
    """Find a position that cannot be in the system, and the slip that would explain it.

    No ``crs`` means WGS 84 or a local grid. With ``strays``, only the bulk of the positions is
    judged.
    """
    sample = xy[:: 1 + len(xy) // 10_000]
    middle = sample[[np.abs(sample - np.median(sample, axis=0)).sum(axis=1).argmin()]]
    extremes = xy[np.concatenate([xy.argmin(axis=0), xy.argmax(axis=0)])]
    if not in_degrees:
        # A local grid may well start at zero, but its lines do not bend at every centimetre.
        tiny = not strays and 0 < np.ptp(extremes, axis=0).max() < min(1, len(xy) / 40)
        could_be = crs is not None or tiny
        if could_be and are_degrees(middle if strays and crs else extremes) and middle.any():
            return middle[0], say("slip.degrees")
        if crs is None:
            return None
    if _outside_km(middle, crs)[0] > BULK_KM:
        return middle[0], _likely_slip(middle, crs, in_degrees)
    far = extremes[_outside_km(extremes, crs) > STRAY_KM]
    if len(far) and not strays:
        swapped = (_outside_km(extremes[:, ::-1], crs) <= BULK_KM).all()
        return far[0], _likely_slip(far[:1], crs, in_degrees) if swapped else say("slip.stray")
    return None


def degrees_of(crs: "CRS", xy: Floats) -> Floats:
    """Convert to degrees from Greenwich on the system's own datum; infinite where none exist."""
    if crs.is_projected:
        xy = np.column_stack(_inverse_projection(crs).transform(xy[:, 0], xy[:, 1]))
    assert crs.geodetic_crs is not None
    meridian, unit = crs.prime_meridian, crs.geodetic_crs.axis_info[0].unit_conversion_factor
    offset = meridian.longitude * float(meridian.unit_conversion_factor) if meridian else 0
    return np.asarray(xy * round(np.degrees(unit), 12) + [np.degrees(offset), 0])


def are_swapped(xy: Floats, others: Floats) -> bool:
    """Tell whether most positions lie away from the others, but among them with x and y swapped."""
    low, high = others.min(axis=0), others.max(axis=0)
    margin = (high - low).max() / 10

    def share_among(positions: Floats) -> float:
        return float(
            ((positions >= low - margin) & (positions <= high + margin)).all(axis=1).mean()
        )

    return len(xy) > 0 and share_among(xy) < 0.1 and share_among(xy[:, ::-1]) > 0.5


@cache
def _inverse_projection(crs: "CRS") -> "Transformer":
    from pyproj import Transformer

    return Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True)


def _likely_slip(xy: Floats, crs: "CRS | None", in_degrees: bool) -> Message:
    """Name the likeliest mistake behind a position outside the system's area."""
    if _outside_km(xy[:, ::-1], crs)[0] <= BULK_KM:
        return say("slip.latitude_first" if in_degrees else "slip.northing_first")
    if in_degrees:
        return say("slip.other_system" if are_degrees(xy) else "slip.metres")
    zones = np.arange(-60, 61)[:, None] * [_ZONE_PREFIX_M, 0]
    if (_outside_km(xy + zones, crs) == 0).any():
        return say("slip.zone")
    return say("slip.other_system")


def _outside_km(xy: Floats, crs: "CRS | None") -> Floats:
    """Estimate how far each position lies outside the area; infinite if it is nowhere on Earth."""
    degrees, real = xy if crs is None else degrees_of(crs, xy), np.ones(len(xy), bool)
    if crs is not None and crs.is_projected:
        # Far from its centre a projection wraps round, and does not lead back to where it began.
        there = _inverse_projection(crs).transform(xy[:, 0], xy[:, 1])
        back = np.column_stack(_inverse_projection(crs).transform(*there, direction="INVERSE"))
        real = (np.abs(back - xy) < 1000).all(axis=1)
    real &= (np.abs(degrees) <= (180, 90)).all(axis=1)
    lon, lat = np.where(real, degrees.T, 0)
    west, south, east, north = _area_bounds(crs)
    width = east - west if east >= west else east - west + 360
    past = (lon - west) % 360
    across = np.where(past <= width, 0, np.minimum(past - width, 360 - past))
    along = np.maximum(0, np.maximum(south - lat, lat - north))
    return np.where(real, _DEGREE_KM * np.hypot(across * np.cos(np.radians(lat)), along), np.inf)


def _area_bounds(crs: "CRS | None") -> tuple[float, float, float, float]:
    """Return the west, south, east and north of the system's area of use.

    A regional grid of a utility's own states none, so a zone around its central meridian is taken.
    """
    if crs is not None and crs.is_bound:
        crs = crs.source_crs
    if crs is not None and crs.area_of_use:
        return crs.area_of_use.bounds
    projection = crs.coordinate_operation if crs is not None else None
    if projection and projection.method_name == "Transverse Mercator":
        origin = next(p for p in projection.params if p.name.startswith("Longitude"))
        meridian = float(np.degrees(float(origin.value) * origin.unit_conversion_factor))
        return meridian - _HALF_ZONE_DEGREES, -80, meridian + _HALF_ZONE_DEGREES, 84
    return -180, -90, 180, 90
