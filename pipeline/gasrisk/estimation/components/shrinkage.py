"""Each station's rates: its own record, shrunk towards the fleet's by a hierarchical model.

Component j at station i fails at the rate

    λᵢⱼ = mⱼ·zᵢ·wᵢⱼ,    zᵢ ~ Gamma(α, α),    wᵢⱼ ~ Gamma(κⱼ, κⱼ),    nᵢⱼ ~ Poisson(λᵢⱼ·Eᵢⱼ).

m is the fleet's mean. The factor z is the station's, and w the part's own; their spreads, as
coefficients of variation, are 1/√α and 1/√κ. Given z, a count is negative binomial, and z is
summed out on a grid. The posterior of the spreads is taken on a grid too. Before the data, each
spread is zero with an even chance and otherwise exponential; the parts' own spread belongs to
all components, or with an even chance to one alone.

Risk follows the product of a station's rates, and where they rise together the mean of the
product exceeds the product of the means. So the rates are given in turn, each as it is to be
expected where the parts before it have failed:

    E[λ₁λ₂λ₃] = E[λ₁] · E[λ₁λ₂]/E[λ₁] · E[λ₁λ₂λ₃]/E[λ₁λ₂].

With only the shared factor, z ~ Gamma(a = α + N, b = α + μ) after N failures where μ were
expected, and the three factors are a/b, (a + 1)/b and (a + 2)/b.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import gammainc, gammaln

from gasrisk.core.arrays import Floats, Integers, Mask
from gasrisk.estimation.components.hidden import FailureRecords

_SPREADS = np.array([1e-3, *np.arange(0.1, 1.05, 0.1), 1.2, 1.4, 1.7, 2, 2.5, 3])
_SHAPES = _SPREADS**-2
_CHANCE_OF_NO_SPREAD = 0.5
_MEAN_SPREAD = 1.0
_CUBE_ROOTS = np.arange(1, 161) / 50  # a gamma variable's cube root is nearly normal
_Z_GRID = _CUBE_ROOTS**3
_NEGLIGIBLE = 1e-4  # of the likeliest cell's posterior
_ROUNDS = 2  # of correcting for hidden failures at the fitted rates, and fitting again


@dataclass(frozen=True)
class DistinctRecords:
    """The distinct records of a fleet: (records, components)."""

    failures: Floats
    exposure_yr: Floats
    stations: Integers  # (records,): how many have each

    def fleet_mean(self, variance: Floats, start_per_yr: Floats) -> Floats:
        """The likeliest m where rates have this relative variance v: Σun/ΣuE, u = 1/(1 + mEv)."""
        mean = start_per_yr
        for _ in range(12):
            weight = self.stations[:, None] / (1 + mean * self.exposure_yr * variance)
            updated = (weight * self.failures).sum(axis=0) / (weight * self.exposure_yr).sum(axis=0)
            mean = np.where(updated > 0, updated, start_per_yr)
        return mean

    def information(self, mean: Floats, part_shape: Floats) -> Floats:
        """Return the Fisher information on each ln m, if the stations shared nothing.

        It can be read as a number of failures.
        """
        expected = mean * self.exposure_yr
        return self.stations @ (expected / (1 + expected / part_shape))

    def likelihood(self, mean: Floats, part_shape: Floats) -> tuple[Floats, Floats]:
        """Return each record's likelihood at each z, scaled to a peak of 1, and ln(scale)."""
        n, scale = self.failures, mean / part_shape
        log = n.sum(axis=1, keepdims=True) * np.log(_Z_GRID)
        for j, shape in enumerate(part_shape):
            log -= (shape + n[:, [j]]) * np.log1p(scale[j] * self.exposure_yr[:, [j]] * _Z_GRID)
        peak = log.max(axis=1, keepdims=True)
        rest = gammaln(part_shape + n) - gammaln(part_shape) + n * np.log(scale)
        return np.exp(np.maximum(log - peak, -600)), peak[:, 0] + rest.sum(axis=1)


@dataclass(frozen=True)
class Spreads:
    """The posterior of α and κ, on the cells of the grid that the data leave possible."""

    chance: Floats  # (cells,)
    shared: Integers  # (cells,): the position of α on the grid
    part_shape: Floats  # (cells, components): κ

    @property
    def shared_shape(self) -> Floats:
        """α of each cell."""
        return np.asarray(_SHAPES[self.shared])

    @property
    def variance(self) -> Floats:
        """The variance of each component's rate between stations, over its mean squared."""
        squares = (1 + 1 / self.shared_shape[:, None]) * (1 + 1 / self.part_shape)
        return np.asarray(self.chance @ squares - 1)

    def by_part_shape(self) -> Iterator[tuple[Floats, Integers, Floats]]:
        """Each κ, its cells, and their prior chances of each z: (factors, cells)."""
        shapes, group = np.unique(self.part_shape, axis=0, return_inverse=True)
        for number, part_shape in enumerate(shapes):
            cells = np.flatnonzero(group.ravel() == number)
            yield part_shape, cells, _factor_chances()[:, self.shared[cells]]


