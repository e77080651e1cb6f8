"""Running one stage by name, as dvc.yaml does."""

import importlib
from functools import partial
from pathlib import Path

from gasrisk.runner.graph import BY_NAME

STAGE_NAMES = ("settings", *BY_NAME)


def run_stage(root: Path, name: str) -> None:
    """Run a stage in this process."""
    # Imported on demand: a command that hands its stage to the worker needs none of this.
    if name == "settings":
        from gasrisk.params.load import load_params
        from gasrisk.runner.settings import expire_report_of_other_history, write_settings

        write_settings(root, load_params(root / "params.yaml"))
        expire_report_of_other_history(root)
    else:
        from gasrisk.store.context import Context
        from gasrisk.store.inputs import read_while_unchanged

        module = importlib.import_module(f"gasrisk.stages.{name}")
        run = partial(module.run, Context(root, BY_NAME[name]))
        if name == "ingest":
            read_while_unchanged(root, run)
        else:
            run()
