"""What a stage is allowed to read, and the file that gives it its settings."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gasrisk.core.files import write_if_changed
from gasrisk.store.paths import SETTINGS


@dataclass(frozen=True)
class Stage:
    name: str
    description: str
    reads: tuple[str, ...]  # folders under data/processed
    settings: tuple[str, ...]  # dotted keys of params.yaml; "" is the whole file


def read_settings_file(root: Path, stage: str) -> dict[str, Any]:
    """Return a stage's ``code`` hash, its ``settings`` and, for ``ingest``, its ``inputs``."""
    return dict(json.loads((root / SETTINGS / f"{stage}.json").read_bytes()))


def write_settings_file(root: Path, stage: str, content: Mapping[str, Any]) -> None:
    text = json.dumps(content, indent=1, ensure_ascii=False) + "\n"
    write_if_changed(root / SETTINGS / f"{stage}.json", text)