def fit_spreads(counts: DistinctRecords, mean: Floats) -> Spreads:
    """The posterior of α and κ. Laplace's approximation allows for m being estimated."""
    part_shapes, part_prior = _part_shapes(len(mean))
    log_posterior = np.log(part_prior[:, None] * _spread_prior())
    observed = counts.stations @ counts.exposure_yr.any(axis=1)
    for row, part_shape in zip(log_posterior, part_shapes, strict=True):
        likelihood, scale = counts.likelihood(mean, part_shape)
        row += counts.stations @ (np.log(likelihood @ _factor_chances()) + scale[:, None])
        information = counts.information(mean, part_shape)
        row += (np.log1p(information.sum() / _SHAPES / observed) - np.log(information).sum()) / 2
    posterior = np.exp(log_posterior - log_posterior.max())
    part_cell, shared = np.nonzero(posterior > _NEGLIGIBLE)
    return Spreads(
        posterior[part_cell, shared] / posterior[part_cell, shared].sum(),
        shared,
        part_shapes[part_cell],
    )


def _spread_prior() -> Floats:
    """Return the prior on the grid of spreads: a spike at zero, and an exponential slab."""
    slab = np.gradient(_SPREADS)[1:] * np.exp(-_SPREADS[1:] / _MEAN_SPREAD)
    return np.append(_CHANCE_OF_NO_SPREAD, (1 - _CHANCE_OF_NO_SPREAD) * slab / slab.sum())


def _part_shapes(components: int) -> tuple[Floats, Floats]:
    """Every κ of the grid, (rows, components), with its prior."""
    alone = [
        np.where(is_this_part, _SHAPES[1:, None], _SHAPES[0]) for is_this_part in np.eye(components)
    ]
    shapes = np.vstack([np.tile(_SHAPES[:, None], components), *alone])
    none, some = np.split(_spread_prior(), [1])
    return shapes, np.concatenate([none, some / 2, np.tile(some / 2 / components, components)])


@cache
def _factor_chances() -> Floats:
    """Return the prior chance of each z on the grid, under each α."""
    edges = np.concatenate([[0], ((_CUBE_ROOTS[1:] + _CUBE_ROOTS[:-1]) / 2) ** 3, [np.inf]])
    return np.asarray(np.diff(gammainc(_SHAPES, _SHAPES * edges[:, None]), axis=0))


def prior_failures(rates: int) -> float:
    """1 − 1/(2k): what to add to each count, for an interval on a product of k estimated rates.

    For one rate this is Jeffreys' ½. Used for each of three, the ½ leaves the truth above the
    interval about twice as often as it should.
    """
    return 1 - 1 / (2 * max(rates, 1))


def pooled_draws(
    failures: Floats, exposure_yr: Floats, draws: int, seed: int, prior: float
) -> Floats:
    """Draw rates that all stations share from their posterior, Gamma(n + prior, E).

    The shape is (draws, rates).
    """
    rng = np.random.default_rng(seed)
    return rng.standard_gamma(failures + prior, (draws, len(failures))) / exposure_yr


