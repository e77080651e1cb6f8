"""The example's transmission tables."""

from typing import Any

SETTINGS: dict[str, Any] = {}


def files() -> dict[str, str]:
    return {}
