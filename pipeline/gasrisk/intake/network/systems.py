"""Bringing the network's layers into one coordinate system."""

from dataclasses import replace

import shapely

from gasrisk.core.errors import InputError
from gasrisk.geo.crs import DEGREES, CoordinateSystem
from gasrisk.geo.shapes import transformed
from gasrisk.intake.files.gis.layer import Layer
from gasrisk.intake.network.features import MapLayer
from gasrisk.intake.tables.reader import Reader


def in_one_system(
    reader: Reader, maps: list[MapLayer], setting: CoordinateSystem | None
) -> tuple[list[MapLayer], CoordinateSystem | None]:
    """Return the layers in the system of the pipes, and that system if anything names one."""
    lines_first = sorted(maps, key=lambda each: not _has_lines(each.layer))
    named = [each.layer.system for each in lines_first if each.layer.system]
    if not (maps and (named or setting)):
        return maps, setting

    def system_of(each: MapLayer) -> CoordinateSystem:
        # WGS 84 is GeoJSON's own system, but only a last resort: many exports ignore that rule.
        default = DEGREES if named and each.layer.form == "GeoJSON" else None
        candidates = list(filter(None, (*named, setting, default)))
        return each.layer.system or _first_that_fits(candidates, each, reader.name_of(each.path))

    common, moved = system_of(lines_first[0]), []
    for each in maps:
        assert each.layer.geometries is not None
        shapes = transformed(each.layer.geometries, system_of(each), common)
        moved.append(MapLayer(each.path, replace(each.layer, geometries=shapes, system=common)))
    return moved, common


def _has_lines(layer: Layer) -> bool:
    return bool((shapely.get_dimensions(layer.geometries) == 1).any())


def _first_that_fits(
    systems: list[CoordinateSystem], each: MapLayer, file: str
) -> CoordinateSystem:
    xy, refusals = shapely.get_coordinates(each.layer.geometries), []
    for system in systems:
        try:
            system.check(xy, file, strays=True)
        except InputError as refusal:
            refusals.append(refusal)
        else:
            return system
    raise refusals[0]
