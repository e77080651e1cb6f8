"""The transmission lines."""

import pandas as pd

from gasrisk.intake.reader import Reader
from gasrisk.schemas.base import Table


def read_transmission(reader: Reader) -> dict[Table, pd.DataFrame]:
    return {}
