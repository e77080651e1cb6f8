"""params.yaml as a document: read as people save and paste it, edited with its comments kept."""

import codecs
import io
import json
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap
from ruamel.yaml.constructor import DuplicateKeyError, RoundTripConstructor
from ruamel.yaml.error import YAMLError
from ruamel.yaml.events import AliasEvent, CollectionEndEvent, CollectionStartEvent
from ruamel.yaml.representer import RoundTripRepresenter

from gasrisk.core.errors import InputError
from gasrisk.core.files import write_atomically, write_if_changed
from gasrisk.messages.message import Message, say
from gasrisk.params.language import decoded

_MAX_BYTES, _MAX_DEPTH, _MAX_VALUES = 1_000_000, 20, 100_000
_APPENDING_SECTIONS = (
    "intake",
    "observation",
)  # here a list is a set of answers, and a new one adds to it


class _MergingConstructor(RoundTripConstructor):
    """Merges a section that stands twice, as after pasting an answer, into the earlier one."""

    merged = False

    def check_mapping_key(
        self, node: Any, key_node: Any, mapping: Any, key: Any, value: Any
    ) -> bool:
        if key not in mapping or key_node.start_mark.column or not isinstance(value, dict):
            return bool(super().check_mapping_key(node, key_node, mapping, key, value))
        self.merged = True
        _deep_merge(mapping, {key: value})
        return False


class _NullRepresenter(RoundTripRepresenter):
    """Writes None as `null`, where ruamel would leave a blank."""


_NullRepresenter.add_representer(
    type(None), lambda writer, _: writer.represent_scalar("tag:yaml.org,2002:null", "null")
)


def read_document(path: Path, text: str | None = None) -> Any:
    """Return the file, or a text meant for it, as a mapping with its comments and line numbers."""
    return _read(path, text)[0]


def put_settings(path: Path, settings: Mapping[str, Any]) -> None:
    """Write nested settings into the file."""
    write_if_changed(path, edited_text(path, settings))


def edited_text(
    path: Path, settings: Mapping[str, Any], remove: Iterable[Sequence[str]] = ()
) -> str:
    """Return the file's text without the nested keys in ``remove``, and with these settings."""
    document = read_document(path)
    comments = "" if document else decoded(path.read_bytes()).replace("{}", "").rstrip() + "\n"
    for *sections, key in remove:
        block = reduce(lambda outer, name: outer.get(name) or {}, sections, document)
        block.pop(key, None)
    _deep_merge(document, settings)
    return comments + _dump(document)


def nested(keys: Sequence[str], value: Any) -> Any:
    """Return one value under its keys, as it stands in params.yaml."""
    return {keys[0]: nested(keys[1:], value)} if keys else value


def merge_settings(old: Mapping[str, Any], new: Mapping[str, Any]) -> Any:
    """Return nested settings with others merged in, as ``put_settings`` would leave them."""
    document = _commented(old)
    _deep_merge(document, _commented(new))
    return json.loads(json.dumps(document))


def _commented(settings: Mapping[str, Any]) -> Any:
    return json.loads(json.dumps(settings), object_pairs_hook=CommentedMap)


def tidy_for_dvc(path: Path) -> Path | None:
    """Rewrite the file as UTF-8 with each key once, which is all that DVC reads.

    Return the path of the backup, or None if the file needed no change.
    """
    document, merged = _read(path)
    content = path.read_bytes()
    text = decoded(content)
    if not merged and content.removeprefix(codecs.BOM_UTF8) == text.encode():
        return None
    copy = path.with_name(f"{path.name}.bak")
    write_atomically(copy, content)
    write_if_changed(path, _dump(document) if merged else text)
    return copy


def at_line(path: Path, line_index: int | None, problem: Message) -> Message:
    """Prefix a problem with the file's name and, if it is known, the line."""
    if line_index is None:
        return say("setting.within", place=path.name, problem=problem)
    return say("setting.on_line", file=path.name, line=str(line_index + 1), problem=problem)


def _read(path: Path, text: str | None = None) -> tuple[Any, bool]:
    """Return the document, and whether a repeated section was merged."""
    if path.stat().st_size > _MAX_BYTES:
        raise InputError(at_line(path, None, say("setting.too_large")))
    text, yaml = text or decoded(path.read_bytes()), YAML()
    yaml.Constructor, yaml.preserve_quotes = _MergingConstructor, True
    try:
        _refuse_oversized(path, text)
        document = yaml.load(text)
    except InputError:
        raise
    except (YAMLError, ValueError) as error:
        mark = getattr(error, "problem_mark", None)
        problem = say("setting.twice" if isinstance(error, DuplicateKeyError) else "setting.syntax")
        raise InputError(at_line(path, mark and mark.line, problem)) from None
    if document is not None and not isinstance(document, dict):
        raise InputError(at_line(path, None, say("setting.dict_type")))
    return document or CommentedMap(), yaml.constructor.merged


def _refuse_oversized(path: Path, text: str) -> None:
    """Refuse a text that is too deep, or too large with its aliases expanded, before loading it."""
    sizes: dict[str, int] = {}
    open_collections: list[tuple[str, int]] = []
    value_count = 0
    for event in YAML().parse(text):
        if isinstance(event, AliasEvent):
            # An alias inside its own anchor has no end.
            value_count += sizes.get(
                event.anchor, _MAX_VALUES if event.anchor in dict(open_collections) else 0
            )
        elif isinstance(event, CollectionStartEvent):
            open_collections.append((event.anchor, value_count))
        elif isinstance(event, CollectionEndEvent):
            anchor, before = open_collections.pop()
            sizes[anchor] = value_count - before
        value_count += 1
        if len(open_collections) > _MAX_DEPTH or value_count > _MAX_VALUES:
            raise InputError(at_line(path, event.start_mark.line, say("setting.too_large")))


def _deep_merge(block: Any, settings: Mapping[str, Any], append_lists: bool | None = None) -> None:
    """Merge nested settings into a block, in place. ``append_lists`` is None at the top level."""
    for key, new in settings.items():
        old, appends = (
            block.get(key),
            key in _APPENDING_SECTIONS if append_lists is None else append_lists,
        )
        if isinstance(old, CommentedMap) and isinstance(new, Mapping):
            if not old:
                old.fa.set_block_style()
            _deep_merge(old, new, appends)
        elif isinstance(old, list) and isinstance(new, list) and appends:
            old.extend(item for item in new if item not in old)
        elif key in block or append_lists is None:
            block[key] = new
        else:
            # At the block's end it would come after the comment that heads the next section.
            block.insert(0, key, new)


def _dump(document: Any) -> str:
    text, yaml = io.StringIO(), YAML()
    yaml.Representer, yaml.width = _NullRepresenter, 4096
    yaml.indent(mapping=2, sequence=4, offset=2)
    yaml.dump(document, text)
    return text.getvalue()
