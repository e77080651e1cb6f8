"""Which features of a GIS are valves, sources and consumers, by a layer's name or an attribute."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from gasrisk.core.arrays import Mask
from gasrisk.intake.files.gis.layer import Layer
from gasrisk.intake.network.layouts import KIND
from gasrisk.intake.vocabulary.lists import has_any, meanings, normalized
from gasrisk.intake.vocabulary.spelling import normalize

VALVE = "valve"
POINT_KIND = replace(KIND, values=(*KIND.values, *meanings("values.other_point_kind")))
_NAMES = {kind: tuple(names) for kind, *names in meanings("values.layer_kind")}
_SAYS_KIND = re.compile("|".join(normalized("files.kind_attribute")))


def kind_of_layer(name: str, layer: Layer) -> str | None:
    """Return what all its points are by its name: `valves`, or `Valves 2024` if they do not say."""
    named = [kind for kind, names in _NAMES.items() if has_any(name, names)]
    if len(named) == 1 and (
        normalize(name) in map(normalize, _NAMES[named[0]]) or not names_kinds(layer)
    ):
        return named[0]
    return None


def names_kinds(layer: Layer) -> bool:
    """Return whether any feature says what kind of point it is."""
    words = {normalize(word) for spellings in POINT_KIND.values for word in spellings}
    return any(
        normalize(text) in words for column in _kind_columns(layer) for text in _texts(column)
    )


def called_valves(layer: Layer) -> Mask:
    """Return the features whose kind or type is a valve of any make, such as `Кран шаровый`."""
    are_valves = np.zeros(len(layer.rows), bool)
    for column in _kind_columns(layer):
        valves = [text for text in _texts(column) if has_any(text, _NAMES[VALVE])]
        are_valves |= column.to_pandas().isin(valves).to_numpy()
    return are_valves


def _kind_columns(layer: Layer) -> list[pa.ChunkedArray]:
    named = zip(layer.attributes.column_names, layer.attributes.columns, strict=True)
    return [
        column
        for name, column in named
        if _SAYS_KIND.search(normalize(name)) and column.type == pa.string()
    ]


def _texts(column: pa.ChunkedArray) -> list[str]:
    return list(column.unique().drop_null().to_pylist())
