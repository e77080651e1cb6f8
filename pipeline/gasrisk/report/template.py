"""The rules that every HTML page is filled in by."""

from collections.abc import Callable
from typing import Any

from jinja2 import Environment, StrictUndefined, Template


def html_template(text: str, **filters: Callable[..., Any]) -> Template:
    """Compile a template that escapes every value, and takes a missing value for an error."""
    environment = Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=StrictUndefined
    )
    environment.filters |= filters
    return environment.from_string(text)
