"""The constants of the consequence models. docs/transmission.md gives the origin of each."""

from typing import Self

from pydantic import Field, model_validator

from gasrisk.core.errors import InputError
from gasrisk.messages.message import say
from gasrisk.params.base import NonNegative, Number, ParamsSection, Positive, Share


class Gas(ParamsSection):
    temperature_k: Number = Field(288, ge=200, le=400, description="in the pipe")
    molar_mass_kg_kmol: Number = Field(16.04, ge=2, le=60, description="methane")
    heat_capacity_ratio: Number = Field(1.306, gt=1, lt=2, description="γ")
    heat_of_combustion_j_kg: Number = Field(50e6, ge=1e6, le=150e6, description="Hc")
    air_pressure_pa: Number = Field(101325, ge=5e4, le=1.2e5, description="P₀")
    discharge_coefficient: Number = Field(0.62, gt=0, le=1, description="of an open end")
    decay_factor: Number = Field(0.33, gt=0, le=1, description="effective flow / first flow")
    impact_radius_factor: Positive = Field(0.69, description="r[ft] = this × d[in] × √p[psig]")


class Jet(ParamsSection):
    combustion_efficiency: Number = Field(0.35, gt=0, le=1, description="of the crater fire")
    radiated_share: Number = Field(0.2, gt=0, le=1, description="of the crater fire's heat")
    length: tuple[Positive, Share] = Field((12.5, 0.4), description="[a, b]: L = a·G^b")
    width_ratio: Positive = Field(0.15, description="flame width / length")
    surface_flux_w_m2: Positive = Field(200e3, description="E, at and inside the flame")
    absorption_per_m: NonNegative = Field(7e-4, description="of heat by the air")
    sector_deg: Number = Field(30, gt=0, lt=180, description="that a level jet sweeps")
    side_flux_w_m2: NonNegative = Field(10e3, description="around a level jet")
    side_lengths: Number = Field(1.5, ge=1, description="how far that flux goes, in jet lengths")


class Fireball(ParamsSection):
    diameter: tuple[Positive, Share] = Field((6.48, 0.325), description="[a, b]: D = a·m^b")
    duration: tuple[Positive, Share] = Field((0.852, 0.26), description="[a, b]: t = a·m^b")
    height_ratio: Positive = Field(1, description="height of its centre / diameter")
    surface_flux_w_m2: Positive = Field(350e3, description="at its surface")
    absorption_per_m: NonNegative = Field(7e-4, description="of heat by the air")

    @model_validator(mode="after")
    def _mass_is_finite(self) -> Self:
        if self.duration[1] > 0.5:
            raise InputError(say("error.transmission_fireball_exponent"))
        return self


class Burst(ParamsSection):
    pipe_length_m: NonNegative = Field(12, description="whose gas drives the wave; 0: no wave")
    tnt_j_kg: Positive = Field(4.52e6, description="energy of TNT")
    pressure: tuple[Positive, Positive, Positive] = Field(
        (0.8, 3, 5), description="Sadovsky's coefficients of overpressure"
    )
    impulse: Positive = Field(123, description="Sadovsky's coefficient of impulse")


class Deflagration(ParamsSection):
    mass_kg: Positive = Field(1000, description="gas in the cloud; the rest has risen")
    ground_factor: Positive = Field(2, description="on the energy of a cloud at the ground")
    flame_speed: Positive = Field(26, description="u = this × m^(1/6)")
    sound_speed_m_s: Positive = Field(340, description="in air")
    expansion_ratio: Number = Field(7, gt=1, description="of the burnt gas")
    least_scaled_distance: Positive = Field(0.34, description="the wave is level inside this")
    pressure: tuple[Number, Number] = Field((0.83, -0.14), description="on 1/R and 1/R²")
    impulse: tuple[Number, Number, Number] = Field(
        (0.06, 0.01, -0.0025), description="on 1/R, 1/R² and 1/R³"
    )
    impulse_damping: NonNegative = Field(0.4, description="k in w(1 − k·w)")

    @model_validator(mode="after")
    def _flame_is_subsonic(self) -> Self:
        if self.flame_speed * self.mass_kg ** (1 / 6) >= self.sound_speed_m_s:
            raise InputError(say("error.transmission_flame_speed"))
        return self


class Harm(ParamsSection):
    exposure_s: Positive = Field(30, description="how long a person stays in the heat")
    tsao_perry: tuple[Number, Positive] = Field(
        (-36.38, 2.56), description="[a, b]: Y = a + b·ln(t·q^(4/3))"
    )
    eisenberg: tuple[Number, Positive] = Field((-38.48, 2.56), description="the same")
    blast_death: tuple[Number, Positive] = Field(
        (5.13, 1.37), description="[a, b]: Y = a + b·ln(ΔP in bar)"
    )
    damage_slope: Positive = Field(0.26, description="of the probit of heavy damage by blast")
    damage_pressure: tuple[Positive, Positive] = Field((17500, 8.4), description="[Pa, power]")
    damage_impulse: tuple[Positive, Positive] = Field((290, 9.3), description="[Pa·s, power]")
    death_in_damaged_building: Share = Field(0.5, description="share of the people inside")
    wood_piloted_w_m2: Positive = Field(12.5e3, description="wood lights from a pilot flame")
    wood_unpiloted_w_m2: Positive = Field(25e3, description="wood lights by itself")
    wood_ignition_chances: tuple[Share, Share] = Field(
        (0.5, 0.99), description="that a building burns at those two fluxes"
    )
    vegetation_w_m2: Positive = Field(12.5e3, description="forest and crops burn in a jet fire")

    @model_validator(mode="after")
    def _ignition_rises(self) -> Self:
        low, high = self.wood_ignition_chances
        if self.wood_piloted_w_m2 >= self.wood_unpiloted_w_m2:
            raise InputError(say("error.transmission_wood_fluxes"))
        if not 0 < low < high < 1:
            raise InputError(say("error.transmission_wood_chances"))
        return self


class Physics(ParamsSection):
    gas: Gas = Field(Gas(), description="the gas and its outflow")
    jet: Jet = Field(Jet(), description="the three forms of jet fire")
    fireball: Fireball = Field(Fireball(), description="after ignition at once")
    burst: Burst = Field(Burst(), description="the wave from the pipe's bursting")
    deflagration: Deflagration = Field(Deflagration(), description="after late ignition")
    harm: Harm = Field(Harm(), description="to people, buildings and land")
