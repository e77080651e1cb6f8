"""Blast waves against distance from a rupture."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gasrisk.core.arrays import Floats
from gasrisk.params.transmission_physics import Burst, Deflagration, Gas
from gasrisk.transmission.arrays import floats
from gasrisk.transmission.physics.outflow import bore_m2

_GAS, _BURST, _DEFLAGRATION = Gas(), Burst(), Deflagration()


@dataclass(frozen=True)
class Wave:
    """A blast wave's peak overpressure and impulse at each distance."""

    overpressure_pa: Floats
    impulse_pa_s: Floats


def burst_tnt_kg(
    diameter_m: float, pressure_pa: float, burst: Burst = _BURST, gas: Gas = _GAS
) -> float:
    """W = Δp·V/((γ − 1)·4.52e6), with V the volume of 12 m of pipe (Brode)."""
    volume_m3 = bore_m2(diameter_m) * burst.pipe_length_m
    return pressure_pa * volume_m3 / ((gas.heat_capacity_ratio - 1) * burst.tnt_j_kg)


def burst_wave(
    distance_m: ArrayLike, tnt_kg: float, burst: Burst = _BURST, gas: Gas = _GAS
) -> Wave:
    """ΔP = P₀(0.8·W^⅓/r + 3·W^⅔/r² + 5·W/r³); I = 123·W^⅔/r (Sadovsky)."""
    size = np.cbrt(tnt_kg)
    z = size / floats(distance_m)
    a, b, c = burst.pressure
    return Wave(gas.air_pressure_pa * (a * z + b * z**2 + c * z**3), burst.impulse * size * z)


def deflagration_wave(
    distance_m: ArrayLike, cloud: Deflagration = _DEFLAGRATION, gas: Gas = _GAS
) -> Wave:
    """Return the wave of a cloud that burns in the open (RD 03-409-01).

    E = 2m·Hc; u = 26·m^(1/6); R = max(0.34, r/(E/P₀)^⅓); w = (u/c)·6/7;
    ΔP = P₀(u/c)·w·(0.83/R − 0.14/R²); I = w(1 − 0.4w)(0.06/R + 0.01/R² − 0.0025/R³)·P₀^⅔·E^⅓/c.
    """
    air = gas.air_pressure_pa
    size_m = np.cbrt(cloud.ground_factor * cloud.mass_kg * gas.heat_of_combustion_j_kg / air)
    r = np.maximum(cloud.least_scaled_distance, floats(distance_m) / size_m)
    mach = cloud.flame_speed * cloud.mass_kg ** (1 / 6) / cloud.sound_speed_m_s
    w = mach * (1 - 1 / cloud.expansion_ratio)
    pressure = mach * w * _inverse_powers(cloud.pressure, r)
    impulse = w * max(0, 1 - cloud.impulse_damping * w) * _inverse_powers(cloud.impulse, r)
    return Wave(air * pressure, impulse * air * size_m / cloud.sound_speed_m_s)


def _inverse_powers(coefficients: tuple[float, ...], r: Floats) -> Floats:
    return np.maximum(0, floats(sum(c / r**n for n, c in enumerate(coefficients, start=1))))
