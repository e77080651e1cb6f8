"""Everything under data/raw, read into the tables that ``ingest`` stores."""

import pandas as pd

from gasrisk.intake.logs import read_leaks, read_stations
from gasrisk.intake.network import read_network
from gasrisk.intake.reader import Reader
from gasrisk.intake.transmission import read_transmission
from gasrisk.params.network import NetworkParams
from gasrisk.params.observation import ObservationParams
from gasrisk.schemas.audit import EXCLUDED_ROWS, INPUT_FILES
from gasrisk.schemas.base import Table


def read_inputs(
    reader: Reader, observation: ObservationParams, network: NetworkParams | None = None
) -> dict[Table, pd.DataFrame]:
    """Every table, empty where the utility has no file for it."""
    tables = {
        **read_leaks(reader, observation.leaks),
        **read_stations(reader, observation.stations),
        **read_network(reader, network or NetworkParams()),
        **read_transmission(reader),
    }
    return {**tables, INPUT_FILES: reader.input_files(), EXCLUDED_ROWS: reader.excluded_rows()}
