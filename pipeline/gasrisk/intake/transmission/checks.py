"""The checks that the tables under transmission/ share."""

from dataclasses import dataclass

import pandas as pd

from gasrisk.core.arrays import Floats
from gasrisk.core.errors import InputError
from gasrisk.intake.files.faults import listed
from gasrisk.intake.tables.reader import Reader
from gasrisk.messages.message import say
from gasrisk.schemas.transmission_inputs import END_TOLERANCE_KM


def first_row(reader: Reader, frame: pd.DataFrame) -> dict[str, object]:
    """Return the values `file` and `row` of a note."""
    return {"file": reader.sources.title(frame.file.iloc[0]), "row": int(frame.row.iloc[0])}


@dataclass(frozen=True)
class Lines:
    """The lines that other tables refer to."""

    reader: Reader
    length_km: dict[str, float]
    routes: dict[str, Floats]

    def require(self, frame: pd.DataFrame) -> None:
        """Stop at rows that lie along a line, where no line is listed."""
        if len(frame) and not self.length_km:
            file = self.reader.sources.title(frame.file.iloc[0])
            raise InputError(say("error.transmission_needs_lines", file=file))

    def located(self, frame: pd.DataFrame, *chainages: str) -> pd.DataFrame:
        """Return the rows with their line filled in, once each is known to lie on it."""
        self.require(frame)
        reader, names = self.reader, list(self.length_km)
        if "km" in frame:
            frame = frame.assign(chainage_km=frame.chainage_km.fillna(frame.km)).drop(columns="km")
        if len(names) == 1:
            frame = frame.fillna({"pipeline": names[0]})
        problem = say("error.transmission_unknown_line", names=listed(names))
        reader.refuse(frame, ~frame.pipeline.isin(names), "pipeline", problem)
        length = frame.pipeline.map(self.length_km).astype(float)
        for column in chainages:
            reader.refuse(
                frame, frame[column].isna(), column, say("error.transmission_no_chainage")
            )
            off = (frame[column] < 0) | (frame[column] > length + END_TOLERANCE_KM)
            if off.any():
                name = frame.pipeline[off].iloc[0]
                problem = say("error.transmission_off_end", line=name, km=self.length_km[name])
                reader.refuse(frame, off & (frame.pipeline == name), column, problem)
        return frame