@dataclass(frozen=True)
class Shrinkage:
    """The posterior of every station's rates."""

    counts: DistinctRecords
    record: Integers  # each station's row in ``counts``
    mean_per_yr: Floats  # m
    spreads: Spreads

    def rates_per_yr(self, in_turn: Mask | None = None) -> Floats:
        """The posterior means: (stations, components).

        Each is that where the earlier components marked ``in_turn`` for its station have failed.
        """
        n, exposure_yr = self.counts.failures[self.record], self.counts.exposure_yr[self.record]
        total, weight = np.zeros_like(n), np.zeros_like(n)
        for part_shape, cells, prior in self.spreads.by_part_shape():
            likelihood = self.counts.likelihood(self.mean_per_yr, part_shape)[0]
            chances = likelihood * (self.spreads.chance[cells] / (likelihood @ prior) @ prior.T)
            chances = chances[self.record]
            for j, (shape, mean) in enumerate(zip(part_shape, self.mean_per_yr, strict=True)):
                given_z = (shape + n[:, [j]]) / (shape / (mean * _Z_GRID) + exposure_yr[:, [j]])
                weighted = chances * given_z
                weight[:, j] += chances.sum(axis=1)
                total[:, j] += weighted.sum(axis=1)
                if in_turn is not None:
                    chances = np.where(in_turn[:, [j]], weighted, chances)
        return total / weight

    def draws(
        self, stations: Integers, draws: int, seed: int, prior: float, independent: bool = False
    ) -> Floats:
        """Draw these stations' rates from the posterior: (stations, draws, components).

        Equal records get equal draws, and so one verdict. Draws that are to be added up must be
        ``independent``, but for what is unknown about the whole fleet.
        """
        records = self.record[stations]
        counts, spreads = self.counts, self.spreads
        chosen = DistinctRecords(
            counts.failures[records], counts.exposure_yr[records], np.ones_like(records)
        )
        cell, shift = self._fleet_draws(draws, np.random.default_rng(seed), prior)
        alpha, kappa = spreads.shared_shape[cell], spreads.part_shape[cell]
        # A higher fleet mean lowers z, as far as the station's own record decides z.
        common_shift = shift @ self.mean_per_yr / self.mean_per_yr.sum()
        rates = np.empty((len(records), *shift.shape))
        for out, stream, n, exposure_yr, a, b in zip(
            rates,
            stations if independent else records,
            chosen.failures,
            chosen.exposure_yr,
            *self._factor_gammas(chosen),
            strict=True,
        ):
            rng = np.random.default_rng([seed, 1, stream])
            from_record = np.maximum(b[cell] - alpha, 0)
            z = rng.standard_gamma(a[cell]) / (b[cell] + from_record * (common_shift - 1))
            expected = np.maximum(self.mean_per_yr * shift * z[:, None], 1e-30)
            out[:] = rng.standard_gamma(kappa + n) / (kappa / expected + exposure_yr)
        return rates

    def _fleet_draws(
        self, draws: int, rng: np.random.Generator, prior: float
    ) -> tuple[Integers, Floats]:
        """A cell of the spreads for each draw, and m as a multiple of its estimate."""
        counts, spreads = self.counts, self.spreads
        cell = rng.choice(len(spreads.chance), draws, p=spreads.chance)
        information = np.empty_like(spreads.part_shape)
        for part_shape, cells, _ in spreads.by_part_shape():
            information[cells] = counts.information(self.mean_per_yr, part_shape)
        effective_failures = information[cell] * counts.failures.any(axis=0)
        # The stations at hand may be better or worse than their kind, in all parts at once.
        shape = spreads.shared_shape[cell, None] * (
            counts.stations @ counts.exposure_yr.any(axis=1)
        )
        common_factor = (shape + 1) / rng.standard_gamma(shape + 1)
        return cell, common_factor * rng.standard_gamma(effective_failures + prior) / information[
            cell
        ]

    def _factor_gammas(self, chosen: DistinctRecords) -> tuple[Floats, Floats]:
        """a and b of the gamma with the mean and the variance of z: (records, cells)."""
        mean, square = np.empty((2, len(chosen.failures), len(self.spreads.chance)))
        for part_shape, cells, prior in self.spreads.by_part_shape():
            likelihood = chosen.likelihood(self.mean_per_yr, part_shape)[0]
            mean[:, cells] = (likelihood * _Z_GRID) @ prior / (likelihood @ prior)
            square[:, cells] = (likelihood * _Z_GRID**2) @ prior / (likelihood @ prior)
        # The grid cannot show a variance below that which all the failures together would leave.
        most = self.spreads.shared_shape + chosen.failures.sum(axis=1, keepdims=True)
        a = 1 / np.maximum(square / mean**2 - 1, 1 / most)
        return a, a / mean


def shrink(records: FailureRecords) -> Shrinkage:
    """Fit the hierarchical model to the fleet, and return the posterior of its rates.

    A station with no exposure gets the fleet's rates, with the whole spread.
    """
    if not (records.exposure_yr.sum(axis=0) > 0).all():
        raise ValueError("the fleet has no exposure")
    table = np.hstack([records.failures, records.exposure_yr, records.interval_yr])
    _, first, record, stations = np.unique(
        table, axis=0, return_index=True, return_inverse=True, return_counts=True
    )
    mean = rates = records.pooled_rate_per_yr
    variance = np.zeros_like(mean)
    for rounds_left in reversed(range(_ROUNDS)):
        failures, exposure_yr = records.as_poisson(rates)
        counts = DistinctRecords(failures[first], exposure_yr[first], stations)
        mean = counts.fleet_mean(variance, mean)
        spreads = fit_spreads(counts, mean)
        variance = spreads.variance
        fit = Shrinkage(counts, record.ravel(), counts.fleet_mean(variance, mean), spreads)
        if rounds_left:
            rates = fit.rates_per_yr()
    return fit
