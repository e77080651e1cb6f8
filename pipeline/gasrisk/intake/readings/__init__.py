"""What was decided about each sheet, and what the user has confirmed of that.

- ``reading``: a sheet's columns, their fields and units, and the meanings of their values
- ``pins``: the confirmed readings, as data/readings.yaml keeps them
- ``changes``: how a reading differs from the one that was confirmed
"""
