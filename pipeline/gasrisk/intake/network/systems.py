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
    """In that of the pipes; None where neither a layer nor the setting names one."""
    lines_first = sorted(maps, key=lambda own: not _has_lines(own.layer))
    named = [own.layer.system for own in lines_first if own.layer.system]
    if not (maps and (named or setting)):
        return maps, setting

    def system_of(own: MapLayer) -> CoordinateSystem:
        # WGS 84 is GeoJSON's own system, but only a last resort: many exports ignore that rule.
        default = DEGREES if named and own.layer.form == "GeoJSON" else None
        candidates = list(filter(None, (*named, setting, default)))
        return own.layer.system or _first_that_fits(candidates, own, reader.name_of(own.path))

    common, moved = system_of(lines_first[0]), []
    for own in maps:
        assert own.layer.geometries is not None
        shapes = transformed(own.layer.geometries, system_of(own), common)
        moved.append(MapLayer(own.path, replace(own.layer, geometries=shapes, system=common)))
    return moved, common


def _has_lines(layer: Layer) -> bool:
    return bool((shapely.get_dimensions(layer.geometries) == 1).any())


def _first_that_fits(systems: list[CoordinateSystem], own: MapLayer, file: str) -> CoordinateSystem:
    xy, refusals = shapely.get_coordinates(own.layer.geometries), []
    for system in systems:
        try:
            system.check(xy, file, strays=True)
        except InputError as refusal:
            refusals.append(refusal)
        else:
            return system
    raise refusals[0]
