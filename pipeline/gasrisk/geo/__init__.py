"""Coordinate systems, distances on the ground, and layers for a GIS.

- ``crs``: coordinate systems, and conversion between them
- ``area_of_use``: whether coordinates can be in a system, and the likely slip if not
- ``ground``: distances and directions on the WGS 84 ellipsoid
- ``shapes``: lengths, parts and projection of shapely geometries
- ``layers``: a table of results with its geometries, as a stage stores it
- ``geojson``: writes a layer as GeoJSON
- ``geopackage``: writes the layers as one GeoPackage
- ``gdal``: holds GDAL to one driver at a time

A stage with no coordinates should not wait for pyproj, pyogrio or shapely. So they are imported
inside functions, except that ``shapes``, ``geojson`` and ``geopackage`` import shapely at once.
"""
