"""The leak log with its inventory."""

import re
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from gasrisk.core.arrays import Floats
from gasrisk.core.errors import InputError
from gasrisk.estimation.exposure import total_daily_exposure_km_yr
from gasrisk.estimation.period import Period
from gasrisk.geo.crs import CoordinateSystem
from gasrisk.intake.files.faults import listed
from gasrisk.intake.logs import phmsa
from gasrisk.intake.logs.coverage import ask_about_coverage, value_key
from gasrisk.intake.logs.frames import known
from gasrisk.intake.logs.inventory import merged_inventory, stored_inventory
from gasrisk.intake.logs.layouts import INVENTORY, LEAKS
from gasrisk.intake.logs.linking.links import link_leaks
from gasrisk.intake.logs.linking.places import place_leaks, place_pipes
from gasrisk.intake.logs.missing_pipe import ask_about_missing_pipe
from gasrisk.intake.logs.overlap import merged_log
from gasrisk.intake.logs.phmsa_picks import incident_form, with_shared_picks
from gasrisk.intake.logs.plausibility import ask_about_rate
from gasrisk.intake.logs.quiet_parts import ask_about_quiet_parts
from gasrisk.intake.logs.size_matching import match_sizes
from gasrisk.intake.logs.window import gaps_table, in_window
from gasrisk.intake.tables.headers import Header
from gasrisk.intake.tables.parts import MissingTableError, Part
from gasrisk.intake.tables.reader import Reader
from gasrisk.intake.values.layout import Layout
from gasrisk.intake.vocabulary.lists import pattern
from gasrisk.messages.message import say
from gasrisk.messages.notes import info
from gasrisk.params.observation import Window
from gasrisk.schemas import logs
from gasrisk.schemas.audit import LEAK_LINKS, SIZE_MATCHES
from gasrisk.schemas.base import Table

_LEAK_WORD = re.compile(pattern("columns.leak"), re.IGNORECASE)


def read_leaks(reader: Reader, window: Window) -> dict[Table, pd.DataFrame]:
    log_parts, pipe_parts = _parts(reader)
    phmsa.check_one_system([*log_parts, *pipe_parts])
    system = place_pipes(reader, pipe_parts)
    inventory = merged_inventory(reader, pipe_parts)
    if not log_parts:
        return {logs.INVENTORY: stored_inventory(inventory), **_system_table(system)}
    events, settings = _events(log_parts), reader.settings_of(LEAKS)
    common = place_leaks(reader, log_parts, system)
    frames = [part.frame for part in log_parts]
    del log_parts
    leaks = merged_log(reader, frames, ["diameter_mm"], settings.separate_files)
    del frames  # and with them ten million ids
    exposure = partial(total_daily_exposure_km_yr, inventory) if len(inventory) else None
    leaks, period = in_window(reader, leaks, window, "leaks", exposure)
    gaps = gaps_table(window, period)
    linked = link_leaks(reader, leaks, inventory, system, settings.link_distance_m)
    leaks = linked.leaks.assign(material=known(linked.leaks.material), cause=known(leaks.cause))
    matched = match_sizes(leaks, inventory, phmsa.classes_of(pipe_parts))
    reader.notes += matched.notes
    if len(inventory):
        watched = Period.from_window(period, gaps)
        assert watched
        ask_about_coverage(reader, matched.leaks, matched.inventory)
        of_part = partial(_district_exposure_km_yr, inventory, watched)
        ask_about_quiet_parts(reader, "leaks", leaks, watched, of_part)
        ask_about_missing_pipe(reader, matched.leaks, matched.inventory, pipe_parts)
        ask_about_rate(reader, matched.leaks, matched.inventory, pipe_parts, watched, events)
    return {
        logs.LEAK_WINDOW: period.assign(events=events),
        logs.LEAK_GAPS: gaps,
        logs.LEAKS: _stored_leaks(matched.leaks),
        logs.INVENTORY: stored_inventory(matched.inventory),
        **_system_table(common),
        SIZE_MATCHES: matched.table,
        LEAK_LINKS: linked.table,
    }


