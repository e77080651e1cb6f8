# How each layout of input file is read, as confirmed with `gasrisk check --ask` or `--accept`.
# A column with no `field` is not used. params.yaml takes precedence over this file.
format: 1
readings: []
