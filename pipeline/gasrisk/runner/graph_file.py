"""Keeping a workspace's dvc.yaml in step with the package, without losing the user's additions."""

import io
import re
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError

from gasrisk.core.errors import InputError
from gasrisk.core.files import write_if_changed
from gasrisk.messages.message import say
from gasrisk.runner.graph import render_dvc_yaml
from gasrisk.runner.windows import shadowing_script

_BARE_PROGRAM = re.compile(r"(?<![^\s&|(])(?<!-m )gasrisk(?=\s+stage\s)")


def update_graph(root: Path) -> bool:
    """Give dvc.yaml this version's stages, and say whether it had others."""
    text = renewed_graph(root)
    if text:
        write_if_changed(root / "dvc.yaml", text)
    return bool(text)


def renewed_graph(root: Path) -> str | None:
    """Return the text that dvc.yaml needs, or None if it is current.

    The user's own stages stay, and so does what the user put around one of our commands. Beside a
    gasrisk.bat, the commands name gasrisk.exe.
    """
    program = "gasrisk.exe" if shadowing_script(root) else "gasrisk"
    path = root / "dvc.yaml"
    standard = render_dvc_yaml().replace("cmd: gasrisk ", f"cmd: {program} ")
    if not path.exists():
        return standard
    if path.read_bytes() == standard.encode():
        return None
    document, stages = _load(path), YAML().load(standard)["stages"]
    for name, stage in document["stages"].items():
        if name in stages and not _calls_gasrisk(name, stage):
            raise InputError(say("error.stage_name_taken", stage=name))
        if name in stages:
            stages[name]["cmd"] = _with_program(stage["cmd"], name, program)
        elif not _calls_gasrisk(name, stage):
            stages[name] = stage
    if dict(stages) == dict(document["stages"]):
        return None
    document["stages"] = stages
    text, yaml = io.StringIO(), YAML()
    yaml.indent(mapping=2, sequence=4, offset=2)
    yaml.dump(document, text)
    return text.getvalue()


def has_plain_command(root: Path, name: str) -> bool:
    """Return whether the user has left this stage's command as we wrote it."""
    lines = (root / "dvc.yaml").read_text(encoding="utf-8-sig").splitlines()
    return any(f"cmd: {command}" in map(str.strip, lines) for command in _plain_commands(name))


def _plain_commands(name: str) -> tuple[str, str]:
    return f"gasrisk stage {name}", f"gasrisk.exe stage {name}"


def _with_program(command: Any, name: str, program: str) -> Any:
    """Return a stage's command, or its list of commands, calling gasrisk by this name."""
    if isinstance(command, list):
        renamed = [_with_program(each, name, program) for each in command]
        return command if renamed == command else renamed
    if command in _plain_commands(name):
        return f"{program} stage {name}"
    renamed_text, count = _BARE_PROGRAM.subn(program, str(command))
    return renamed_text if count and program != "gasrisk" else command


def _calls_gasrisk(name: str, stage: Any) -> bool:
    command = str(stage.get("cmd")) if isinstance(stage, dict) else ""
    return bool(re.search(rf"gasrisk\S*\s+stage\s+{re.escape(str(name))}\b", command))


def _load(path: Path) -> Any:
    try:
        document = YAML().load(path.read_text(encoding="utf-8-sig"))
    except (YAMLError, UnicodeDecodeError):
        document = None
    if not isinstance(document, dict) or not isinstance(document.get("stages"), dict):
        raise InputError(say("error.graph_unreadable"))
    return document
