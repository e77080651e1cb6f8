"""The forecast stage. It has no model yet, and writes no result."""

from pathlib import Path

from gasrisk.stages.context import Context


def run(root: Path) -> None:
    Context(root, "forecast").write_notes([])
