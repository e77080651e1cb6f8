"""What every GIS format is read into."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from gasrisk.core.arrays import Integers, Mask
from gasrisk.core.errors import InputError
from gasrisk.geo.crs import CoordinateSystem
from gasrisk.messages.message import Message, say


@dataclass(frozen=True)
class Layer:
    name: str  # empty where the file holds only this one
    form: str  # for `gasrisk check`
    attributes: Any  # a pyarrow table, one row a feature
    rows: Integers  # each feature's number, from 1
    geometries: NDArray[np.object_] | None  # shapely, without heights; None for a plain table
    system: CoordinateSystem | None = None  # None where the file names none
    ids: Any = None  # pyarrow text: the features' own identifiers, where the format has them
    guessed_encoding: str = ""
    incomplete: Message | None = None  # why features may be missing

    def take(self, kept: Mask) -> Self:
        """Return the layer with only these features."""
        return replace(
            self,
            attributes=self.attributes.filter(kept)
            if self.attributes.shape[1]
            else self.attributes,
            rows=self.rows[kept],
            geometries=None if self.geometries is None else self.geometries[kept],
            ids=None if self.ids is None else self.ids.filter(kept),
        )


def feature_error(file: object, number: int, problem: Message) -> InputError:
    """Return an error that names a file and one of its features."""
    return InputError(say("error.layer_feature", file=file, feature=number, problem=problem))
