"""Valves that are kept closed, and the forms and names in which a network's tables come."""

import pandas as pd
import pytest
from shapely import LineString, Point

from gasrisk.core.errors import InputError
from gasrisk.network.model import Network
from tests.intake.gis_files import written
from tests.intake.helpers import Ingested, text, xlsx

# S1 -A- N1 -B- N2 -C- S2, with a valve at each end of each pipe.
PIPES = [
    ["pipe", "from_node", "to_node", "length_m", "diameter_mm"],
    ["A", "S1", "N1", 500, 108],
    ["B", "N1", "N2", 500, 108],
    ["C", "N2", "S2", 500, 108],
]
NODES = [
    ["node", "kind", "customers"],
    ["S1", "source", None],
    ["S2", "source", None],
    ["N1", "consumer", 100],
    ["N2", "consumer", 50],
]
SEATS = [(pipe, node) for pipe, *ends, _, _ in PIPES[1:] for node in ends]
VALVES = [["valve", "pipe", "node"], *([f"V{at}", *seat] for at, seat in enumerate(SEATS))]


def read(valves, /, **intake):
    tables = {"pipes": PIPES, "nodes": NODES, "valves": valves}
    return Ingested({f"network/{name}.csv": text(rows) for name, rows in tables.items()}, **intake)


def with_column(header, usual, unusual, at=(2,)):
    cells = [header, *(unusual if number in at else usual for number in range(len(SEATS)))]
    return [[*row, cell] for row, cell in zip(VALVES, cells, strict=True)]


def cut_off(pipes, valves, nodes):
    """The customers who lose gas when each pipe is shut."""
    network = Network.from_tables(pipes, valves, nodes)
    return network.isolation.customers_cut[network.segment_of_pipe].tolist()


def cut_off_in(got):
    return cut_off(got.network_pipes, got.network_valves, got.network_nodes)


@pytest.mark.parametrize(
    "column",
    [
        ("state", "open", "closed"),
        ("Status", "", "Normally closed"),
        ("Положение", "открыта", "закрыта"),
        ("Режим роботи", "відкрита", "закрита"),
        ("Closed?", "no", "yes"),
        ("opened", "True", "False"),
    ],
)
def test_a_closed_valve_leaves_each_consumer_one_source(column):
    got = read(with_column(*column))
    assert cut_off_in(got) == [100, 0, 50]
    assert set(got.notes) == {"network_closed_valves"}


@pytest.mark.parametrize("column", [("state", "MA", "MA"), ("status", "active", "active")])
def test_a_state_of_another_kind_closes_nothing(column):
    got = read(with_column(*column))
    assert (cut_off_in(got), got.notes) == ([0, 0, 0], {})


def test_two_unknown_states_are_asked_about():
    assert read(with_column("status", "O", "C")).asked == ["column_unread"]


def test_an_unknown_state_beside_known_ones_must_be_explained():
    valves = with_column("status", "open", "blanked")
    with pytest.raises(InputError, match="row 4, column status: 'blanked' is none of open, closed"):
        read(valves)
    got = read(valves, valves={"values": {"state": {"blanked": "closed"}}})
    assert cut_off_in(got) == [100, 0, 50]


def test_a_standby_source_behind_a_closed_valve_supplies_nobody():
    assert cut_off_in(read(with_column("state", "open", "closed", at=(5,)))) == [150, 50, 0]


def test_customers_between_closed_valves_are_left_out_with_a_warning():
    got = read(with_column("state", "open", "closed", at=(1, 2)))
    assert got.network_nodes.customers.sum() == 50
    assert "100, the first at node N1" in got.notes["network_sinks_shut_off"]
    with pytest.raises(InputError, match="every source is behind a closed valve"):
        read(with_column("state", "open", "closed", at=(0, 5)))


def test_the_python_api_takes_the_state_too():
    tables = (PIPES, with_column("state", "open", "closed"), NODES)
    assert cut_off(*(pd.DataFrame(rows[1:], columns=rows[0]) for rows in tables)) == [100, 0, 50]


def line(start, end, **attributes):
    return LineString([(500_000 + x, 5_300_000) for x in (start, end)]), {"dn": 100, **attributes}


def point(x, **attributes):
    return Point(500_000 + x, 5_300_000), attributes


@pytest.mark.parametrize(
    "middle",
    [
        [line(100, 110), point(100, kind="valve", position="closed")],
        [line(100, 110, type="valve", position="closed")],
    ],
    ids=["point", "line"],
)
def test_a_closed_valve_on_a_map(middle):
    ends = [point(0, kind="source"), point(200, kind="consumer", customers=7)]
    features = [line(0, 100), line(110, 200), *middle, *ends]
    got = Ingested(written("network/a.geojson", features, "EPSG:32637"))
    assert "7, the first" in got.notes["network_sinks_shut_off"]


@pytest.mark.parametrize(
    "settings",
    [
        {"pipes": {"columns": {"kind": "obj"}, "values": {"kind": {"K2": "valve"}}}},
        {"nodes": {"columns": {"kind": "obj"}, "values": {"kind": {"K2": "valve"}}}},
    ],
)
def test_the_settings_name_the_column_that_tells_valves_among_lines(settings):
    lines = [line(0, 100, obj="K1"), line(100, 102, obj="K2"), line(102, 200, obj="K1")]
    files = written("network/lines.geojson", lines, "EPSG:32637")
    files |= written("network/sources.geojson", [point(0, obj="source")], "EPSG:32637")
    assert len(Ingested(files, **settings).network_valves) == 1


def test_valves_need_no_names_as_in_wntr():
    got = read([["", "link", "node"], *([at, *seat] for at, seat in enumerate(SEATS))])
    assert got.network_valves.valve.tolist() == [f"{pipe}@{node}" for pipe, node in SEATS]
    assert got.notes == {}


@pytest.mark.parametrize(
    "names",
    [
        ("Участки", "Задвижки", "Узлы"),
        ("Ділянки", "Засувки", "Вузли"),
        ("town_pipes_2024", "Valve list", "Таблица узлов"),
    ],
)
@pytest.mark.parametrize("as_sheets", [False, True])
def test_tables_are_found_by_the_names_of_files_or_sheets(names, as_sheets):
    tables = dict(zip(names, (PIPES, VALVES, NODES), strict=True))
    files = {f"network/{name}.csv": text(rows) for name, rows in tables.items()}
    got = Ingested({"network/model.xlsx": xlsx(tables)} if as_sheets else files)
    assert (len(got.network_pipes), len(got.network_valves), len(got.network_nodes)) == (3, 6, 4)
    assert got.notes == {}


def test_a_file_with_the_tables_own_name_leaves_its_old_copy_unread():
    tables = {"pipes": PIPES, "pipes old": PIPES[:2], "valves": VALVES, "nodes": NODES}
    got = Ingested({f"network/{name}.csv": text(rows) for name, rows in tables.items()})
    assert len(got.network_pipes) == 3
    assert "pipes old.csv" in got.notes["files_not_read"]
