"""The numerical methods behind the station model.

- ``states``: a layout's cut sets, its states, and the moves between them
- ``schedule``: when the tests fall, and the cycle in which they repeat
- ``matrices``: e^(Qt) by uniformisation, products of matrices, and the time to absorption
- ``stepping``: the same results without matrices, where every failure stays hidden until a test
- ``batch``: a fleet and its draws, cut into pieces that are solved together
- ``search``: the largest value that keeps a rising risk within a limit
"""
