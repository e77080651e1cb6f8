"""What the station log and the station list mean.

- ``read``: reads both tables
- ``layouts``: their columns
- ``station_list``: which rows are stations, and what each has
- ``fitted``: what a cell says of a barrier
- ``failures``: which rows are failures, of what, and in which way
- ``names``: which station a name stands for
"""
