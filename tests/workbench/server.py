"""A real server for a test."""

import subprocess
from contextlib import contextmanager, suppress

import psutil

from tests.commands.shell import ACTIVE


@contextmanager
def server(*command):
    """The address that a command prints. The server is killed at the end, as by a closed window."""
    options = {"env": ACTIVE | {"BROWSER": "true"}, "stdout": subprocess.PIPE, "encoding": "utf-8"}
    with subprocess.Popen([str(word) for word in command], **options) as process:
        try:
            yield process.stdout.readline().strip()
        finally:
            for each in (*psutil.Process(process.pid).children(recursive=True), process):
                with suppress(psutil.NoSuchProcess):
                    each.kill()
