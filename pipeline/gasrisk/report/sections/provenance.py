"""What it takes to reproduce the report: the settings, the inputs' hashes, the versions."""

import json
from collections.abc import Iterator

from gasrisk.messages.words import Words
from gasrisk.params.model import Params
from gasrisk.report.blocks import Block, KeyValues, Paragraph, Section
from gasrisk.report.results import Results
from gasrisk.schemas.audit import INPUT_FILES

_MOST_FILES = 60


def build(results: Results, words: Words) -> Section:
    """Build the section, with the changed settings apart from those at their defaults."""
    defaults = dict(_flatten(Params().model_dump(mode="json")))
    settings = list(_flatten(results.params.model_dump(mode="json")))
    changed = [(key, value) for key, value in settings if defaults.get(key, "null") != value]
    kept = [setting for setting in settings if setting not in changed]
    files = results[INPUT_FILES].drop_duplicates("file")
    hashes = list(zip(files.file, files.sha256, strict=True))
    lists = {"changed": changed, "kept": kept, "hashes": hashes[:_MOST_FILES]}
    blocks: list[Block] = [Paragraph(words("provenance.opening"))]
    blocks += [
        KeyValues(words(f"provenance.{name}"), items, name != "changed")
        for name, items in lists.items()
        if items
    ]
    if len(hashes) > _MOST_FILES:
        rows = words("page.top_rows", shown=_MOST_FILES, total=len(hashes))
        blocks.append(Paragraph(f"{rows} tables/{INPUT_FILES.name}.csv"))
    blocks.append(KeyValues(words("provenance.versions"), list(results.versions.items()), True))
    return Section("settings", words("provenance.title"), blocks)


def _flatten(value: object, key: str = "") -> Iterator[tuple[str, str]]:
    """Yield each setting under its dotted key, written as params.yaml accepts it."""
    if isinstance(value, dict) and value:
        for name, member in value.items():
            yield from _flatten(member, f"{key}.{name}" if key else name)
    elif isinstance(value, str):
        yield key, value
    else:
        yield key, json.dumps(value, ensure_ascii=False).removesuffix(".0")
