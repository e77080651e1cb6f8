"""Which rows under a header are data.

- ``data_rows``: takes out each other kind of row in turn
- ``non_data``: labelled totals, repeated headers, headings and signatures
- ``totals``: unlabelled sums, and totals that do not add up
- ``repeats``: merged cells and ditto marks
"""
