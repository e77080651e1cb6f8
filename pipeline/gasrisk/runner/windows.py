"""What DVC meets on Windows: UNC folders, long paths, and how cmd.exe finds a command."""

import os
import sys
from pathlib import Path

from gasrisk.core.errors import InputError
from gasrisk.messages.message import say

_LONGEST_PATH = 259
LONGEST_OWN_PATH = 180  # below the workspace: a file that DVC is writing to its cache of runs


def stage_folder() -> Path:
    """Return the workspace of a stage, which cmd.exe may have started outside a UNC folder."""
    moved = "DVC_ROOT" in os.environ and not Path("dvc.yaml").exists()
    return Path(os.environ["DVC_ROOT"]) if moved else Path()


def shadowing_script(root: Path) -> Path | None:
    """Return a file such as gasrisk.bat, which cmd.exe would start in place of `gasrisk`.

    It looks in the current folder before the PATH.
    """
    if sys.platform != "win32":
        return None
    endings = os.environ.get("PATHEXT", ".BAT;.CMD").lower().split(";")
    scripts = [root / f"gasrisk{ending}" for ending in endings if ending not in ("", ".exe")]
    return next(filter(Path.is_file, scripts), None)


def refuse_long_path(root: Path) -> None:
    """Refuse a path so long that DVC would fail halfway on Windows, with "file not found"."""
    most = _LONGEST_PATH - LONGEST_OWN_PATH
    if sys.platform == "win32" and len(str(root)) > most and not _long_paths_enabled():
        raise InputError(say("error.path_too_long", folder=root, most=most))


def _long_paths_enabled() -> bool:
    enabled = False
    if sys.platform == "win32":
        import winreg

        try:
            name = r"SYSTEM\CurrentControlSet\Control\FileSystem"
            with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, name) as key:
                enabled = bool(winreg.QueryValueEx(key, "LongPathsEnabled")[0])
        except OSError:
            pass
    return enabled
