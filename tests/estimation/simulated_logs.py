"""Simulated logs, dated as real ones are, and the share of them that each test rejects.

`python -m tests.estimation.simulated_logs` prints the table in docs/estimation.md.
"""

import numpy as np

from gasrisk.estimation.exponentiality import Group, assess_group
from gasrisk.estimation.exponentiality_groups import LinesInService, station_timeline
from gasrisk.estimation.period import Period
from gasrisk.estimation.timeline import Spans, random_timeline
from gasrisk.params.estimation import ExponentialityParams

PERIOD = Period.between("2000-01-01", "2019-12-31")
DAYS = PERIOD.days
STEADY = np.ones(DAYS)
TEST_DAYS = 0.162 * 365.25
VERDICTS = ("verdict", "trend_verdict", "dispersion_verdict")


def spans(times):
    day = np.floor(times).astype(int)
    return Spans(day, day + 1, np.ones_like(day), np.full_like(day, 2), "day")


def dated_by_day(times, rng, exposure=STEADY):
    return random_timeline(spans(times), exposure, PERIOD, rng)


def poisson_times(rng, mean):
    return rng.uniform(0, DAYS, rng.poisson(mean))


def growing_network(rng):
    """The pipe grows fivefold, and leaks come in step with it."""
    length = np.linspace(1, 5, DAYS)
    days = np.repeat(np.arange(DAYS), rng.poisson(200 * length / length.sum()))
    return dated_by_day(days, rng, length)


def at_stations(times, station, begin, interval_days, rng):
    fleet = LinesInService(begin, np.full_like(begin, DAYS), np.full(len(begin), interval_days))
    return station_timeline(spans(np.array(times)), np.array(station, int), fleet, PERIOD, rng)


def hidden(
    rng, rate_per_yr, stations=1, interval_days=TEST_DAYS, growing=False, any_phase=False, shape=1.0
):
    """Each valve stays failed until a test finds it, and is then as good as new."""
    begin = rng.integers(0, DAYS - 700, stations) * growing
    found, where = [], []
    for station, start in enumerate(begin):
        now = 0.0 if start else -rng.uniform(0, interval_days) * any_phase
        while True:
            life = rng.weibull(shape) * 365.25 / rate_per_yr
            now += np.ceil(life / interval_days) * interval_days
            if start + now >= DAYS:
                break
            found.append(start + now)
            where.append(station)
    return at_stations(found, where, begin, interval_days, rng)


def rounded_up_to_tests(rng):
    """A Poisson process whose dates are moved to the next test, so that some of them tie."""
    times = np.ceil(poisson_times(rng, 60) / TEST_DAYS) * TEST_DAYS
    times = times[times < DAYS]
    return at_stations(times, 0 * times, np.array([0]), TEST_DAYS, rng)


def true_dates_despite_tests(rng):
    times = poisson_times(rng, 600)
    return at_stations(times, rng.integers(0, 30, len(times)), np.zeros(30, int), TEST_DAYS, rng)


def wear_out(rng):
    times = np.cumsum(rng.weibull(2.5, 80) * DAYS / 45)
    return dated_by_day(times[times < DAYS], rng)


def clusters(rng):
    times = np.repeat(poisson_times(rng, 30), 3)
    times = times + rng.exponential(3, len(times))
    return dated_by_day(times[times < DAYS], rng)


POISSON = {
    "15 leaks": lambda rng: dated_by_day(poisson_times(rng, 15), rng),
    "Tied dates: a 5-day mean gap": lambda rng: dated_by_day(poisson_times(rng, DAYS / 5), rng),
    "A network that grows fivefold": growing_network,
    "One valve, found by tests (0.7 a year, θ = 0.162)": lambda rng: hidden(rng, 0.7),
    "20 valves, found by tests on the same days": lambda rng: hidden(rng, 0.6, 20),
    "A growing fleet, tested yearly": lambda rng: hidden(rng, 0.3, 30, 365.25, growing=True),
    "30 valves, each on its own yearly schedule": lambda rng: hidden(
        rng, 0.3, 30, 365.25, any_phase=True
    ),
    "Poisson dates moved to the next test": rounded_up_to_tests,
    "True dates, though a test interval is set": true_dates_despite_tests,
}
NOT_POISSON = {
    "Wear-out (Weibull shape 2.5, about 50 leaks)": wear_out,
    "Wear-out found by tests (shape 3, one valve)": lambda rng: hidden(rng, 1, shape=3),
    "Clusters of three (about 90 leaks)": clusters,
    "A rate rising from zero (100 leaks)": lambda rng: dated_by_day(DAYS * rng.power(2, 100), rng),
}


def rejected_shares(simulate, samples):
    """For Bartlett's, the trend and the dispersion test, among the samples large enough."""
    rng, settings, verdicts = np.random.default_rng(0), ExponentialityParams(), []
    for _ in range(samples):
        row = assess_group(Group("leaks", "all", 0, simulate(rng), rng), settings)
        verdicts.append([row[name] for name in VERDICTS])
    verdicts = np.array(verdicts)
    return (verdicts == "rejected").sum(axis=0) / (verdicts != "too_few").sum(axis=0)


if __name__ == "__main__":
    for name, simulate in (POISSON | NOT_POISSON).items():
        shares = " | ".join(f"{100 * share:.1f}" for share in rejected_shares(simulate, 10_000))
        print(f"| {name} | {shares} |", flush=True)
