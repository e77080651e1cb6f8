"""The one way into intake: read data/raw, check what was read, and resolve the doubts."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any, Self

import pandas as pd
from pydantic import BaseModel, TypeAdapter

from gasrisk.core.errors import InputError
from gasrisk.intake.checks.catalog import run_checks
from gasrisk.intake.checks.doubt import Doubt
from gasrisk.intake.logs.leaks import read_leaks
from gasrisk.intake.network.read import read_network
from gasrisk.intake.resolver import resolve
from gasrisk.intake.stations.read import read_stations
from gasrisk.intake.tables.ledger import Account
from gasrisk.intake.tables.reader import Reader
from gasrisk.intake.transmission.read import read_transmission
from gasrisk.messages.notes import Note, Question
from gasrisk.params.intake import IntakeParams
from gasrisk.params.network import NetworkParams
from gasrisk.params.observation import ObservationParams
from gasrisk.schemas import audit, logs, station_logs, transmission_inputs
from gasrisk.schemas import network as network_tables
from gasrisk.schemas.base import Table
from gasrisk.schemas.terms import BARRIERS

Tables = dict[Table, pd.DataFrame]

# Every table that ``ingest`` stores.
TABLES = tuple(
    dict.fromkeys(
        table
        for module in (audit, logs, station_logs, network_tables, transmission_inputs)
        for table in vars(module).values()
        if isinstance(table, Table) and table.folder.startswith("ingest/")
    )
)


@dataclass(frozen=True)
class ReadSettings:
    """Every setting that reading depends on. None has a default, so no caller can forget one."""

    tables: IntakeParams
    observation: ObservationParams
    network: NetworkParams
    fitted: Mapping[str, bool]  # by barrier, whether a station has one unless its row says

    @classmethod
    def from_lookup(cls, setting: Callable[[str, Any], Any]) -> Self:
        """Gather them from a function that takes a dotted key of params.yaml and its type."""
        network = {key: setting(f"network.{key}", object) for key in ("snap_tolerance_m", "crs")}
        return cls(
            setting("intake", IntakeParams),
            setting("observation", ObservationParams),
            NetworkParams.model_validate(network),
            {name: setting(f"station.components.{name}.fitted", bool) for name in BARRIERS},
        )

    @classmethod
    def from_params(cls, params: BaseModel) -> Self:
        """Gather them from the whole of params.yaml, by the same route as a stage does."""
        document = params.model_dump(mode="json")

        def setting(key: str, kind: Any) -> Any:
            return TypeAdapter(kind).validate_python(reduce(getitem, key.split("."), document))

        return cls.from_lookup(setting)


@dataclass(frozen=True)
class Intake:
    """All that was made of data/raw."""

    tables: Tables  # those that have rows. The rest of ``TABLES`` are empty
    notes: list[Note]  # with the questions
    accounts: list[Account]  # of each file or sheet
    errors: list[InputError]  # at most one for each group of inputs. With any, there is no result

    @property
    def questions(self) -> list[Question]:
        """The open questions, the largest effect first."""
        questions = [note for note in self.notes if isinstance(note, Question)]
        return sorted(questions, key=lambda question: -question.effect)

    def raise_first_error(self) -> None:
        """Stop at the first fault, if there is one."""
        for error in self.errors:
            raise error


def read_inputs(raw: Path, settings: ReadSettings) -> Intake:
    """Read every file under ``raw``. A fault in one group of inputs does not hide the others."""
    reader, observation = Reader(raw, settings.tables), settings.observation
    groups: dict[tuple[str, ...], Callable[[], Tables]] = {
        ("leaks/", "inventory/"): lambda: read_leaks(reader, observation.leaks),
        ("station_failures/", "stations/"): lambda: read_stations(
            reader, observation.stations, settings.fitted
        ),
        ("network/",): lambda: read_network(reader, settings.network),
        ("transmission/",): lambda: read_transmission(reader),
    }
    tables: Tables = {}
    findings: list[Doubt | Note] = []
    errors: list[InputError] = []
    for folders, read in groups.items():
        earlier = len(reader.accounts)
        try:
            tables |= read() if any(map(reader.files, folders)) else {}
        except InputError as error:
            errors.append(error)
        else:
            for account in reader.accounts[earlier:]:
                account.is_complete = True
        # Checked group by group, since the evidence may hold millions of rows.
        findings += run_checks(reader.take_evidence(), reader.sources)
    if not errors:
        reader.note_leftovers()
        findings += run_checks(reader.take_evidence(), reader.sources)
        tables[audit.INPUT_FILES] = reader.input_files()
        tables[audit.EXCLUDED_ROWS] = reader.excluded_rows()
    return Intake(
        {table: frame for table, frame in tables.items() if len(frame)},
        [*reader.notes, *resolve(findings, settings.tables)],
        reader.accounts,
        errors,
    )
