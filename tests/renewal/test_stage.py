"""From a utility's files to the network's own rates, the plan, its layer and its section."""

import json
import re

import numpy as np
import pandas as pd
import pytest
import shapely

from gasrisk.geo.layers import read_layer
from gasrisk.schemas import network, renewal
from gasrisk.schemas.decisions import ACTIONS
from gasrisk.schemas.pipes import PIPE_FORECAST, PIPE_LEVEL, PIPE_MATERIALS
from tests.compare import assert_same_table
from tests.support import Workspace

EAST, NORTH, STREETS, PIECES, PIECE_M = 500_000, 5_300_000, 8, 10, 60
CRS = {"type": "name", "properties": {"name": "EPSG:32637"}}


def invented_pipes():
    """A main drawn as one line, with streets of ten pipes that end on it. Half are old steel."""
    street, piece = np.divmod(np.arange(STREETS * PIECES), PIECES)
    old = street < STREETS // 2
    pipes = pd.DataFrame(
        {
            "id": [f"G{number}" for number in range(len(old))],
            "diameter_mm": np.where(street % 2, 108, 57),
            "material": np.where(old, "steel", "polyethylene"),
            "installed": np.where(old, 1955 + 8 * street, 1996 + street),
            "length_m": PIECE_M,
            "line": [
                [[EAST + PIECE_M * (p + end), NORTH + 100 * (s + 1)] for end in (0, 1)]
                for s, p in zip(street.tolist(), piece.tolist(), strict=True)
            ],
        }
    )
    main = [[EAST, NORTH], [EAST, NORTH + 100 * STREETS]]
    pipes.loc[len(pipes)] = ["main", 219, "steel", 1980, 100 * STREETS, main]
    return pipes


def layer(rows, kind, column):
    features = [
        {
            "type": "Feature",
            "geometry": {"type": kind, "coordinates": r.pop(column)},
            "properties": r,
        }
        for r in rows
    ]
    return json.dumps({"type": "FeatureCollection", "crs": CRS, "features": features})


def lines(pipes):
    return layer(pipes.to_dict("records"), "LineString", "line")


def with_log(workspace, drawn=True):
    pipes, rng = invented_pipes(), np.random.default_rng(0)
    weight = np.where(pipes.material == "steel", 10, 1) * rng.gamma(1, 1, len(pipes))
    leaks = pipes.sample(150, replace=True, weights=weight, random_state=0)
    days = pd.Series(pd.date_range("2005-01-01", "2024-12-31")).sample(150, random_state=0)
    leaks = pd.DataFrame({"date": days.array, "pipe": leaks.id.array}).sort_values("date")
    workspace.put("leaks/log.csv", leaks.to_csv(index=False))
    if drawn:
        workspace.put("inventory/pipes.geojson", lines(pipes))
    else:
        workspace.put("inventory/pipes.csv", pipes.drop(columns="line").to_csv(index=False))
    window = {"start": "2005-01-01", "end": "2024-12-31"}
    return workspace.set(observation={"leaks": window}, network={"renewal_budget_km": 0.4})


def with_network(workspace, pipes):
    """A source at the foot of the main, and ten customers at the end of each street."""
    points = [{"kind": "source", "at": pipes.line.iloc[-1][0]}]
    ends = pipes.line[PIECES - 1 :: PIECES]
    points += [{"kind": "consumer", "customers": 10, "at": line[1]} for line in ends]
    workspace.put("network/points.geojson", layer(points, "Point", "at"))
    return workspace.put("network/pipes.geojson", lines(pipes.drop(columns="installed")))


def section(workspace, name):
    return re.search(rf'<section id="{name}".*?</section>', workspace.page, re.DOTALL)[0]


def own_rates(workspace):
    """Each network pipe's rate, beside the forecast for the inventory pipe that it names."""
    pipes = workspace[network.PIPE_RISK]
    forecast = workspace[PIPE_FORECAST].set_index("pipe").rate_per_km_yr
    return pipes.rate_per_km_yr.to_numpy(), forecast[pipes.inventory_pipe].to_numpy()


