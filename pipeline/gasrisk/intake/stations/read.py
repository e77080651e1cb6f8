"""The station log with its fleet."""

import math
from collections.abc import Mapping
from functools import partial

import pandas as pd

from gasrisk.core.arrays import Floats
from gasrisk.estimation.exposure import daily_fleet
from gasrisk.estimation.period import Period
from gasrisk.estimation.silence import silence_notes
from gasrisk.intake.logs.overlap import merged_log
from gasrisk.intake.logs.quiet_parts import ask_about_quiet_parts
from gasrisk.intake.logs.window import gaps_table, in_window
from gasrisk.intake.stations import equipment, lines, names
from gasrisk.intake.stations.failures import barrier_failures
from gasrisk.intake.stations.headings import without_headings
from gasrisk.intake.stations.layouts import STATION_FAILURES, STATIONS
from gasrisk.intake.tables.parts import Part
from gasrisk.intake.tables.reader import Reader, empty_frame
from gasrisk.messages.message import say
from gasrisk.messages.notes import Answer, warning
from gasrisk.params.observation import Window
from gasrisk.params.station import Components
from gasrisk.schemas import station_logs
from gasrisk.schemas.base import Table
from gasrisk.schemas.terms import ALL, BARRIERS, DAYS_PER_YEAR
from gasrisk.station.fleet import is_retired

_QUIET_QUESTIONS = ("window_misses_log", "log_late", "log_ends_early", "log_backlog", "log_thins")


def read_stations(
    reader: Reader, window: Window, fitted: Mapping[str, bool] | None = None
) -> dict[Table, pd.DataFrame]:
    """``fitted`` says which barriers the settings give to a station."""
    fitted = fitted or {name: getattr(Components(), name).fitted for name in BARRIERS}
    lists, logs = reader.parts(STATIONS), reader.parts(STATION_FAILURES)
    in_log = {names.spelling_key(name) for part in logs for name in part.frame.station.unique()}
    lists = [without_headings(reader, part, in_log) for part in lists]
    lists, logs = names.told_apart(reader, lists, logs)
    stations = _listed_stations(reader, lists, fitted)
    failures, period = station_logs.STATION_FAILURES.empty(), station_logs.STATION_WINDOW.empty()
    if logs:
        failures = _merged_failures(reader, logs, stations if lists else None)
        exposure = partial(daily_fleet, stations) if lists else None
        failures, period = in_window(reader, failures, window, "station_failures", exposure)
        if lists:
            _check_in_service(reader, failures, stations, period.start[0], period.end[0])
        else:
            stations = _stations_that_failed(reader, failures, stations, fitted)
        failures = equipment.of_fitted_parts(reader, failures, stations)
    gaps = gaps_table(window, period)
    if days := Period.from_window(period, gaps):
        _ask_about_silence(reader, logs[0].source.file, failures, stations, days)
        ask_about_quiet_parts(
            reader, "station_failures", failures, days, partial(_where_failed, stations, days)
        )
    stations = equipment.with_intervals(reader, stations, ~is_retired(stations, period))
    return {
        station_logs.STATION_WINDOW: period,
        station_logs.STATION_GAPS: gaps,
        station_logs.STATION_FAILURES: failures.drop(columns=["file", "row"], errors="ignore"),
        station_logs.STATIONS: stations.drop(columns=["file", "row"]),
    }


def _listed_stations(reader: Reader, parts: list[Part], fitted: Mapping[str, bool]) -> pd.DataFrame:
    frames = [
        lines.with_counts(reader, part, equipment.with_barriers(reader, part, fitted))
        for part in parts
    ]
    text = dict.fromkeys(("file", "station", "line"), "str")
    rows = pd.concat([frame.astype(text) for frame in frames or [empty_frame(STATIONS)]])
    rows = rows.reset_index(drop=True)
    _refuse_all(reader, rows)
    problem = say("error.station_retired_early")
    reader.refuse(rows, rows.retired < rows.commissioned, "retired", problem)
    column = "relief_capacity_share"
    reader.refuse(rows, rows[column] > 1, column, say("error.station_share_above_one"))
    stations = lines.one_row_each(reader, parts, rows)
    names.ask_about_alike(reader, stations)
    return stations


