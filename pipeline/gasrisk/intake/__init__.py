"""Files as people save them, turned into typed tables. docs/intake.md says how.

- ``inputs``: the one way in, which reads, checks and resolves
- ``resolver``: turns doubts into questions
- ``trials``: tries each answer before it is offered
- ``totals``: what the tables add up to
- ``confirming``: the status of each reading, and confirming it
- ``choices``: the other ways in which a sheet could be read
- ``placing``: which table a file holds, and where each table goes
- ``preview``: a sheet as the user knows it
- ``checks``: pure functions from evidence to doubts
- ``logs``: the leak log and the inventory, and what any log needs
- ``stations``: the station log and the station list
- ``network``: the distribution network
- ``transmission``: the transmission lines
- ``tables``: from a sheet of text to a typed table
- ``readings``: what was decided about a sheet, and what is confirmed
- ``values``: numbers, dates, diameters and units
- ``files``: formats and encodings
- ``vocabulary``: the words of input files, as data
"""
