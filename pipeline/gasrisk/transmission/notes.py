"""What the user should know about the assumptions behind the figures."""

from collections.abc import Iterable, Iterator, Sequence

import pandas as pd

from gasrisk.params.transmission import TransmissionParams
from gasrisk.schemas.notes import Note, first_few, info, warning
from gasrisk.transmission.inputs import Inputs, LeakCurve
from gasrisk.transmission.line import Line

_SHOWN = 5
_USUAL_RATES = 1e-7, 1e-2  # per km-year


def model_notes(
    inputs: Inputs, lines: Sequence[Line], curve: LeakCurve | None, params: TransmissionParams
) -> list[Note]:
    return [
        *_rate_notes(lines, curve),
        *_feature_notes(inputs, params),
        *_receptor_notes(inputs, lines, params),
    ]


def _listed(names: Iterable[str]) -> str:
    return first_few(dict.fromkeys(names), _SHOWN)


def _rate_notes(lines: Sequence[Line], curve: LeakCurve | None) -> Iterator[Note]:
    if curve and (
        beyond := [
            line.name
            for line in lines
            if line.rate_source == "curve"
            and not curve.min_mm - 1e-6 <= line.mean_diameter_mm <= curve.max_mm + 1e-6
        ]
    ):
        yield warning(
            "transmission_beyond_curve",
            "The curve '{curve}' covers mean diameters of {low} to {high} mm, and is held level "
            "beyond them for these lines: {lines}. Give them a rupture rate of their own.",
            curve=curve.name,
            low=f"{curve.min_mm:g}",
            high=f"{curve.max_mm:g}".replace("inf", "∞"),
            lines=_listed(beyond),
        )
    low, high = _USUAL_RATES
    if odd := [line.name for line in lines if not low <= line.rate_per_km_yr <= high]:
        yield warning(
            "transmission_odd_rate",
            "The rupture rate of these lines is outside 1e-7 to 1e-2 per km-year: {lines}. "
            "Check that it is per km, not per metre or per 1,000 km.",
            lines=_listed(odd),
        )


def _feature_notes(inputs: Inputs, params: TransmissionParams) -> Iterator[Note]:
    stretches, factors = inputs.stretches, params.features.factors
    known = {name.casefold() for name in params.ignition.soils}
    if soils := [soil for soil in stretches.soil.dropna() if soil.casefold() not in known]:
        yield warning(
            "transmission_unknown_soil",
            "These soils are not in transmission.ignition.soils, so they take the default shares "
            "of the jet fire's forms: {soils}.",
            soils=_listed(soils),
        )
    kinds = pd.concat(
        [
            stretches.kind[stretches.factor.isna()].dropna(),
            inputs.roads.kind[inputs.roads.factor.isna()].fillna("road"),
        ]
    )
    defaults = type(factors)()
    if unset := [kind for kind in kinds if getattr(factors, kind) == getattr(defaults, kind)]:
        yield warning(
            "transmission_default_factor",
            "Some rows have no factor on the rupture rate, and take a default that has no source: "
            "{kinds}. Fill in their factor, or set transmission.features.factors.",
            kinds=_listed(unset),
        )
    around = params.surroundings
    given = stretches.forest_share.notna() | stretches.farmland_share.notna()
    if not (given.any() or around.forest_share or around.farmland_share):
        yield info(
            "transmission_no_land",
            "No forest or farmland is given, so the loss counts none. Add forest_share and "
            "farmland_share to the stretches, or to transmission.surroundings.",
        )


def _receptor_notes(
    inputs: Inputs, lines: Sequence[Line], params: TransmissionParams
) -> Iterator[Note]:
    receptors = inputs.receptors
    if blank := int(receptors.people.isna().sum()):
        yield warning(
            "transmission_default_people",
            "Receptors with no number of people: {count}. Each is given {people:g}, from "
            "transmission.surroundings.people.",
            count=blank,
            people=params.surroundings.people,
        )
    if blank := int(receptors.indoor_share.isna().sum()):
        yield info(
            "transmission_default_indoors",
            "Receptors with no indoor_share: {count}. Each is given {share}, from "
            "transmission.surroundings.indoor_share; a place in the open should have 0.",
            count=blank,
            share=params.surroundings.indoor_share,
        )
    unmapped = [line.name for line in lines if not line.route.mapped]
    if unmapped and len(lines) > 1 and len(receptors):
        yield warning(
            "transmission_lines_apart",
            "These lines have no route, so each harms only the receptors given by its own "
            "chainage, and its risk is added to no other line's: {lines}.",
            lines=_listed(unmapped),
        )
    elif unmapped:
        yield info(
            "transmission_no_route",
            "These lines have no route, so they are taken as straight, and have no place in the "
            "GeoJSON layers: {lines}.",
            lines=_listed(unmapped),
        )
