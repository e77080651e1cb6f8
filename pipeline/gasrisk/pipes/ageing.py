"""How the leak rate changes with age: in proportion to (age + 1)^b, with a b for each material.

b comes from comparing older with younger pipe of one material and size in one year. Within such a
set the leaks are multinomial, with shares in proportion to km·(age + 1)^b. That holds whatever the
level of the year, and whatever share of the leaks is linked to a pipe.

b is at least 0. Where older pipe leaks less, it was better made, which is its vintage's factor;
it will not improve as it ages.
"""

from dataclasses import dataclass

import numpy as np

from gasrisk.core.arrays import Floats, Integers
from gasrisk.pipes.history import Cohorts, group_sums, safe_ratio

# The prior: b is about this, give or take a part that the materials share and a part of their own.
ASSUMED_EXPONENT = 0.5
_SHARED_SD, _OWN_SD = 0.5, 0.1
_MAX_STEPS, _TOLERANCE = 100, 1e-12


@dataclass(frozen=True)
class Ageing:
    """The age exponent b of each material, with its error."""

    materials: Integers  # their codes, in order
    exponent: Floats
    error: Floats
    usual_age_yr: Floats  # the age whose factor is 1, so that the log's mean factor is 1
    is_assumed: bool  # the log has not halved the prior variance for any material

    def index(self, material: Integers) -> Integers:
        """Return the position of each material's code in the arrays."""
        return np.searchsorted(self.materials, material)

    def assumed_yr(self, material: Integers, age_yr: Floats, since_middle_yr: Floats) -> Floats:
        """The ages, with blanks filled: such a pipe was of the usual age in the middle of the log.

        Otherwise the pipes with a date would take all of the rise that ageing brings.
        """
        usual = (self.usual_age_yr[self.index(material)] + since_middle_yr).clip(0)
        return np.where(np.isnan(age_yr), usual, age_yr)

    def log_age(self, material: Integers, age_yr: Floats) -> Floats:
        """ln((age + 1)/(usual age + 1)); 0 where the age is not known."""
        usual = self.usual_age_yr[self.index(material)]
        return np.asarray(np.nan_to_num(np.log((age_yr + 1) / (usual + 1))))

    def factor(self, material: Integers, age_yr: Floats) -> Floats:
        """((age + 1)/(usual age + 1))^b."""
        return np.exp(self.exponent[self.index(material)] * self.log_age(material, age_yr))


def fit_ageing(cohorts: Cohorts) -> Ageing:
    """Estimate b by Newton's method on the conditional likelihood times the prior."""
    materials, of_kind = np.unique(cohorts.kinds.material, return_inverse=True)
    count, of_cohort = len(materials), of_kind[cohorts.kind]
    dated = ~np.isnan(cohorts.age_yr)
    x = np.log1p(np.nan_to_num(cohorts.age_yr))
    exposure, leaks = cohorts.exposure_km_yr * dated, cohorts.leaks * dated
    set_leaks = cohorts.by_kind(leaks)
    observed = group_sums(of_cohort, (leaks * x).sum(axis=1), count)
    prior = _SHARED_SD**2 + _OWN_SD**2 * np.eye(count)
    precision = np.linalg.inv(prior)

    b = np.full(count, ASSUMED_EXPONENT)
    for _ in range(_MAX_STEPS):
        weight = exposure * np.exp(b[of_cohort, None] * x)
        total = cohorts.by_kind(weight)
        mean, square = (safe_ratio(cohorts.by_kind(weight * x**power), total) for power in (1, 2))
        score = observed - group_sums(of_kind, (set_leaks * mean).sum(axis=1), count)
        information = group_sums(of_kind, (set_leaks * (square - mean**2)).sum(axis=1), count)
        covariance = np.linalg.inv(np.diag(information) + precision)
        step = covariance @ (score - precision @ (b - ASSUMED_EXPONENT))
        b = b + step.clip(-0.5, 0.5)
        if np.abs(step).max() < _TOLERANCE:
            break

    b = b.clip(0)
    power = b.clip(1e-3)  # at 0 the factor is 1 whatever the usual age
    km_yr = group_sums(of_cohort, exposure.sum(axis=1), count)
    aged = group_sums(of_cohort, (exposure * np.exp(power[of_cohort, None] * x)).sum(axis=1), count)
    usual_age_yr = safe_ratio(aged, km_yr, np.nan) ** (1 / power) - 1
    is_assumed = bool((np.diag(covariance) > np.diag(prior) / 2).all())
    return Ageing(materials, b, np.sqrt(np.diag(covariance)), usual_age_yr, is_assumed)
