"""The chance of harm from heat and blast. A probit Y stands for the chance Φ(Y − 5)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from gasrisk.core.arrays import Floats
from gasrisk.params.transmission import HeatProbit
from gasrisk.params.transmission_physics import Harm
from gasrisk.transmission.arrays import floats

_HARM = Harm()
_BAR_PA = 1e5


def heat_dose(flux_w_m2: ArrayLike, time_s: float) -> Floats:
    """The thermal dose t·q^(4/3), in s·(W/m²)^(4/3). Doses add; chances of death do not."""
    return time_s * floats(flux_w_m2) ** (4 / 3)


def death_by_heat(dose: ArrayLike, probit: HeatProbit = "tsao_perry", harm: Harm = _HARM) -> Floats:
    """The probit Y = a + 2.56·ln(dose); a = −36.38 (Tsao and Perry) or −38.48 (Eisenberg)."""
    a, b = harm.tsao_perry if probit == "tsao_perry" else harm.eisenberg
    return _chance(a + b * _log(dose))


def death_by_blast(overpressure_pa: ArrayLike, harm: Harm = _HARM) -> Floats:
    """The probit Y = 5.13 + 1.37·ln(ΔP in bar) (HSE)."""
    a, b = harm.blast_death
    return _chance(a + b * _log(floats(overpressure_pa) / _BAR_PA))


def heavy_damage(overpressure_pa: ArrayLike, impulse_pa_s: ArrayLike, harm: Harm = _HARM) -> Floats:
    """Heavy damage to a building: Y = 5 − 0.26·ln((17500/ΔP)^8.4 + (290/I)^9.3)."""
    (pressure, m), (impulse, n) = harm.damage_pressure, harm.damage_impulse
    by_pressure = m * (np.log(pressure) - _log(overpressure_pa))
    by_impulse = n * (np.log(impulse) - _log(impulse_pa_s))
    return _chance(5 - harm.damage_slope * np.logaddexp(by_pressure, by_impulse))


def building_ignition(flux_w_m2: ArrayLike, harm: Harm = _HARM) -> Floats:
    """A probit in ln q through two points: 50 % at 12.5 kW/m², and 99 % at 25 kW/m²."""
    low, high = np.log([harm.wood_piloted_w_m2, harm.wood_unpiloted_w_m2])
    z_low, z_high = ndtri(harm.wood_ignition_chances)
    return _chance(5 + z_low + (z_high - z_low) * (_log(flux_w_m2) - low) / (high - low))


def _chance(probit: Floats) -> Floats:
    return floats(ndtr(probit - 5))


def _log(values: ArrayLike) -> Floats:
    with np.errstate(divide="ignore"):
        return np.log(floats(values))
