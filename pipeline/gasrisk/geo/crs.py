"""What a layer's coordinates mean. ``xy`` has shape (n, 2), with east or longitude first."""

import re
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING, Self

import numpy as np

from gasrisk.core.arrays import Floats, Integers
from gasrisk.core.errors import InputError
from gasrisk.geo.area_of_use import are_degrees, degrees_of, misfit
from gasrisk.messages.message import say

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

WGS84, LOCAL = "OGC:CRS84", "local"
_WGS84_NAME = re.compile(r"(CRS84|\b4326|\b4979)$", re.IGNORECASE)
_WIDEST_DEGREES = 20  # no distribution network spans more
# The ways in which a definition can have PROJ open a file: as a PROJ string, as WKT and as JSON.
_NAMES_A_FILE = re.compile(
    r"(grids|file|model)\s*=(?!\s*@null(?![^\s\"]))|init\s*=(?!\s*epsg:\d)"
    r"|PARAMETERFILE|PROJ4_GRIDS|GEOIDMODEL|\{",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class CoordinateSystem:
    """A coordinate reference system, or a local grid. All spellings of one system are equal."""

    code: str | None  # one spelling for each system; None: a local grid in metres
    in_degrees: bool
    name: str = field(default="", compare=False)  # as the user spelt it
    source: str = field(default="", compare=False)  # the file or the setting that names it

    @classmethod
    def named(cls, name: str, source: str) -> Self:
        """Return the system of any name or definition that pyproj reads, or of `local`."""
        if name.lower() == LOCAL:
            return cls(None, False, name, source)
        if _WGS84_NAME.search(name):
            return cls(WGS84, True, name, source)
        check_definition(name, source)
        from pyproj.exceptions import CRSError

        try:
            crs = _crs(name)
        except (CRSError, ValueError):
            raise InputError(say("error.crs_unknown", source=source, name=name[:80])) from None
        title = crs.name if "[" in name else name  # WKT fills a page
        if crs.equals(WGS84, ignore_axis_order=True):
            return cls(WGS84, True, title, source)
        if not (crs.is_geographic or crs.is_projected or crs.is_engineering):
            raise InputError(say("error.crs_unknown", source=source, name=title))
        if crs.is_engineering and crs.axis_info[0].unit_conversion_factor == 1:
            return cls(None, False, title, source)
        authority = crs.to_authority(min_confidence=100)
        code = f"urn:ogc:def:crs:{authority[0]}::{authority[1]}" if authority else name
        return cls(code, crs.is_geographic, title, source)

    @classmethod
    def stored(cls, code: str | None) -> Self:
        """Return the system whose ``code`` a table keeps."""
        return cls.named(code or LOCAL, "")

    @classmethod
    def guessed(cls, xy: Floats) -> Self:
        """Return WGS 84 if the coordinates can be that, as GeoJSON says; else a local grid."""
        if len(xy) and are_degrees(xy) and np.ptp(xy, axis=0).max() < _WIDEST_DEGREES:
            return cls(WGS84, True, "WGS 84")
        return cls(None, False, LOCAL)

    @property
    def geojson_name(self) -> str | None:
        """The name for the writers of layers: None for WGS 84, which is GeoJSON's own system."""
        return None if self.code == WGS84 else self.code or LOCAL

    @property
    def on_earth(self) -> bool:
        """Whether it has a place on Earth. A local grid has none, and cannot be converted."""
        return self.code == WGS84 or (self.code is not None and not _crs(self.code).is_engineering)

    def check(
        self, xy: Floats, file: str = "", features: Integers | None = None, *, strays: bool = False
    ) -> None:
        """Refuse coordinates that cannot be in this system, and name the likely slip.

        ``features`` gives each position's feature. With ``strays``, only the bulk is judged: a
        long log has a few mistyped positions.
        """
        given = xy[np.isfinite(xy).all(axis=1)]
        crs = _crs(self.code) if self.code and self.code != WGS84 and self.on_earth else None
        if len(given) and (fault := misfit(given, crs, self.in_degrees, strays)):
            position, slip = fault
            name: object = self.name
            if file and self.source and file != self.source:
                name = say("crs.named_in", name=self.name, source=self.source)
            source: object = file or self.source
            if features is not None:
                feature = features[(xy == position).all(axis=1).argmax()]
                source = say("crs.of_feature", file=source, feature=feature)
            text = "[{:.10g}, {:.10g}]".format(*position)
            raise InputError(
                say("error.crs_misfit", source=source, name=name, position=text, slip=slip)
            )

    def to(self, other: "CoordinateSystem", xy: Floats) -> Floats:
        """Convert positions to another system. One that cannot be converted is infinite."""
        if self == other:
            return xy
        transformer = None
        if self.code and other.code and self.on_earth and other.on_earth:
            transformer = _transformer(self.code, other.code)
        if transformer is None:
            names = {"name": self.name, "other_name": other.name}
            if not other.source:
                raise InputError(say("error.crs_local", source=self.source, name=self.name))
            raise InputError(say("error.crs_differ", file=self.source, other=other.source, **names))
        return np.column_stack(transformer.transform(xy[:, 0], xy[:, 1]))

    def steps_m(self, xy: Floats) -> Floats:
        """Measure from each position to the next along the ground, on the system's ellipsoid."""
        if not (self.code and self.on_earth and len(xy)):
            return np.asarray(np.linalg.norm(np.diff(xy, axis=0), axis=1) * self.unit_m)
        geodesics = _crs(self.code).get_geod()
        assert geodesics is not None
        lon, lat = degrees_of(_crs(self.code), xy).T
        return np.asarray(geodesics.inv(lon[:-1], lat[:-1], lon[1:], lat[1:])[2])

    @property
    def unit_m(self) -> float:
        """The length of a local grid's unit."""
        return _crs(self.code).axis_info[0].unit_conversion_factor if self.code else 1.0

    def on_ground(self, xy: Floats) -> Floats:
        """Project onto a plane in true metres, even from degrees, feet or Web Mercator.

        The plane is centred on these coordinates, so pass together all that are to be compared.
        """
        if not (self.code and self.on_earth and len(xy)):
            return xy * self.unit_m
        from pyproj import Proj

        lon, lat = degrees_of(_crs(self.code), xy).T
        ellipsoid = _crs(self.code).ellipsoid
        assert ellipsoid is not None
        axes = {"a": ellipsoid.semi_major_metre, "b": ellipsoid.semi_minor_metre}
        lon_0, lat_0 = np.nanmedian([lon, lat], axis=1)
        if np.nanmax(lon) - np.nanmin(lon) > 180:  # across the antimeridian
            lon_0 = np.nanmedian(lon % 360)
        plane = Proj(None, True, proj="aeqd", lon_0=lon_0, lat_0=lat_0, **axes)
        return np.column_stack(plane(lon, lat))


DEGREES = CoordinateSystem(WGS84, True, "WGS 84")


def check_definition(text: str, source: str) -> None:
    """Refuse the definition of a system that would have another file opened."""
    if _NAMES_A_FILE.search(text):
        raise InputError(say("error.crs_names_a_file", source=source))


@cache
def _crs(name: str) -> "CRS":
    from pyproj import CRS, network

    # PROJ_NETWORK would let it fetch datum grids.
    network.set_network_enabled(False)  # type: ignore[attr-defined]
    return CRS(name).to_2d()


@cache
def _transformer(code: str, other: str) -> "Transformer | None":
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        return Transformer.from_crs(_crs(code), _crs(other), always_xy=True)
    except ProjError:
        return None