def matched(workspace):
    return workspace[network.NETWORK_MATCHES].query("pipes > 0").set_index("method").pipes.to_dict()


@pytest.fixture(scope="module")
def both(tmp_path_factory):
    """One layer as the inventory and as the network, after a whole run."""
    workspace = with_log(Workspace(tmp_path_factory.mktemp("both")))
    workspace.set(network={"shutdown_share": 0.5}, renewal={"cost_per_m": {57: 100, 219: 400}})
    return with_network(workspace, invented_pipes()).run()


def test_one_layer_as_both_gives_every_piece_its_pipes_forecast(both):
    assert matched(both) == {"id": STREETS * PIECES + STREETS}
    assert both[network.PIPE_RISK].set_index("pipe").inventory_pipe["main/3"] == "main"
    np.testing.assert_allclose(*own_rates(both))
    assert "88 of 88" in section(both, "network")


def test_the_projects_adjoin_keep_to_the_budget_and_save_what_the_forecast_gives(both):
    projects, pipes = both[renewal.RENEWAL_PROJECTS], both[renewal.RENEWAL_PIPES]
    assert projects.length_m.min() >= 100
    assert projects.length_m.sum() == pytest.approx(360)
    for _, project in pipes.groupby("project"):
        numbers = project["pipe"].str[1:].astype(int).sort_values()
        assert (numbers.diff().dropna() == 1).all()
    forecast = both[PIPE_FORECAST].set_index("pipe")
    recent = forecast[forecast.material == "polyethylene"]
    exponent = both[PIPE_MATERIALS].set_index("material").age_exponent["polyethylene"]
    new = (recent.rate_per_km_yr * (11 / (recent.age_yr + 1)) ** exponent).mean()
    saved = (forecast.rate_per_km_yr[pipes["pipe"]] - new).sum() * PIECE_M / 1000
    plan = both[renewal.RENEWAL_SUMMARY].iloc[0]
    assert plan.leaks_saved_per_yr == pytest.approx(saved)
    assert plan.interruptions_saved_per_yr == pytest.approx(saved * 0.5 * 10 * STREETS)
    assert both[network.RENEWAL].renewed_rate_per_km_yr.to_numpy() == pytest.approx(new)


def test_with_no_renewal_the_outlook_is_the_forecasts_own(both):
    outlook = both[renewal.RENEWAL_OUTLOOK].groupby("scenario").leaks_per_yr
    np.testing.assert_allclose(outlook.get_group("none"), both[PIPE_LEVEL].pipe_leaks)
    assert outlook.last()[["double", "budget", "half", "none"]].is_monotonic_increasing


def test_the_plan_reaches_the_page_the_actions_the_metrics_and_the_map(both):
    projects = both[renewal.RENEWAL_PROJECTS]
    for words in ("0.4 km of pipe a year", "extrapolation", "newest material, polyethylene"):
        assert words in section(both, "renewal_plan")
    assert "pipes" in set(both[ACTIONS].subject)
    metrics = json.loads((both.root / "reports/metrics.json").read_bytes())
    assert metrics["renewal_plan"]["projects"] == len(projects)
    drawn = json.loads((both.root / "reports/gis/renewal_projects.geojson").read_bytes())
    own = invented_pipes().set_index("id").line
    members = both[renewal.RENEWAL_PIPES].groupby("project")["pipe"]
    expected = [sorted(own[names]) for _, names in members]
    assert [sorted(f["geometry"]["coordinates"]) for f in drawn["features"]] == expected


def test_other_ids_are_matched_by_place_and_interruptions_are_planned_on_the_network(workspace):
    pipes = invented_pipes()
    with_network(with_log(workspace), pipes.assign(id=np.roll(pipes.id, 25)))
    workspace.set(renewal={"aim": "interruptions"}).run("renewal_plan")
    assert matched(workspace) == {"place": 88}
    assert workspace[network.PIPE_RISK].inventory_pipe[:80].tolist() == pipes.id[:80].tolist()
    np.testing.assert_allclose(*own_rates(workspace))
    plan = workspace[renewal.RENEWAL_SUMMARY].iloc[0]
    assert (plan.aim, plan.pipes_from, plan.grouped_by) == ("interruptions", "network", "nodes")
    outlook = workspace[renewal.RENEWAL_OUTLOOK].query("scenario == 'none'")
    np.testing.assert_allclose(outlook.leaks_per_yr, workspace[PIPE_LEVEL].pipe_leaks)


