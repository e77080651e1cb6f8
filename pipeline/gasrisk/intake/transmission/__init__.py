"""What the files of the transmission lines mean.

- ``read``: reads the folder
- ``layouts``: the columns of its tables, with their limits
- ``along_lines``: stretches, valves and crossings
- ``layer_files``: finds the layers of routes and receptors
- ``routes``: each line's route
- ``receptors``: the sites with people or buildings
- ``receptor_layers``: those that are drawn on a map
"""
