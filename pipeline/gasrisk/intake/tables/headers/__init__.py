"""Finding a table's header, and which column holds which field.

- ``find``: finds the row, or the two rows
- ``header``: the result, and what a label may be naming
- ``names``: matches labels to fields
- ``years``: the years across the top of a cross-table
- ``by_values``: columns that their values help to tell
"""
