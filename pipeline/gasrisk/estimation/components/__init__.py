"""The stations' failure log: the rate of each component.

- ``rates``: ω = n/(N·T), for the fleet and for each station
- ``hidden``: λ = −ln(1 − n/k)/θ, for failures that stay hidden until a test
- ``shrinkage``: each station's rates, by a hierarchical gamma-Poisson model of the fleet
"""
