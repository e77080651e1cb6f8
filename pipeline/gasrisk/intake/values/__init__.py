"""Numbers, dates, diameters and units, as people type them.

- ``layout``: what an input table holds, and the limits of its fields
- ``columns``: one column of text in the type of its field
- ``numbers``: decimal marks and thousands
- ``dates``: dates, in one cell or several
- ``times``: times of day
- ``diameters``: sizes as engineers write them
- ``steels``: bare, coated and protected steel
- ``standard_sizes``: nominal sizes and their outside diameters
- ``units``: units and their sizes
"""
