"""The chance of each kind of harm from one line's rupture, against distance."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gasrisk.core.arrays import Floats, Singles
from gasrisk.params.transmission import HeatProbit
from gasrisk.params.transmission_physics import Physics
from gasrisk.transmission.arrays import union_probability
from gasrisk.transmission.physics import blast, harm, heat
from gasrisk.transmission.physics.event_tree import OUTCOMES, STARTS
from gasrisk.transmission.physics.outflow import effective_flow_kg_s

# The kinds of harm: death by the first heat probit and by the other, and the loss of a building.
OUTDOORS, OUTDOORS_OTHER, INDOORS, INDOORS_OTHER, BUILDING = range(5)
_CRATER, _UPRIGHT, _NO_HEAT, _SIDE_HEAT, _FLAME = range(5)  # the fluxes of a jet fire
_REGIONS = {
    "crater": [_CRATER] * 3,
    "symmetric": [_UPRIGHT] * 3,
    "asymmetric": [_NO_HEAT, _SIDE_HEAT, _FLAME],
    "none": [_NO_HEAT] * 3,
}
# Each outcome's start, and its flux in each region. No ignition harms as a jet fire with no heat.
START_ROWS = np.array([STARTS.index("jet" if start == "none" else start) for start, _ in OUTCOMES])
JET_ROWS = np.array([_REGIONS[form] for _, form in OUTCOMES])
_FIREBALL = [int(start == "fireball") for start in STARTS]
_LATE = [int(start == "deflagration") for start in STARTS]


@dataclass(frozen=True)
class Rupture:
    """A full-bore rupture of a line of this size and pressure."""

    diameter_m: float
    pressure_pa: float
    physics: Physics

    @cached_property
    def flow_kg_s(self) -> float:
        return effective_flow_kg_s(self.diameter_m, self.pressure_pa, self.physics.gas)

    @cached_property
    def fireball_kg(self) -> float:
        return heat.fireball_mass_kg(self.flow_kg_s, self.physics.fireball)

    def jet_fluxes_w_m2(self, distance_m: Floats) -> Floats:
        """Return five rows of flux: crater, upright flame, none, side heat, and in the flame."""
        jet, fluxes = self.physics.jet, np.zeros((5, len(distance_m)))
        fluxes[_CRATER] = heat.crater_flux_w_m2(distance_m, self.flow_kg_s, jet, self.physics.gas)
        fluxes[_UPRIGHT] = heat.symmetric_flux_w_m2(distance_m, self.flow_kg_s, jet)
        fluxes[_SIDE_HEAT], fluxes[_FLAME] = jet.side_flux_w_m2, jet.surface_flux_w_m2
        return fluxes

    def fireball_flux_w_m2(self, distance_m: Floats) -> Floats:
        return heat.fireball_flux_w_m2(distance_m, self.fireball_kg, self.physics.fireball)

    def harms(self, distance_m: Floats, probits: Sequence[HeatProbit]) -> Singles:
        """Return the chances of harm: (kinds of harm, starts, jet fire's fluxes, distances).

        A building shields its people from heat until it catches fire, and not from blast.
        """
        by_blast, falls = _singles(self._blast_harms(distance_m))[:, _LATE, None]
        by_heat = _singles(self._heat_harms(distance_m, probits))[:, _FIREBALL]
        shaken = union_probability(by_blast, falls * self.physics.harm.death_in_damaged_building)
        dies, burns = by_heat[:-1], by_heat[-1:]
        outdoors, indoors = (
            union_probability(by_blast, dies),
            union_probability(shaken, burns * dies),
        )
        return _singles(np.concatenate([outdoors, indoors, union_probability(falls, burns)]))

    def _blast_harms(self, distance_m: Floats) -> Floats:
        """Death and heavy damage: by the burst alone, and with a deflagration after it."""
        physics, limits = self.physics, self.physics.harm
        tnt_kg = blast.burst_tnt_kg(self.diameter_m, self.pressure_pa, physics.burst, physics.gas)
        burst = blast.burst_wave(distance_m, tnt_kg, physics.burst, physics.gas)
        cloud = blast.deflagration_wave(distance_m, physics.deflagration, physics.gas)
        pressure = np.array([burst.overpressure_pa, cloud.overpressure_pa])
        impulse = np.array([burst.impulse_pa_s, cloud.impulse_pa_s])
        chances = np.array(
            [harm.death_by_blast(pressure, limits), harm.heavy_damage(pressure, impulse, limits)]
        )
        chances[:, 1] = union_probability(chances[:, 0], chances[:, 1])
        return chances

    def _heat_harms(self, distance_m: Floats, probits: Sequence[HeatProbit]) -> Floats:
        """Death outdoors by each probit, then a building's ignition: without a fireball, and with.

        The doses add within the exposure time. A fireball is too brief for a pilot flame to
        matter, so it must reach the higher flux to light a building.
        """
        limits = self.physics.harm
        jet, ball = self.jet_fluxes_w_m2(distance_m), self.fireball_flux_w_m2(distance_m)
        ball_s = heat.fireball_duration_s(self.fireball_kg, self.physics.fireball)
        ball_s, each_s = min(ball_s, limits.exposure_s), harm.heat_dose(jet, 1)
        after_ball = harm.heat_dose(ball, ball_s) + each_s * (limits.exposure_s - ball_s)
        dose = np.array([each_s * limits.exposure_s, after_ball])
        brief = limits.wood_piloted_w_m2 / limits.wood_unpiloted_w_m2
        burns = harm.building_ignition(jet, limits)
        burns = np.array([burns, np.maximum(burns, harm.building_ignition(ball * brief, limits))])
        return np.array([*(harm.death_by_heat(dose, probit, limits) for probit in probits), burns])


def _singles(chances: Floats | Singles) -> Singles:
    # Products of smaller chances would be subnormal in single precision, which is slow.
    return (chances * (chances >= 1e-18)).astype(np.float32, copy=False)
