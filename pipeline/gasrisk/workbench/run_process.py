"""``gasrisk run`` in a process of its own, so that it is the same run as a scheduled one."""

import os
import re
import subprocess
import sys
from pathlib import Path
from threading import Thread

from gasrisk.runner.dispatch import STAGE_NAMES
from gasrisk.runner.run import GATE_TRIPPED

_PROGRESS = re.compile(rf"[\d-]+ [\d:]+ ({'|'.join(STAGE_NAMES)}): .+")


class RunProcess:
    def __init__(self, root: Path) -> None:
        self.stages: list[str] = []  # those that have begun
        self.output: list[str] = []  # every other line
        self.is_cancelled = False
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "gasrisk", "run", str(root)],
            env=os.environ | {"PYTHONUTF8": "1", "PYTHONIOENCODING": "utf-8"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        )
        self._reader = Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self) -> None:
        with self._process:
            for line in map(str.rstrip, self._process.stdout or ()):
                if progress := _PROGRESS.fullmatch(line):
                    self.stages.append(progress[1])
                else:
                    self.output.append(line)

    @property
    def is_running(self) -> bool:
        return self._reader.is_alive()

    @property
    def has_published(self) -> bool:
        return not self.is_running and self._process.returncode in (0, GATE_TRIPPED)

    def cancel(self) -> None:
        """Kill the run. Its stages end with it, and the last report stays as it was."""
        if self._process.poll() is None:
            self.is_cancelled = True
            self._process.kill()
            self._reader.join(timeout=10)
