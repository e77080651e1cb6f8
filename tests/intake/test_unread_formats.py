import pytest

from gasrisk.core.errors import InputError
from tests.intake.helpers import Ingested


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("inventory/pipes.DXF", "pipes.DXF is a CAD drawing"),
        ("inventory/gas.gdb/a00000001.gdbtable", "gas.gdb is in a format of map"),
        ("leaks/log.accdb", "Export the table from that program"),
        ("leaks/2020.rar", "Unpack it"),
    ],
)
def test_a_table_in_such_a_format_is_refused_with_its_own_advice(name, advice):
    with pytest.raises(InputError, match=advice):
        Ingested({name: "  0\nSECTION\n  2\nHEADER\n"})


def test_a_network_model_is_said_to_be_unread():
    notes = Ingested({"network/town.inp": "[JUNCTIONS]\nA 10 1\n"}).notes
    assert "town.inp is a network model in a format that" in notes["format_not_read"]
    assert "pipes, valves and nodes" in notes["network_not_found"]
