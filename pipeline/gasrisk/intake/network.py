"""The distribution network's pipes."""

import pandas as pd

from gasrisk.intake.reader import Reader
from gasrisk.params.network import NetworkParams
from gasrisk.schemas.base import Table


def read_network(reader: Reader, settings: NetworkParams) -> dict[Table, pd.DataFrame]:
    return {}
