"""Outflow from a full-bore rupture, and the impact radius. SI units; pressure is gauge."""

import math

from gasrisk.params.transmission_physics import Gas

_GAS = Gas()
_GAS_CONSTANT_J_KMOL_K = 8314.462618
_STANDARD_K, _STANDARD_PA = 293.15, 101325.0
_INCH_M, _FOOT_M, _PSI_PA = 0.0254, 0.3048, 6894.757293


def bore_m2(diameter_m: float) -> float:
    """A = πd²/4."""
    return math.pi * diameter_m**2 / 4


def choked_flow_kg_s(diameter_m: float, pressure_pa: float, gas: Gas = _GAS) -> float:
    """From one open end: G₀ = A·p·φ/a₀, a₀ = √(γRT/M), φ = γ(2/(γ+1))^((γ+1)/(2(γ−1)))."""
    gamma = gas.heat_capacity_ratio
    sound = math.sqrt(gamma * _GAS_CONSTANT_J_KMOL_K * gas.temperature_k / gas.molar_mass_kg_kmol)
    phi = gamma * math.pow(2 / (gamma + 1), (gamma + 1) / (2 * (gamma - 1)))
    return bore_m2(diameter_m) * pressure_pa * phi / sound


def effective_flow_kg_s(diameter_m: float, pressure_pa: float, gas: Gas = _GAS) -> float:
    """From both ends, as the fire sees it: G = 2·0.33·0.62·G₀ (C-FER)."""
    first = choked_flow_kg_s(diameter_m, pressure_pa, gas)
    return 2 * gas.decay_factor * gas.discharge_coefficient * first


def impact_radius_m(diameter_m: float, pressure_pa: float, gas: Gas = _GAS) -> float:
    """r[ft] = 0.69·d[in]·√p[psig] (49 CFR 192.903). It is not a safe distance."""
    feet = gas.impact_radius_factor * diameter_m / _INCH_M * math.sqrt(pressure_pa / _PSI_PA)
    return feet * _FOOT_M


def line_pack_kg_m(diameter_m: float, pressure_pa: float, gas: Gas = _GAS) -> float:
    """The ideal gas that leaves a metre of pipe as it falls to the air's pressure: A·p·M/(RT)."""
    density = pressure_pa * gas.molar_mass_kg_kmol / (_GAS_CONSTANT_J_KMOL_K * gas.temperature_k)
    return bore_m2(diameter_m) * density


def standard_density_kg_m3(gas: Gas = _GAS) -> float:
    """ρ = p·M/(RT) at 20 °C and 101,325 Pa, at which the gas is priced."""
    return _STANDARD_PA * gas.molar_mass_kg_kmol / (_GAS_CONSTANT_J_KMOL_K * _STANDARD_K)
