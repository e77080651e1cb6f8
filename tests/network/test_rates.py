"""Intervals and material factors, on simulated leak logs whose true rates are known."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gasrisk.estimation.curve import Curve
from gasrisk.estimation.curve_fit import fit_curve
from gasrisk.estimation.leaks.materials import MaterialFit, fit_materials
from gasrisk.network.new_valves import place_valves
from gasrisk.network.rates import PipeRates, estimate
from tests.network.brute_force import random_case

CURVE = Curve("hyperbolic", 0.22, 2.0, 50, 500, 0.2, 0.3, -0.4)
SIZES_MM = np.array([53.0, 85, 104, 155, 213, 317])
# Polyethylene is mostly small, so the pooled curve hides much of its effect.
CELLS = pd.DataFrame(
    {
        "mean_diameter_mm": np.tile(SIZES_MM, 2),
        "material": np.repeat(["steel", "polyethylene"], 6),
        "exposure_km_yr": [100.0, 300, 600, 900, 1200, 1500, 1500, 1200, 900, 600, 300, 100],
    }
)


def true_rates(polyethylene):
    return 6 / CELLS.mean_diameter_mm * np.where(CELLS.material == "steel", 1, polyethylene)


def fitted(cells):
    sizes = cells.groupby("mean_diameter_mm")[["leaks", "exposure_km_yr"]].sum()
    curve = fit_curve(
        sizes.index, sizes.leaks, sizes.exposure_km_yr, "power", "poisson", 0.95
    ).curve
    return curve, fit_materials(cells, curve)


def logs(polyethylene, count):
    rng, means = np.random.default_rng(1), true_rates(polyethylene) * CELLS.exposure_km_yr
    return [CELLS.assign(leaks=rng.poisson(means)) for _ in range(count)]


def test_one_pipes_interval_is_the_curves_band():
    rates = PipeRates(CURVE.rate_per_km_yr(SIZES_MM), CURVE.log_errors(SIZES_MM))
    found = estimate(rates.terms(np.full(6, 1000.0), np.zeros(6)), 0.9)
    np.testing.assert_allclose([found.lower, found.upper], CURVE.band(SIZES_MM, 0.9))


def test_a_networks_intervals_agree_with_drawn_curves():
    case = random_case(2)
    sizes_mm = np.resize(SIZES_MM, len(case.pipes))
    rates = PipeRates(CURVE.rate_per_km_yr(sizes_mm), CURVE.log_errors(sizes_mm))
    supply = replace(case.supply(), rates=rates)
    pipes, valves = supply.pipes(), case.valves["pipe"].value_counts()
    known = case.valve_rate * valves.reindex(pipes["pipe"], fill_value=0).to_numpy()
    draws = CURVE.draws(sizes_mm, 20_000, 0) * case.pipes.length_m.to_numpy() / 1000 + known
    total = supply.customer_interruptions_per_yr
    expected = np.quantile(draws @ pipes.customers_cut, [0.025, 0.975])
    np.testing.assert_allclose([total.lower, total.upper], expected, rtol=0.04)
    for zone in supply.zones().itertuples():
        expected = np.quantile(draws[:, pipes.zone == zone.zone].sum(axis=1), [0.025, 0.975])
        np.testing.assert_allclose([zone.lower_per_yr, zone.upper_per_yr], expected, rtol=0.06)


def test_under_a_level_curve_a_valves_gain_has_the_curves_own_spread():
    case = replace(random_case(2), valve_rate=0)
    rates = PipeRates(np.full(len(case.pipes), 0.1), np.full((len(case.pipes), 1), 0.2))
    valves = place_valves(replace(case.supply(), rates=rates))
    assert len(valves)
    np.testing.assert_allclose(valves.upper_per_yr, valves.saved_per_yr * np.exp(1.959964 * 0.2))


def test_factors_recover_the_true_rates_though_material_goes_with_size():
    cells = CELLS.assign(exposure_km_yr=1000 * CELLS.exposure_km_yr)
    curve, fit = fitted(cells.assign(leaks=(true_rates(0.2) * cells.exposure_km_yr).round()))
    factor, _ = fit.adjust(CELLS.material, CELLS.mean_diameter_mm)
    found = factor * curve.rate_per_km_yr(CELLS.mean_diameter_mm)
    np.testing.assert_allclose(found, true_rates(0.2), rtol=0.002)
    assert fit.adjust(["copper"], [100])[0] == 1


def test_intervals_with_materials_cover_the_truth():
    covered = []
    for curve, fit in map(fitted, logs(0.2, 150)):
        sizes_mm = CELLS.mean_diameter_mm.to_numpy()
        factor, errors = fit.adjust(CELLS.material, sizes_mm)
        errors = np.hstack([curve.log_errors(sizes_mm), errors])
        rates = PipeRates(factor * curve.rate_per_km_yr(sizes_mm), errors)
        found = estimate(rates.terms(np.full(12, 1000.0), np.zeros(12)), 0.95)
        covered.append((found.lower <= true_rates(0.2)) & (true_rates(0.2) <= found.upper))
    assert 0.93 <= np.mean(covered) <= 0.995
    assert np.mean(covered, axis=0).min() >= 0.9


def test_materials_that_are_alike_seldom_get_factors():
    used = [isinstance(fitted(log)[1], MaterialFit) for log in logs(1, 150)]
    assert np.mean(used) <= 0.08


def test_a_material_with_no_leaks_gets_a_small_rate_and_not_zero():
    table = fitted(logs(0, 1)[0])[1].table(0.95).set_index("material")
    assert 0 < table.factor["polyethylene"] < 0.05


def test_no_factors_without_the_data_for_them():
    log = logs(0.2, 1)[0]
    blank = log[:6].assign(material="unknown", exposure_km_yr=0.0, leaks=20 * log.leaks[:6])
    assert fitted(pd.concat([log, blank]))[1] == "unrecorded"
    assert fitted(log[:6])[1] == "too_few"
    assert fitted(log.iloc[[5, 6]])[1] == "no_difference"


def test_a_kind_of_steel_that_the_log_does_not_tell_apart_has_the_factor_of_steel():
    _, fit = fitted(logs(0.2, 1)[0])
    names = fit.in_own_names(["bare steel", "steel", "polyethylene", "copper"])
    assert names.tolist() == ["steel", "steel", "polyethylene", "copper"]
