"""GDAL with one driver at a time.

Left to itself GDAL offers a file to each of its drivers, and some of them follow what the file says
to other files and to servers. pyogrio has no argument to choose a driver for reading, so the
others are taken out of GDAL's register for as long as it is in use.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal

Driver = Literal["ESRI Shapefile", "GPKG", "MapInfo File", "LIBKML"]
_OPTIONS = {
    "LIBKML_EXTERNAL_STYLE": "NO",
    "LIBKML_RESOLVE_STYLE": "NO",
    "OGR_SQLITE_ALLOW_EXTERNAL_ACCESS": "NO",
    "OGR_SQLITE_LOAD_EXTENSIONS": "",
    "OGR_SQLITE_SYNCHRONOUS": "OFF",  # we write only temporary files
    "OGR_CURRENT_DATE": "2000-01-01T00:00:00.000Z",  # the same results give the same bytes
    "SHAPE_RESTORE_SHX": "YES",  # the index holds nothing that the .shp does not
}


@contextmanager
def only(driver: Driver) -> Iterator[Any]:
    """Yield the module pyogrio, able to open nothing but this format until the block ends."""
    import pyogrio
    from pyogrio._ogr import _register_drivers

    others = ",".join(name for name in pyogrio.list_drivers() if name != driver)
    options = {**_OPTIONS, "GDAL_SKIP": others}
    before = {name: pyogrio.get_gdal_config_option(name) for name in options}
    pyogrio.set_gdal_config_options(options)
    try:
        _register_drivers()
        if list(pyogrio.list_drivers()) != [driver]:
            raise RuntimeError(f"GDAL could not be held to the driver {driver}")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # they name temporary files, and only in English
            yield pyogrio
    finally:
        pyogrio.set_gdal_config_options(before)
        _register_drivers()
