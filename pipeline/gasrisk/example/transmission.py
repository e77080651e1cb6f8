"""An invented transmission line with one of every feature. No such line exists."""

import json
from typing import Any

LINE = "Invented line"
SETTINGS: dict[str, Any] = {
    "ignition": {
        "soils": {
            "clay": {"crater": 0.7, "symmetric": 0.2, "asymmetric": 0.1},
            "peat": {"crater": 0.2, "symmetric": 0.2, "asymmetric": 0.6},
        }
    }
}

# In the Atlantic, where nobody can take it for a real line.
_ROUTE = [[-30.0, 45.0], [-29.98, 45.002], [-29.965, 45.009], [-29.947, 45.009], [-29.935, 45.003]]
_TABLES = {
    "pipelines": f"""\
pipeline,diameter_mm,pressure_mpa
{LINE},720,5.4
""",
    "stretches": f"""\
pipeline,name,from_km,to_km,kind,factor,soil,forest_share,farmland_share
{LINE},Invented clay fields,0,3.6,,,clay,0,0.8
{LINE},Invented peat forest,3.6,5.5,,,peat,0.9,0
{LINE},Invented flood plain,0.6,1.4,flood,1.5,,,
{LINE},Invented river,0.9,1.1,river_crossing,4,,,
{LINE},Invented fault,1.7,1.9,seismic,2,,,
{LINE},Invented gully,3.1,3.2,erosion,3,,,
{LINE},Invented edge of the peat,3.55,3.65,soil_change,2,,,
{LINE},Invented thaw hollow,5.0,5.2,thermokarst,3,,,
""",
    "line_valves": f"""\
pipeline,name,chainage_km,rate_per_yr
{LINE},Invented valve,2.1,5e-6
""",
    "pipeline_crossings": f"""\
pipeline,name,chainage_km,angle_deg,diameter_mm
{LINE},Invented branch (case 1),0.4,70,325
{LINE},Invented trunk line (case 2),4.0,30,1420
""",
    "power_lines": f"""\
pipeline,name,chainage_km,angle_deg,pylon_before_m,pylon_after_m
{LINE},Invented 110 kV line (case 1),2.9,75,25,35
{LINE},Invented 330 kV line (case 2),4.5,30,40,45
""",
    "roads": f"""\
pipeline,name,chainage_km,angle_deg,kind,vehicles_per_day,width_m,factor
{LINE},Invented road,2.5,80,road,1500,12,3
{LINE},Invented railway,4.8,90,railway,24,10,2
""",
    "receptors": f"""\
receptor,pipeline,chainage_km,offset_m,people,indoor_share,presence_share,buildings
Invented farm,{LINE},0.7,-140,5,0.8,0.9,3
Invented campsite,{LINE},1.05,220,30,0,0.25,0
Invented cottages,{LINE},2.35,170,12,0.9,0.8,4
Invented village,{LINE},2.6,330,120,0.9,0.8,40
Invented school,{LINE},2.7,-280,150,0.85,0.2,1
Invented sawmill,{LINE},4.3,-420,20,0.5,0.25,2
""",
}


def files() -> dict[str, str]:
    """Return the text of each file, by its path under data/raw."""
    route = {
        "type": "Feature",
        "properties": {"pipeline": LINE},
        "geometry": {"type": "LineString", "coordinates": _ROUTE},
    }
    routes = json.dumps({"type": "FeatureCollection", "features": [route]})
    tables = {f"transmission/{name}.csv": text for name, text in _TABLES.items()}
    return tables | {"transmission/routes.geojson": routes + "\n"}
