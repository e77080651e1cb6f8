"""Whether the network's pipes got their materials' rates, and why not."""

import pandas as pd

from gasrisk.estimation.materials import MaterialFit, Unsupported
from gasrisk.schemas.notes import Note, info, warning

_UNSUPPORTED: dict[Unsupported, Note] = {
    "unrecorded": info(
        "materials_unrecorded",
        "Pipe materials do not change the network's rates: too much of the leak log or of the "
        "inventory lacks a material that both of them name.",
    ),
    "too_few": info(
        "materials_too_few",
        "Pipe materials do not change the network's rates: the leak log does not cover two "
        "materials well enough to compare them.",
    ),
    "no_difference": info(
        "materials_no_difference",
        "Pipe materials do not change the network's rates: the leak log shows no difference "
        "between them beyond what diameter and chance explain.",
    ),
}


def material_notes(fit: MaterialFit | Unsupported, pipes: pd.DataFrame) -> list[Note]:
    if not isinstance(fit, MaterialFit):
        return [_UNSUPPORTED[fit]]
    others = pipes[~pipes.material.isin(fit.materials) & (pipes.length_m > 0)]
    if others.empty:
        return []
    return [
        warning(
            "materials_without_factor",
            "{km:.3f} km of the network is of a material with no rate of its own ({others}), and "
            "takes the mean of all materials. Those with a rate are: {fitted}.",
            km=others.length_m.sum() / 1000,
            others=", ".join(sorted(others.material.unique())[:10]),
            fitted=", ".join(fit.materials),
        )
    ]