def test_ids_that_coincide_by_chance_leave_the_networks_figures_as_they_were(workspace):
    with_network(with_log(workspace, drawn=False), invented_pipes().assign(diameter_mm=325))
    summary = workspace.run("network_risk")[network.NETWORK_SUMMARY]
    assert matched(workspace) == {"id_refused": 88}
    assert "network_ids_unrelated" in workspace.notes("network_risk")
    workspace.set(network={"match_by": "none"}).run("network_risk")
    assert_same_table(summary, workspace[network.NETWORK_SUMMARY])


def test_an_inventory_with_no_lines_is_grouped_and_drawn_through_the_network(workspace, both):
    with_network(with_log(workspace, drawn=False), invented_pipes()).run("renewal_plan")
    assert workspace[renewal.RENEWAL_SUMMARY].grouped_by[0] == "nodes"
    assert workspace[renewal.RENEWAL_PROJECTS].length_m.sum() == pytest.approx(360)
    layer = read_layer(
        workspace.root / "data/processed/renewal_plan/renewal_projects.layer.parquet"
    )
    assert shapely.get_num_geometries(shapely.from_wkb(layer.geometries.to_numpy())).sum() == 6


def test_with_no_lines_and_no_network_the_plan_says_what_it_could_not_do(workspace):
    with_log(workspace, drawn=False).set(
        renewal={"aim": "interruptions"},
        network={"renewal_budget_km": 1, "renewed_rate_per_km_yr": 0},
        report={"language": "ru"},
    )
    notes = workspace.run().notes("renewal_plan")
    assert set(notes) == {"renewal_aim_unmet", "renewal_not_grouped", "renewal_new_rate_zero"}
    assert workspace[renewal.RENEWAL_PIPES]["pipe"].tolist() == ["main"]
    assert workspace[renewal.NEW_PIPE_RATE].rate_per_km_yr[0] == 0
    assert "экстраполяция" in section(workspace, "renewal_plan")


@pytest.mark.parametrize("aim", ["leaks", "interruptions"])
def test_pipe_that_was_abandoned_after_the_log_is_not_renewed(workspace, aim):
    pipes = invented_pipes()
    with_network(with_log(workspace), pipes).set(renewal={"aim": aim}).run("renewal_plan")
    first_choice = workspace[renewal.RENEWAL_PIPES]["pipe"]
    retired = np.where(pipes.id.isin(first_choice), "2025-06-30", "2099-12-31")
    workspace.put("inventory/pipes.geojson", lines(pipes.assign(retired=retired)))
    chosen = workspace.run("renewal_plan")[renewal.RENEWAL_PIPES]["pipe"]
    assert len(chosen)
    assert not chosen.isin(first_choice).any()
    assert f"({len(first_choice)})" in workspace.notes("renewal_plan")["renewal_pipes_retired"]


def test_a_budget_of_nothing_gives_no_projects_and_still_an_outlook(workspace):
    with_log(workspace).set(renewal={"cost_per_m": {57: 100}, "budget_per_yr": 0}).run()
    assert workspace[renewal.RENEWAL_PROJECTS].empty
    assert workspace[renewal.RENEWAL_OUTLOOK].renewed_km.max() == 0
    assert "No project is proposed" in section(workspace, "renewal_plan")
    assert "renewal_costs_missing" in workspace.notes("renewal_plan")


def test_a_budget_in_money_is_refused_without_costs(workspace):
    with pytest.raises(Exception, match=r"Set renewal\.cost_per_m"):
        workspace.set(renewal={"budget_per_yr": 1000})
