"""Running one stage by name, as dvc.yaml does."""

import importlib
from pathlib import Path

from gasrisk.stage_graph import BY_NAME

STAGE_NAMES = ("settings", *BY_NAME)


def run_stage(root: Path, name: str) -> None:
    # Imported on demand: each stage pays for its own libraries alone.
    importlib.import_module(f"gasrisk.stages.{name}").run(root)
