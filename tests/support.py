"""A workspace for tests, whose stages run in this process."""

import os
from pathlib import Path

import pytest

from gasrisk.intake.confirming import confirm
from gasrisk.intake.inputs import ReadSettings, read_inputs
from gasrisk.params.load import load_params
from gasrisk.params.model import Params
from gasrisk.params.render import render_params
from gasrisk.runner.dispatch import run_stage
from gasrisk.runner.graph import BY_NAME
from gasrisk.runner.settings import write_settings
from gasrisk.runner.workspace import init_workspace
from gasrisk.schemas.notes import notes_of
from gasrisk.store.tables import read_table

REPOSITORY = Path(__file__).resolve().parents[1]


def public_data(name):
    """A folder of public data under GASRISK_PUBLIC_DATA; the test skips where it is absent."""
    path = Path(os.environ.get("GASRISK_PUBLIC_DATA") or REPOSITORY.parent / "shared/data") / name
    if not path.exists():
        pytest.skip(f"no public data in {path}: see GASRISK_PUBLIC_DATA in docs/development.md")
    return path


def _deep_merge(old, new):
    if isinstance(old, dict) and isinstance(new, dict):
        return old | {key: _deep_merge(old.get(key), value) for key, value in new.items()}
    return new


class Workspace:
    def __init__(self, root, example=False):
        self.root = Path(root)
        init_workspace(self.root, example)

    def put(self, name, content):
        """Write text or bytes to a path under data/raw, or copy a file there."""
        if isinstance(content, Path):
            content = content.read_bytes()
        path = self.root / "data/raw" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return self

    def set(self, **sections):
        """Merge settings into params.yaml."""
        path = self.root / "params.yaml"
        params = Params.model_validate(_deep_merge(load_params(path).model_dump(), sections))
        path.write_text(render_params(params), encoding="utf-8")
        return self

    def run(self, last="report"):
        """Run a stage and those that it depends on."""
        write_settings(self.root, load_params(self.root / "params.yaml"))
        needed = {last}
        for name in reversed(BY_NAME):
            if name in needed:
                needed |= {folder.split("/")[0] for folder in BY_NAME[name].reads}
        for name in BY_NAME:
            if name in needed:
                run_stage(self.root, name)
        return self

    def read(self):
        """The inputs, as `gasrisk check` reads them."""
        params = load_params(self.root / "params.yaml")
        intake = read_inputs(self.root / "data/raw", ReadSettings.from_params(params))
        intake.raise_first_error()
        return intake

    def accept(self):
        """Confirm every reading, as `gasrisk check --accept` does."""
        confirm(self.root / "data/readings.yaml", self.read().accounts)
        return self

    def __getitem__(self, table):
        return read_table(self.root, table)

    def notes(self, stage):
        """A stage's messages, by code."""
        notes = self[notes_of(stage)]
        return notes.groupby("code").message.agg(" ".join).to_dict()

    @property
    def page(self):
        return (self.root / "reports/report.html").read_text(encoding="utf-8")
