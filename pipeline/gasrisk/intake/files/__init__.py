"""File formats and encodings, each read into sheets of text.

- ``formats``: opens a file by what it holds
- ``layers``: opens a GIS file as layers
- ``sheet``: what every format is read into
- ``cells``: a column of text, held as its distinct values
- ``delimited``: CSV, TSV and TXT
- ``workbooks``: XLSX, XLS and ODS
- ``workbook_marks``: their hidden, struck and failed cells
- ``sparse_sheets``: keeps a stray cell from filling the memory
- ``markup``: HTML and XML that go by the name `.xls`
- ``gis``: the formats of a GIS
- ``encoding``: finds a text's encoding
- ``documents``: texts and pictures, which are not read
- ``unread_formats``: drawings, databases and the like, and the advice on each
- ``limits``: the sizes past which a file is refused
- ``faults``: the pieces that messages about input share
"""
