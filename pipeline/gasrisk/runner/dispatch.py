"""Running one stage by name, as dvc.yaml does."""

import importlib
from pathlib import Path

from gasrisk.runner.graph import BY_NAME

STAGE_NAMES = ("settings", *BY_NAME)


def run_stage(root: Path, name: str) -> None:
    # Imported on demand: a command that hands its stage to the worker needs none of this.
    if name == "settings":
        from gasrisk.params.load import load_params
        from gasrisk.runner.settings import write_settings

        write_settings(root, load_params(root / "params.yaml"))
    else:
        from gasrisk.store.context import Context

        importlib.import_module(f"gasrisk.stages.{name}").run(Context(root, BY_NAME[name]))
