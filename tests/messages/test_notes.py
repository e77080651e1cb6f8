"""Which warnings reach the user."""

import pytest

from gasrisk.messages.notes import warning, warning_or_echo
from gasrisk.schemas.notes import notes_frame, warnings_to_tell


def test_only_the_echo_of_a_question_is_hidden_whatever_a_warnings_values_are_called():
    notes = [
        warning("curve_form_replaced", asked="hyperbolic", used="constant"),
        warning("files_not_read", files="a", asked=True),
        warning_or_echo("inventories_added", asked=False, files="a and b"),
        warning_or_echo("stations_alike", asked=True, names="7, 07"),
    ]
    told = warnings_to_tell(notes_frame("ingest", notes))
    assert told.code.tolist() == ["curve_form_replaced", "files_not_read", "inventories_added"]


@pytest.mark.slow
def test_a_form_that_cannot_be_fitted_is_told_on_the_console_and_the_page(workspace, capsys):
    workspace.put("leaks/l.csv", "diameter_mm,count\n57,30\n108,0\n219,0\n")
    workspace.put("inventory/i.csv", "diameter_mm,length_km\n57,20\n108,20\n219,20\n")
    window = {"start": "2015-01-01", "end": "2024-12-31"}
    workspace.set(observation={"leaks": window}, curves={"form": "hyperbolic"}).run()
    sentence = "asks for cannot be fitted to these leaks"
    assert sentence in capsys.readouterr().err
    assert sentence in workspace.page
