"""Frequency times harm, summed over the nodes: at receptors, and as contours.

- ``study``: one line from its features to its nodes, with the harm and the loss at each
- ``summation``: risk = Σ frequency × Σ P(outcome) × P(harm), a block of the line at a time
- ``receptors``: the people and buildings, and their risk from each line and from all
- ``societal``: the F-N curve, and its criterion
- ``losses``: the expected direct loss
- ``individual``: each line's profile and transect of individual risk, and the contours of a map
- ``contours``: the rays along which a contour is traced, and its outline
"""
