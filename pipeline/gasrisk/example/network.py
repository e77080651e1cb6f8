"""The example's network tables."""

from typing import Any

SETTINGS: dict[str, Any] = {}


def files() -> dict[str, str]:
    return {}
