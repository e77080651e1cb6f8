"""Reading a layer of simulated pipes in each format, and writing results, against GDAL alone.

python benchmarks/layers.py [features]
"""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyogrio
import shapely
from measure import machine

from gasrisk.geo.geojson import write_geojson
from gasrisk.geo.geopackage import write_geopackage
from gasrisk.geo.layers import read_layer, shape_layer
from gasrisk.intake.files.layers import open_layers

CRS = "EPSG:32637"


def cpu_s(action: Callable[..., object], *arguments: object) -> float:
    start = time.process_time()
    action(*arguments)
    return time.process_time() - start


def simulated(features: int) -> tuple[pd.DataFrame, np.ndarray]:
    random = np.random.default_rng(0)
    starts = random.uniform((400_000, 5_300_000), (450_000, 5_350_000), (features, 2))
    xy = starts[:, None] + random.normal(0, 20, (features, 3, 2)).cumsum(axis=1)
    columns = {
        "pipe": np.arange(features).astype(str),
        "diameter": random.choice([57.0, 108.0, 159.0], features),
        "material": random.choice(["сталь", "полиэтилен"], features),
        "year": random.integers(1950, 2020, features),
    }
    return pd.DataFrame(columns), shapely.linestrings(xy.round(2))


def read_by_gdal(path: Path) -> None:
    table = pyogrio.read_arrow(path)[1]
    shapely.from_wkb(table.columns[-1].to_numpy())


def main(features: int) -> None:
    frame, lines = simulated(features)
    table = pa.table(frame).append_column("geometry", [shapely.to_wkb(lines)])
    print(f"{features:,} lines; CPU seconds on {machine()}")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        stored, text = folder / "pipes.parquet", folder / "pipes.geojson"
        writers = {
            "store the layer": lambda: stored.write_bytes(shape_layer(frame, lines, CRS)),
            "write GeoJSON": lambda: write_geojson(read_layer(stored), text),
            "write GeoPackage": lambda: write_geopackage({"pipes": stored}, folder / "pipes.gpkg"),
        }
        for title, write in writers.items():
            print(f"{title}: {cpu_s(write):.1f}")
        options = {"geometry_name": "geometry", "geometry_type": "LineString", "crs": CRS}
        pyogrio.write_arrow(table, folder / "pipes.shp", encoding="cp1251", **options)
        for ending in (".shp", ".gpkg", ".geojson"):
            path = text.with_suffix(ending)
            ours, gdal = cpu_s(open_layers, path, path.name), cpu_s(read_by_gdal, path)
            print(f"read {ending}: {ours:.1f}, which is {ours / gdal:.2f} of GDAL's {gdal:.1f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000)
