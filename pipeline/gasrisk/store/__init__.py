"""Where a workspace keeps its files, and a stage's access to them.

- ``paths``: the places in a workspace
- ``stage``: what a stage may read, and its settings file
- ``context``: a stage's view of its tables and settings
- ``tables``: a table as a Parquet file
- ``raw``: finding the files under data/raw
- ``readings``: the frame of data/readings.yaml
- ``inputs``: the inputs' digests, and noticing a change during a run
- ``publish``: replacing reports/ and the history, safely against a crash
"""
