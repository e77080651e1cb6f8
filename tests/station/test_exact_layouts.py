"""Stations as they are built: any set of barriers, several lines and a small relief valve."""

from dataclasses import replace

import numpy as np
import pytest

from gasrisk.station import exact, planning
from gasrisk.station.model import NEVER, Barrier, Station
from tests.station import cases
from tests.station.oracles import simulated_station
from tests.station.test_reference_values import as_printed

DEMAND, TESTED = Barrier(1.6, 0), Barrier(1.6, 0.3)
RELIEF, SLAM_SHUT, MONITOR = Barrier(1.2, 0.4), Barrier(1.4, 0.5, 0.2), Barrier(1.8, 0.6, 0, 0.7)
LAYOUTS = {
    "regulator alone": Station(DEMAND),
    "no relief valve": Station(DEMAND, None, SLAM_SHUT),
    "no slam-shut valve": Station(TESTED, RELIEF, relief_capacity_share=0.7),
    "monitor alone": Station(DEMAND, monitor=MONITOR),
    "common cause": Station(DEMAND, None, SLAM_SHUT, monitor=MONITOR, common_cause_share=0.3),
    "small relief valve": Station(DEMAND, RELIEF, SLAM_SHUT, relief_capacity_share=0.6),
    "untested regulator": Station(
        Barrier(1.6, NEVER), RELIEF, SLAM_SHUT, relief_capacity_share=0.6
    ),
    "three lines": Station(DEMAND, RELIEF, SLAM_SHUT, lines=3),
    "everything": Station(TESTED, RELIEF, SLAM_SHUT, Barrier(1.5, 1), 0.2, 1, MONITOR, 0.5),
}


@pytest.mark.parametrize(
    ("share", "expected"),
    [(1, "1.6563e-7"), (0.9, "5.1390e-6"), (0.5, "2.4999e-5"), (0, "4.9750e-5")],
)
def test_relief_capacity(share, expected):
    station = cases.station((0.02, 0.01, 0.01), (0, 0.5, 0.5), relief_capacity_share=share)
    assert exact.probability(station) == as_printed(expected)


@pytest.mark.parametrize(
    ("valves", "expected"),
    [
        ((), "1.4367e-3"),
        (("slam_shut_valve",), "2.8612e-5"),
        (("slam_shut_valve", "relief_valve"), "6.3831e-7"),
    ],
)
def test_a_monitor(valves, expected):
    barriers = dict.fromkeys(("monitor", *valves), Barrier(0.03, 1))
    assert exact.probability(Station(Barrier(0.1, 0), **barriers)) == as_printed(expected)


@pytest.mark.parametrize("station", LAYOUTS.values(), ids=LAYOUTS)
def test_probability_agrees_with_the_simulation(station):
    runs, times = 100_000, np.array([0.7, 1, 2.5])
    seen = (simulated_station(station, runs, 2.5)[:, None] <= times).mean(axis=0)
    expected = exact.probability(station, times)
    assert (np.abs(seen - expected) < 4 * np.sqrt(expected * (1 - expected) / runs)).all()


@pytest.mark.parametrize("station", LAYOUTS.values(), ids=LAYOUTS)
def test_the_mean_time_of_a_line_agrees_with_the_simulation(station):
    events = simulated_station(replace(station, lines=1), 15_000, np.inf)
    error = events.std() / np.sqrt(len(events))
    mean_yr = exact.mean_time_yr(station) * station.lines
    assert mean_yr == pytest.approx(events.mean(), abs=4 * error)


@pytest.mark.parametrize("station", LAYOUTS.values(), ids=LAYOUTS)
def test_many_draws_take_the_other_route_to_the_same_figures(station):
    rates = np.array([part.rate_per_yr for part in station.components]) / 10
    station = station.with_flat_valve(None)
    for figure in (exact.probability, exact.mean_time_yr):
        many = figure(station.with_rates(np.tile(rates, (200, 1))))
        assert many[-1] == pytest.approx(float(figure(station.with_rates(rates))), rel=1e-5)


def test_a_fleet_of_unlike_stations_gives_each_its_own_figure_and_plan():
    regulator, valve = Barrier(0.1, 0), Barrier(0.03, 1)
    alone = [
        Station(regulator, valve, valve, relief_capacity_share=0.99),
        Station(regulator, None, valve, monitor=valve, lines=2),
        Station(regulator, valve, None, monitor=valve),
    ]
    relief, slam_shut, monitor = (
        replace(valve, fitted=np.arange(3)[:, None] != lacking) for lacking in (1, 2, 0)
    )
    shares, lines = np.array([[0.99], [1], [1]]), np.array([[1], [2], [1]])
    fleet = Station(regulator, relief, slam_shut, None, 0, 1, monitor, shares, lines)
    for figure in (exact.yearly_probability, planning.longest_interval_yr):
        assert figure(fleet).ravel() == pytest.approx([figure(own).item() for own in alone], 1e-4)
    # With no slam-shut valve the monitor is staggered, which leaves 5/8 of the risk.
    together, apart = (planning.longest_interval_yr(alone[2], stagger=s) for s in (0, 0.5))
    assert (together / apart) ** 2 == pytest.approx(5 / 8, rel=0.005)


@pytest.mark.parametrize("wrong", [{"relief_capacity_share": 90}, {"lines": 0}])
def test_an_impossible_layout_is_refused(wrong):
    with pytest.raises(ValueError, match=next(iter(wrong))):
        Station(DEMAND, RELIEF, **wrong)
