"""The formats of a GIS. ``intake.files.layers`` is the way in.

- ``layer``: what every format is read into
- ``drivers``: the formats that need GDAL
- ``attributes``: the numbers and dates that GDAL would change
- ``mapinfo``: what MapInfo needs before and after GDAL
- ``geojson``: GeoJSON
- ``kml``: what KML needs before and after GDAL
- ``code_pages``: the text of a DBF or a MapInfo table
"""
