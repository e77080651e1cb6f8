"""The file in a workspace that opens the workbench on a double click."""

import shlex
import sys
from pathlib import Path

from gasrisk.core.files import write_if_changed


def write_launcher(root: Path) -> Path:
    """Write this system's launcher, unless it is there, and return its path.

    It names this Python, so that no environment has to be activated first.
    """
    name, text = launcher_for(sys.platform, sys.executable)
    if not (root / name).exists():
        write_if_changed(root / name, text)
        (root / name).chmod(0o755)
    return root / name


def launcher_for(platform: str, python: str) -> tuple[str, str]:
    """Return the name and the text of a launcher. It opens the folder that it stands in."""
    if platform == "win32":
        command = f'"{python.replace("%", "%%")}" -P -m gasrisk open "%~dp0."'
        # Code page 65001 is UTF-8, in which the path is written.
        lines = ["@echo off", "chcp 65001 >nul", command, "if errorlevel 1 pause", ""]
        return "workbench.bat", "\r\n".join(lines)
    text = f'#!/bin/sh\nexec {shlex.quote(python)} -P -m gasrisk open "$(dirname "$0")"\n'
    return "workbench.command" if platform == "darwin" else "workbench.sh", text
