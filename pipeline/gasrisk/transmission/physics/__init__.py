"""What one rupture does: outflow, ignition, heat, blast, and the harm at each distance.

- ``outflow``: choked flow, C-FER's effective flow, and the impact radius of 49 CFR 192.903
- ``event_tree``: the outcomes of a rupture, and their chances (Teterin, figure 2)
- ``heat``: the flux from a crater fire (C-FER), and from a jet fire and a fireball (MChS order 404)
- ``blast``: the waves of the burst (Brode, Sadovsky) and of a deflagration (RD 03-409-01)
- ``harm``: the probits for heat (Tsao and Perry, Eisenberg), for blast (HSE) and for buildings
- ``rupture``: those formulas combined into the chance of each kind of harm
- ``footprint``: those chances, tabulated against distance
"""
