"""Everything under data/raw, read into the tables that ``ingest`` stores."""

from collections.abc import Callable

import pandas as pd

from gasrisk.intake.leaks import read_leaks
from gasrisk.intake.network import read_network
from gasrisk.intake.reader import Reader
from gasrisk.intake.stations import read_stations
from gasrisk.intake.transmission import read_transmission
from gasrisk.params.network import NetworkParams
from gasrisk.params.observation import ObservationParams
from gasrisk.schemas.audit import EXCLUDED_ROWS, INPUT_FILES
from gasrisk.schemas.base import Table

Tables = dict[Table, pd.DataFrame]


def readings(
    reader: Reader, observation: ObservationParams, network: NetworkParams
) -> list[Callable[[], Tables]]:
    """The groups of inputs, each of which can be read though another has a fault."""
    return [
        lambda: read_leaks(reader, observation.leaks),
        lambda: read_stations(reader, observation.stations),
        lambda: read_network(reader, network),
        lambda: read_transmission(reader),
    ]


def read_inputs(
    reader: Reader, observation: ObservationParams, network: NetworkParams | None = None
) -> Tables:
    """Every table, empty where the utility has no file for it."""
    tables: Tables = {}
    for read in readings(reader, observation, network or NetworkParams()):
        tables |= read()
    reader.note_unread()
    return {**tables, INPUT_FILES: reader.input_files(), EXCLUDED_ROWS: reader.excluded_rows()}