def _merged_failures(reader: Reader, logs: list[Part], listed: pd.DataFrame | None) -> pd.DataFrame:
    frames = barrier_failures(reader, logs)
    for frame in frames:
        _refuse_all(reader, frame)
    if listed is None:
        frames = names.one_spelling(reader, frames)
    else:
        frames = [names.as_listed(reader, frame, listed.station) for frame in frames]
    separate = reader.settings_of(STATION_FAILURES).separate_files
    return merged_log(reader, frames, ["station", "component"], separate)


def _stations_that_failed(
    reader: Reader, failures: pd.DataFrame, no_rows: pd.DataFrame, fitted: Mapping[str, bool]
) -> pd.DataFrame:
    failed = sorted(failures.station.unique())
    reader.notes.append(warning("no_station_list", stations=len(failed)))
    barriers = {f"{name}_fitted": int(fitted[name]) for name in BARRIERS}
    return no_rows.reindex(range(len(failed))).assign(station=failed, **barriers)


def _where_failed(stations: pd.DataFrame, period: Period, failures: pd.DataFrame) -> Floats:
    """How many of the stations with these failures are in service on each day."""
    return daily_fleet(stations[stations.station.isin(failures.station)], period)


def _ask_about_silence(
    reader: Reader, file: str, failures: pd.DataFrame, stations: pd.DataFrame, period: Period
) -> None:
    """A log with no entry, or too few for the check of gaps, can still be too quiet."""
    spoken = [note.code for note in reader.notes if getattr(note, "touches", ()) == ("stations",)]
    spoken += reader.settings_of(STATION_FAILURES).confirmed
    if any(code.startswith(_QUIET_QUESTIONS) for code in spoken):
        return
    daily = daily_fleet(stations, period)
    mend = Answer(say("answer.add_missing_records"))
    if daily.any() and not failures["count"].any():
        years = daily.sum() / DAYS_PER_YEAR
        reader.ask(
            "station_log_empty",
            "station_failures",
            file,
            effect=math.inf,
            answers=[mend],
            years=years,
        )
        return
    for note in silence_notes(failures, daily, period, STATION_FAILURES.name):
        stopped = note.code == "log_stopped"
        day = pd.Timestamp(note.values["last" if stopped else "first"])
        window = {"observation": {"stations": {"end" if stopped else "start": f"{day:%Y-%m-%d}"}}}
        meaning = say("answer.log_ended" if stopped else "answer.log_began", day=day)
        logged = daily[period.dates <= day if stopped else period.dates >= day].sum()
        reader.ask(
            "station_log_stopped" if stopped else "station_log_late",
            "station_failures",
            file,
            about=f"{day:%Y-%m-%d}",
            effect=(logged / daily.sum()) ** 3,
            answers=[Answer(meaning, window), mend],
            day=day,
        )


def _refuse_all(reader: Reader, frame: pd.DataFrame) -> None:
    problem = say("error.station_named_all")
    reader.refuse(frame, frame.station.str.lower() == ALL, "station", problem)


def _check_in_service(
    reader: Reader,
    failures: pd.DataFrame,
    stations: pd.DataFrame,
    start: pd.Timestamp,
    end: pd.Timestamp,
) -> None:
    unlisted = ~failures.station.isin(stations.station)
    reader.refuse(failures, unlisted, "station", say("error.station_not_listed"))
    service = stations.set_index("station").reindex(failures.station).set_axis(failures.index)
    years = {int(year): pd.Timestamp(int(year), 1, 1) for year in failures.year.dropna().unique()}
    year_start = pd.to_datetime(failures.year.map(years))
    first = failures.date.fillna(year_start).fillna(start)
    last = failures.date.fillna(year_start + pd.offsets.YearEnd()).fillna(end)
    first, last = first.where(first > start, start), last.where(last < end, end)
    idle = (last < service.commissioned) | (first >= service.retired)
    idle = (idle | (service.commissioned == service.retired)) & (failures["count"] > 0)
    reader.refuse(failures, idle, "station", say("error.station_not_in_service"))
