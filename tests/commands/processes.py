"""Finding the processes of a run while it goes on."""

import os
import signal
import subprocess
import time
from contextlib import contextmanager, suppress

import psutil
import pytest

from tests.commands.shell import ACTIVE


@contextmanager
def started(root, *command, **options):
    """A run in a process group of its own, which is gone when the block ends."""
    with subprocess.Popen(
        command, cwd=root, env=ACTIVE, stdout=subprocess.DEVNULL, start_new_session=True, **options
    ) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def in_folder(root, *words):
    """The processes that work in this folder, and have these words in their command."""
    return [
        process
        for process in psutil.process_iter(["cwd", "cmdline"])
        if process.info["cwd"] == str(root) and set(words) <= set(process.info["cmdline"] or ())
    ]


def workers(root):
    return in_folder(root, "gasrisk.runner.worker")


def wait_for_stage(run, root, stage, ready=lambda: True):
    """The stage's command and the process that computes it, once that runs and ``ready()``."""
    while run.poll() is None:
        with suppress(psutil.Error):
            for command in in_folder(root, "stage", stage):
                for process in [command] if stage == "settings" else workers(root):
                    if any("stage.lock" in f.path for f in process.open_files()) and ready():
                        return command, process
        time.sleep(0.005)
    pytest.fail(f"the run ended with status {run.returncode} before {stage}")


def wait_until_gone(*processes, timeout_s=120):
    deadline = time.monotonic() + timeout_s
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                assert time.monotonic() < deadline, process.cmdline()
                time.sleep(0.01)
