"""Calling `dvc repro` from any environment, and following its stages."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Callable
from errno import EACCES, EPERM, EROFS
from pathlib import Path

from gasrisk.core.errors import RunError
from gasrisk.messages.message import say
from gasrisk.runner.failure import FAILURE_FILE, recorded_error
from gasrisk.runner.locks import die_with_parent

# DVC's log moves the progress bar, and tells of DVC's own failures: a stage records its own.
_STAGE_BEGINS = re.compile(r"Running stage '(.+)':|Stage '(.+)' (didn't change|is cached)")
_STAGE_FAILED = re.compile(r"ERROR: failed to reproduce '(?P<stage>.+?)': (?P<reason>.*)")
_NOT_PERMITTED = re.compile(rf"\[(Errno ({EPERM}|{EACCES}|{EROFS})|WinError (5|32))\]")

# Called with a stage's name, and `running`, `unchanged` or `restored`.
OnStage = Callable[[str, str], None]


def repro(root: Path, on_stage: OnStage) -> None:
    """Bring every stage up to date, or raise with what the failing stage said."""
    (root / FAILURE_FILE).unlink(missing_ok=True)
    stage, said = "dvc", list[str]()
    with subprocess.Popen(
        [sys.executable, "-P", "-m", "dvc", "repro"],
        cwd=root,
        env=_environment(),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        preexec_fn=die_with_parent if sys.platform == "linux" else None,
    ) as dvc:
        try:
            for line in map(str.rstrip, dvc.stdout or ()):
                if begun := _STAGE_BEGINS.match(line):
                    stage, said = begun[1] or begun[2], []
                    states = {None: "running", "didn't change": "unchanged"}
                    on_stage(stage, states.get(begun[3], "restored"))
                elif line:
                    said.append(line)
        except BaseException:
            dvc.terminate()
            raise
    if dvc.returncode:
        raise recorded_error(root) or _dvc_error(stage, said)


def _dvc_error(last_stage: str, output: list[str]) -> RunError:
    """Return the error that DVC's last lines tell of.

    DVC prepares a stage's outputs before it announces the stage, so the one that it names as
    failed may be later than the last one announced.
    """
    failed = next(filter(None, map(_STAGE_FAILED.match, output)), None)
    if failed and _NOT_PERMITTED.match(failed["reason"]):
        return RunError(say("error.not_permitted", reason=failed["reason"]))
    stage = failed["stage"] if failed else last_stage
    return RunError(say("error.run_stopped", stage=stage, output=output))


def _environment() -> dict[str, str]:
    """Cron gives no PATH to this installation, no locale, and perhaps no usable shell."""
    beside_command = [str(Path(sys.argv[0]).resolve().parent)] * (
        Path(sys.argv[0]).stem == "gasrisk"
    )
    schemes = sysconfig.get_default_scheme(), sysconfig.get_preferred_scheme("user")
    scripts = [sysconfig.get_path("scripts", scheme) for scheme in schemes]
    folders = [*beside_command, *scripts, os.environ.get("PATH") or os.defpath]
    environment = os.environ | {
        "PATH": os.pathsep.join(folders),
        "PYTHONUTF8": "1",
        "PYTHONIOENCODING": "utf-8",
        "PYTHONUNBUFFERED": "1",
        "DVC_NO_ANALYTICS": "1",
    }
    if os.name == "posix":
        # bash replaces itself with the stage, which then dies with DVC.
        environment["SHELL"] = shutil.which("bash", path=environment["PATH"]) or "/bin/sh"
    return environment
