"""``gasrisk stage``, the command that DVC starts for each stage."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

from gasrisk.core.errors import InputError
from gasrisk.messages.message import say
from gasrisk.messages.words import Words
from gasrisk.runner.dispatch import STAGE_NAMES, run_stage
from gasrisk.runner.failure import EXPECTED, Failure
from gasrisk.runner.graph_file import has_plain_command, update_graph
from gasrisk.runner.lifetime import die_with_parent, watch_dvc
from gasrisk.runner.locks import stage_lock
from gasrisk.runner.support_files import remove_package_link, write_support_files
from gasrisk.runner.worker import dismiss_worker, run_in_worker
from gasrisk.store.paths import PROCESSED, SETTINGS


def run_stage_command(root: Path, name: str, words: Words) -> None:
    """Run a stage, in the worker where it can be, and record a failure for `gasrisk run`."""
    # Our matrices are small, so threads only cost time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if not (root / ("params.yaml" if name == "settings" else SETTINGS)).exists():
        raise InputError(say("error.workspace_has_not_run"))
    if under_dvc := "DVC_STAGE" in os.environ:
        die_with_parent()
        watch_dvc(root, lambda: os._exit(1))
    try:
        with stage_lock(root):
            if under_dvc and update_graph(root):
                _run_upgraded_stages(root)
            elif name == "settings":
                write_support_files(root)  # `git init` may have come since the last run
                remove_package_link(root)  # a run on 0.1.0's stages needs it to its end
        if not (under_dvc and _try_worker(root, name)):
            with stage_lock(root):
                run_stage(root, name)
    except EXPECTED as error:
        with suppress(OSError):  # a full disk
            Failure.of(error, words).record(root)
        raise


def _try_worker(root: Path, name: str) -> bool:
    """Have the worker run the stage if it may, and return whether it did."""
    if os.environ.get("GASRISK_NO_WORKER"):
        return False
    if name == "settings":  # a run begins
        dismiss_worker(root)
        return False
    # What a user has put before the command, such as `nice`, would not reach the worker.
    return has_plain_command(root, name) and run_in_worker(root, name)


def _run_upgraded_stages(root: Path) -> None:
    """Run every stage before the report, after an upgrade has changed dvc.yaml.

    A bare `dvc repro` ends its run on the stages that it read at its start, and those may need the
    tables of stages that are new.
    """
    write_support_files(root)
    for name in STAGE_NAMES[:-1]:
        shutil.rmtree(root / PROCESSED / name, ignore_errors=True)
        run_stage(root, name)
