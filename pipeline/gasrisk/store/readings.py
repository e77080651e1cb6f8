"""The frame of data/readings.yaml. DVC needs the file even while nothing is confirmed."""

from pathlib import Path

from gasrisk.core.files import write_if_changed
from gasrisk.store.paths import READINGS_FILE

FORMAT = 1
HEAD = f"""\
# How each layout of input file is read, as confirmed with `gasrisk check --ask` or `--accept`.
# A column with no `field` is not used. params.yaml takes precedence over this file.
format: {FORMAT}
"""


def create_readings_file(root: Path) -> None:
    """Write the file with no reading in it, unless it is there."""
    if not (root / READINGS_FILE).exists():
        write_if_changed(root / READINGS_FILE, HEAD + "readings: []\n")