def _district_exposure_km_yr(
    inventory: pd.DataFrame, period: Period, leaks: pd.DataFrame
) -> Floats:
    """Each day's, in the districts of these leaks; or in all, where the two tables name none."""
    if "district" in leaks and "district" in inventory:
        named = set(map(value_key, leaks.district.dropna().unique()))
        districts = inventory.district.dropna().unique()
        own = inventory.district.isin([d for d in districts if value_key(d) in named])
        inventory = inventory[own] if own.any() else inventory
    return total_daily_exposure_km_yr(inventory, period)


def _stored_leaks(leaks: pd.DataFrame) -> pd.DataFrame:
    leaks = leaks.filter(list(logs.LEAKS.columns))
    return leaks if "x" in leaks else leaks.assign(x=np.nan, y=np.nan)


def _system_table(system: CoordinateSystem | None) -> dict[Table, pd.DataFrame]:
    rows = [{"crs": system.code}] if system else []
    return {logs.INVENTORY_CRS: logs.INVENTORY_CRS.from_rows(rows)}


def _parts(reader: Reader) -> tuple[list[Part], list[Part]]:
    """Each folder's files. Where one folder is empty, the other's may hold both tables."""
    log_files, pipe_files = reader.files(LEAKS.place), reader.files(INVENTORY.place)
    if pipe_files and (form := next(filter(None, map(incident_form, log_files)), None)):
        log, pipe = with_shared_picks(form, *map(reader.settings_of, (LEAKS, INVENTORY)))
        reader.settings = {**reader.settings, "leaks": log, "inventory": pipe}
    log_parts, pipe_parts = reader.parts(LEAKS), reader.parts(INVENTORY)
    if not pipe_files:
        both = [part for part in log_parts if _sums_with_lengths(part.header)]
        pipe_parts = _also_as(reader, INVENTORY, log_files, log_parts, both)
    elif not log_files:
        both = [part for part in pipe_parts if any(map(_LEAK_WORD.search, part.header.labels))]
        log_parts = _also_as(reader, LEAKS, pipe_files, pipe_parts, both)
    return log_parts, pipe_parts


def _sums_with_lengths(header: Header) -> bool:
    """The lengths in a dated log are those of repairs, and beside each cause they repeat."""
    sums = "count" in header.matches or bool(header.years)
    return sums and header.has_lengths and not {"date", "cause"} & set(header.matches)


def _accept(layout: Layout, sheets: set[str], sized: bool, name: str, header: Header) -> bool:
    """A date or a length alone is on many a sheet, so it needs diameters or to speak of leaks."""
    counted = bool(header.years or {"date", "count"} & set(header.matches))
    named = layout is INVENTORY or any(map(_LEAK_WORD.search, [name, *header.labels]))
    likely = "diameter_mm" in header.matches or (named and not sized)
    return name in sheets and not header.missing and likely and (counted or layout is INVENTORY)


def _also_as(
    reader: Reader, layout: Layout, paths: list[Path], read: list[Part], both: list[Part]
) -> list[Part]:
    """Read as this table the sheets that have its columns too, or that were left over."""
    parts: list[Part] = []
    sized = any("diameter_mm" in part.header.matches for part in read)
    for path in paths:
        name = reader.name_of(path)
        sheets = {
            *reader.unread_sheets[name],
            *(p.sheet_name for p in both if p.source.file == name),
        }
        if sheets or reader.settings_of(layout).sheets:
            with suppress(MissingTableError):
                parts += reader.parts(layout, [path], partial(_accept, layout, sheets, sized))
    if parts:
        files = listed(dict.fromkeys(part.source.file for part in parts))
        reader.notes.append(info("two_tables_in_one_file", files=files))
    return parts


def _events(parts: list[Part]) -> str:
    published = [part.source.title for part in parts if part.header.layout.signature]
    if 0 < len(published) < len(parts):
        raise InputError(say("error.incidents_among_leaks", file=published[0]))
    return "incidents" if published else "leaks"
