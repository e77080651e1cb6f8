"""The risk from ruptures of transmission lines by Teterin's node method, as pure functions.

- ``assessment``: ``assess``, which runs the whole model
- ``inputs``: ``Inputs``, the model's tables, and ``LeakCurve``
- ``workload``: the refusal of settings that would take hours
- ``frequency``: where a line ruptures, and how often
- ``physics``: what one rupture does
- ``risk``: frequency times harm, summed over the nodes
- ``tables``: the output tables
- ``site_plan``: the plan of the few kilometres around the worst one
- ``notes``: the assumptions that the user should know of
- ``arrays``: the array steps that these modules share
"""
