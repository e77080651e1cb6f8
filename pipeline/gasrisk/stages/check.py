"""``gasrisk check``: read the inputs and say what was understood, writing nothing."""

from pathlib import Path

from gasrisk.intake.inputs import read_inputs
from gasrisk.intake.reader import Reader
from gasrisk.params.load import load_params
from gasrisk.stage_graph import RAW


def check_workspace(root: Path) -> int:
    """Print the account of every file, and return the exit status."""
    params = load_params(root / "params.yaml")
    reader = Reader(root / RAW, params.intake)
    read_inputs(reader, params.observation, params.network)
    print(reader.input_files().drop(columns="sha256").to_string(index=False))
    return 0
