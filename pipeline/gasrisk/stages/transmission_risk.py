"""The transmission_risk stage. It has no model yet, and writes no result."""

from pathlib import Path

from gasrisk.stages.context import Context


def run(root: Path) -> None:
    Context(root, "transmission_risk").write_notes([])
