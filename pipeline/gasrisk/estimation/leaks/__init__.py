"""The leak log's rates, and their corrections for the risk models.

- ``sizes``: leaks and pipe, sorted into the same sizes
- ``rates``: w = n/(T·L) by size, year, material, cause and month
- ``level``: the rate of all pipe in the twelve months after the window
- ``correction``: the fitted curve, corrected for unknown sizes, yearly scatter and trend
- ``materials``: a factor on the curve for each material
"""
