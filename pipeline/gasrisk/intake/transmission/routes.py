"""The routes of the transmission lines, from map layers."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from gasrisk.core.arrays import Floats
from gasrisk.core.errors import InputError
from gasrisk.geo.crs import DEGREES
from gasrisk.geo.ground import length_km, to_points
from gasrisk.geo.shapes import end_to_end, simple_parts
from gasrisk.intake.files.faults import Phrase, listed
from gasrisk.intake.files.gis.layer import Layer, feature_error
from gasrisk.intake.tables.reader import Reader
from gasrisk.intake.tables.typed_sheet import IncompleteLayer
from gasrisk.intake.transmission.layer_files import FileLayers, as_name, columns_for, system_in_file
from gasrisk.intake.transmission.layouts import PIPELINES
from gasrisk.intake.values.layout import Field
from gasrisk.messages.message import Message, say
from gasrisk.messages.notes import info, warning

_TOUCHING_M = 10.0  # parts whose ends are this close are joined without a word
_WIDEST_GAP_M = 200.0  # a road, a river or a valve yard that was left undrawn
_LISTED = 10  # routes that `gasrisk check` describes


@dataclass(frozen=True)
class _RoutePart:
    source: str
    title: Phrase
    feature: int
    names: list[str]  # the values of its attributes that may name its line
    vertices: Floats

    def error(self, problem: Message) -> InputError:
        return feature_error(self.title, self.feature, problem)


def read_routes(reader: Reader, layers: FileLayers, pipelines: list[str]) -> dict[str, Floats]:
    """Return the vertices of each line that has a route, in the direction of its first part."""
    parts = [part for path, layer in layers for part in _parts(reader, path, layer)]
    if not parts:
        raise InputError(
            say("error.transmission_route_no_lines", file=reader.name_of(layers[0][0]))
        )
    if not pipelines:
        raise parts[0].error(_no_lines_listed(layers[0][1]))
    by_line: dict[str, list[_RoutePart]] = {}
    unnamed = not any(name in pipelines for part in parts for name in part.names)
    if unnamed and len(pipelines) == 1:
        by_line[pipelines[0]] = parts
        if parts[0].names:
            reader.notes.append(
                info("transmission_route_matched", route=parts[0].names[0], line=pipelines[0])
            )
    else:
        for part in parts:
            by_line.setdefault(_line_of(part, pipelines), []).append(part)
    routes = {line: _joined(reader, line, of_line) for line, of_line in by_line.items()}
    for line, route in list(routes.items())[:_LISTED]:
        (lon, lat), km = route[0], length_km(route)
        fact = say("route.start", line=line, km=km, longitude=lon, latitude=lat)
        reader.account(by_line[line][0].source).facts.append((say("route.label"), fact))
    return routes


def _no_lines_listed(layer: Layer) -> Message:
    problem = say("error.transmission_route_alone")
    for column in columns_for(layer, Field("pressure", "id", "")).values():
        tag = as_name(next(iter(column.dropna()), ""))
        if tag and not any(letter.isalpha() for letter in tag):
            return say("error.transmission_bare_pressure", problem=problem, tag=tag)
    return problem


def _parts(reader: Reader, path: Path, layer: Layer) -> list[_RoutePart]:
    """Return the lines of one layer in degrees, each with the names that it may go by."""
    assert layer.geometries is not None
    # `input_files` lists the routes under their own name, though no setting has it.
    account = reader.record(path, "routes", len(layer.rows))  # type: ignore[arg-type]
    file = account.source.file
    if layer.name:
        name = f"{file}, route layer {layer.name}"
        account.source = replace(account.source, name=name, sheet=layer.name)
    source = account.source
    if layer.incomplete:
        reader.evidence.append(IncompleteLayer(PIPELINES.name, file, layer.incomplete))
    shapes, owner = simple_parts(layer.geometries)
    is_line = shapely.get_dimensions(shapes) == 1
    shapes, owner = shapes[is_line], owner[is_line]
    account.leave_out(np.delete(layer.rows, owner), "not a line")
    system, (xy, part) = (
        system_in_file(layer, file),
        shapely.get_coordinates(shapes, return_index=True),
    )
    system.check(xy, file, layer.rows[owner[part]])
    columns = [column.tolist() for column in columns_for(layer, PIPELINES.fields[0]).values()]
    columns += [] if layer.ids is None else [layer.ids.to_pylist()]
    lines = np.split(system.to(DEGREES, xy), np.flatnonzero(np.diff(part)) + 1)
    return [
        _RoutePart(
            source.name,
            source.title,
            layer.rows[row],
            [as_name(column[row]) for column in columns if pd.notna(column[row])]
            + [layer.name] * bool(layer.name),
            vertices,
        )
        for row, vertices in zip(owner, lines, strict=False)
    ]


def _line_of(part: _RoutePart, pipelines: list[str]) -> str:
    for name in part.names:
        if name in pipelines:
            return name
    names = listed(pipelines)
    if part.names:
        raise part.error(say("error.transmission_route_unknown", name=part.names[0], names=names))
    raise part.error(say("error.transmission_route_unnamed", names=names))


def _joined(reader: Reader, line: str, parts: list[_RoutePart]) -> Floats:
    """Return the parts end to end, whatever their order and direction in the file."""
    ends = np.array([part.vertices[[0, -1]] for part in parts]).reshape(-1, 2)
    chain, gaps_m = [parts[0].vertices], []
    for index, before, turned, gap_m in end_to_end(to_points(*ends.T).reshape(-1, 2, 3)):
        part, neighbour = parts[index], chain[0 if before else -1]
        vertices = part.vertices[:: -1 if turned else 1]
        if gap_m > _TOUCHING_M:
            if gap_m > _WIDEST_GAP_M or _runs_beside(vertices, np.vstack(chain), gap_m):
                raise part.error(say("error.transmission_route_gap", metres=gap_m, line=line))
            gaps_m.append(gap_m)
        if np.array_equal(vertices, neighbour[::-1]) and (vertices != vertices[0]).any():
            raise part.error(say("error.transmission_route_repeats", line=line))
        chain.insert(0 if before else len(chain), vertices)
    vertices = np.vstack(chain)
    if length_km(vertices) < 1e-3:
        raise parts[0].error(say("error.transmission_route_no_length", line=line))
    if gaps_m:
        values = {"line": line, "count": len(gaps_m), "metres": round(max(gaps_m))}
        reader.notes.append(warning("transmission_route_bridged", **values))
    return vertices


def _runs_beside(part: Floats, route: Floats, gap_m: float) -> bool:
    """Return whether a part runs beside the route, and does not continue it.

    A second string, laid beside the first, would join it in a hairpin and double its length.
    """
    plane = DEGREES.on_ground(np.vstack([part, route]))
    line, rest = shapely.linestrings(plane[: len(part)]), shapely.linestrings(plane[len(part) :])
    return bool(line.intersection(rest.buffer(2 * gap_m)).length > 5 * gap_m)
