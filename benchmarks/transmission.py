"""The cost of the transmission model: ``python -m benchmarks.transmission``.

First against length. Each line is invented. It winds, has a feature about every 2 km, and has 100
receptors a km, all within 500 m. The stages run as their own processes, so imports and files are
counted.

Then for 300 short lines, in ``assess`` alone. ``--baseline`` names the folder ``pipeline`` of
another checkout, such as a release, which is given the same lines in the same run.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import command_cost, machine
from gasrisk.geo.ground import to_degrees
from gasrisk.runner.workspace import init_workspace
from gasrisk.transmission.frequency.line import Route

RECEPTORS_PER_KM = 100
LEG_M = 400
GASRISK = sys.executable, "-c", "from gasrisk.cli import main; raise SystemExit(main())"


def write_inputs(folder: Path, length_km: int, diameter_mm: float, pressure_mpa: float) -> None:
    rng = np.random.default_rng(0)
    legs = length_km * 1000 // LEG_M + 1
    heading = 0.5 * np.sin(np.arange(legs) / 9) + rng.normal(0, 0.1, legs)
    latitude = 50 + np.r_[0, np.cumsum(np.sin(heading))] * LEG_M / 111_200
    east_m = np.cos(heading) * LEG_M / np.cos(np.radians(latitude[1:]))
    longitude = 30 + np.r_[0, np.cumsum(east_m)] / 111_500
    line = {"type": "LineString", "coordinates": np.column_stack([longitude, latitude]).tolist()}
    (folder / "routes.geojson").write_text(json.dumps(line))

    def table(name: str, **columns: object) -> None:
        pd.DataFrame(columns).to_csv(folder / f"{name}.csv", index=False)

    def places(apart_km: int) -> np.ndarray:
        return np.sort(rng.uniform(0, length_km - 1, max(1, length_km // apart_km))).round(4)

    def crossings(name: str, apart_km: int, **columns: object) -> None:
        km = places(apart_km)
        table(name, chainage_km=km, angle_deg=rng.uniform(25, 90, len(km)).round(), **columns)

    table("pipelines", pipeline=["Invented"], diameter_mm=diameter_mm, pressure_mpa=pressure_mpa)
    start = places(10)
    table("stretches", from_km=start, to_km=start + 0.3, factor=3, forest_share=0.5)
    table("line_valves", chainage_km=places(25))
    crossings("pipeline_crossings", 25, diameter_mm=530)
    crossings("power_lines", 10, pylon_before_m=30, pylon_after_m=40)
    crossings("roads", 5, vehicles_per_day=200, factor=2)
    count = RECEPTORS_PER_KM * length_km
    points = Route.through(longitude, latitude).beside(
        rng.uniform(0, length_km * 1000, count), rng.uniform(-500, 500, count)
    )
    features = [
        {
            "type": "Feature",
            "properties": {"name": f"r{index}", "people": people, "presence_share": presence},
            "geometry": {"type": "Point", "coordinates": place},
        }
        for index, (place, people, presence) in enumerate(
            zip(
                to_degrees(points).round(7).tolist(),
                rng.integers(1, 8, count).tolist(),
                rng.choice([0.25, 0.7, 1.0], count).tolist(),
                strict=True,
            )
        )
    ]
    collection = {"type": "FeatureCollection", "features": features}
    (folder / "receptors.geojson").write_text(json.dumps(collection))


def time_short_lines(count: int, routed: bool, package: Path | None) -> dict:
    variables = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    if package:
        variables["PYTHONPATH"] = str(package.resolve())
    command = [sys.executable, "-m", "benchmarks.short_lines", str(count), str(routed)]
    return json.loads(subprocess.check_output(command, env=variables))


def compare_short_lines(count: int, baseline: Path | None) -> None:
    for routed in (False, True):
        ours = time_short_lines(count, routed, None)
        print(
            f"{count} short lines, {'with' if routed else 'without'} routes: "
            f"{ours['wall_s']:.1f} s, CPU {ours['cpu_s']:.1f} s"
        )
        if baseline:
            theirs = time_short_lines(count, routed, baseline)
            deaths = pd.Series(ours["deaths_per_yr"]) / pd.Series(theirs["deaths_per_yr"]) - 1
            contours = np.subtract(ours["contour_m"], theirs["contour_m"])
            print(
                f"  the baseline: {theirs['wall_s']:.1f} s, CPU {theirs['cpu_s']:.1f} s, which is "
                f"{theirs['cpu_s'] / ours['cpu_s']:.1f} times the CPU time; the lines' deaths "
                f"differ by {deaths.abs().max():.2%} at most, and their contours by "
                f"{np.abs(contours).max():.2f} m"
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lengths-km", type=int, nargs="*", default=[250, 500, 1000])
    parser.add_argument("--diameter-mm", type=float, default=762)
    parser.add_argument("--pressure-mpa", type=float, default=7)
    parser.add_argument("--short-lines", type=int, default=300, help="how many; 0 for none")
    parser.add_argument("--baseline", type=Path)
    options = parser.parse_args()
    print(f"{machine()}; {options.diameter_mm:g} mm at {options.pressure_mpa:g} MPa")
    print("    km  receptors  ingest s  model s  model CPU s  peak GB  model s/km over the first")
    first = None
    for length_km in options.lengths_km:
        with tempfile.TemporaryDirectory() as folder:
            root = Path(folder)
            init_workspace(root)
            size = options.diameter_mm, options.pressure_mpa
            write_inputs(root / "data/raw/transmission", length_km, *size)
            ingest, *_, model = (
                command_cost([*GASRISK, "stage", stage], root)
                for stage in ("ingest", "exponentiality", "rates", "curves", "transmission_risk")
            )
        first = first or model.wall_s / length_km
        print(
            f"{length_km:6} {RECEPTORS_PER_KM * length_km:10} {ingest.wall_s:9.1f} "
            f"{model.wall_s:8.1f} {model.cpu_s:12.1f} {max(ingest.peak_gb, model.peak_gb):8.2f} "
            f"{model.wall_s / length_km / first:10.2f}"
        )
    if options.short_lines:
        compare_short_lines(options.short_lines, options.baseline)


if __name__ == "__main__":
    main()
