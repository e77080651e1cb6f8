"""The words that input files use, and how two spellings are compared.

- ``lists``: looks words up in the TOML files of this folder, which README.md describes
- ``spelling``: when two words, or two identifiers, are the same
"""
