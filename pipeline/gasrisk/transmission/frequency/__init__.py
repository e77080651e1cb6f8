"""Where a line ruptures and how often: from its route and features to its nodes.

- ``line``: one line's route, size and rate of rupture
- ``defaults``: the rupture rate and the chance of ignition that are fitted to PHMSA's records
- ``crossings``: the geometry of crossings with pipelines, power lines and roads (factors 3 to 5)
- ``segments``: each feature's effect, and the segments on which everything is constant (stage 1)
- ``nodes``: the nodes near receptors, and the points within them at which harm is summed
"""
