"""Checks of the station log: which rows are failures, of what, and in which way."""

from gasrisk.intake.checks.barriers import BARRIER_EFFECT
from gasrisk.intake.checks.doubt import Findings, column_topic, doubt, for_table, mapping
from gasrisk.intake.files.faults import listed
from gasrisk.intake.stations.failures import (
    LoggedModes,
    LoggedParts,
    LoggedTexts,
    UnclearResults,
    clauses,
    commonest_first,
    components_in,
    did_not_act,
    may_hide_component,
    mode_of,
    parts_named,
    tells_of_acting,
    tells_of_failure,
    without_part_names,
)
from gasrisk.intake.stations.station_list import UnfittedFailures
from gasrisk.intake.tables.profile import FEW_VALUES, ColumnProfile
from gasrisk.intake.tables.reader import TableRead
from gasrisk.intake.tables.sources import Sources
from gasrisk.intake.vocabulary.lists import entries
from gasrisk.intake.vocabulary.spelling import comparable
from gasrisk.messages.message import say
from gasrisk.messages.notes import Answer
from gasrisk.params.intake import TableName
from gasrisk.schemas.station_logs import SAFE
from gasrisk.schemas.terms import BARRIERS, COMPONENTS

_TABLE: TableName = "station_failures"
_LEAST_UNKNOWN_SHARE = 0.1  # of the failures. Fewer move a rate little, and to the safe side
_MOST_ANSWERS = 4


def unread_modes(table: TableRead, sources: Sources) -> Findings:
    """Ask about an unread column that says how each device failed."""
    for sheet in (sheet for sheet in table.sheets if "mode" not in sheet.header.matches):
        for column in sheet.columns.unused(FEW_VALUES):
            modes = {text: mode_of("regulator", text) for text in commonest_first(column.texts)}
            safe = [text for text, mode in modes.items() if mode == SAFE]
            # A column of remarks mentions a false trip now and then.
            if not safe or column.texts.isin([t for t in modes if modes[t]]).mean() <= 0.5:
                continue
            meaning = say("answer.column_is", field="mode")
            yield doubt(
                "station_modes_unread",
                _TABLE,
                sheet.source.file,
                about=column.header,
                effect=1 - column.texts.isin(safe).mean(),
                answers=[Answer(meaning, mapping(sheet, mode=column.header))],
                rows=sheet.sample(column.texts.isin(safe)),
                topics=[column_topic(_TABLE, column.header)],
                header=column.header,
                values=listed(safe),
            )


def unknown_modes(log: LoggedModes, sources: Sources) -> Findings:
    """Ask about descriptions of failures that we do not know, and so count as dangerous."""
    rows = log.rows[log.rows["mode"].notna() & ~log.is_known]
    if rows.empty or len(rows) < _LEAST_UNKNOWN_SHARE * len(log.rows):
        return
    unknown, header = commonest_first(rows["mode"]), sources.label(rows, "mode")
    yield doubt(
        "station_modes_unknown",
        _TABLE,
        sources.of_rows(rows).file,
        about=header,
        effect=len(log.rows) / max(len(log.rows) - len(rows), 1),
        answers=[
            Answer(
                say("answer.mode_is_safe", name=text),
                for_table(_TABLE, values={"mode": {text: SAFE}}),
            )
            for text in unknown[:_MOST_ANSWERS]
        ],
        rows=sources.sample(rows),
        header=header,
        values=listed(unknown, 10),
        count=len(rows),
    )


def failures_in_remarks(log: LoggedTexts, sources: Sources) -> Findings:
    """Ask about a barrier whose failure is told only in the description of another part's."""
    sheet, frame = log.sheet, log.sheet.frame
    mode = sheet.columns.get(sheet.header.label("mode")) if "mode" in sheet.header.matches else None
    answer = Answer(say("answer.name_both_parts", header=sheet.header.label("component")))
    for column in filter(None, [mode, *sheet.columns.unused()]):
        failed = _failed_by_text(column)
        for name in (name for name in BARRIERS if any(name in each for each in failed.values())):
            counted = log.counted[log.counted.component == name]
            told = column.texts.isin([text for text in failed if name in failed[text]])
            rows = told & ~frame.row.isin(counted.row)
            if rows.any():
                yield doubt(
                    "station_failure_in_remark",
                    _TABLE,
                    sheet.source.file,
                    about=f"{column.header}, {name}",
                    effect=1 + rows.sum() / max(len(counted), 1),
                    answers=[answer],
                    rows=sheet.sample(rows, column.header),
                    header=column.header,
                    component=name,
                    count=int(rows.sum()),
                )


def _failed_by_text(column: ColumnProfile) -> dict[str, set[str]]:
    """Return the barriers of whose failure each text of a column tells, alone or by its header."""
    header, texts = column.header, column.values
    failed = {text: _failed_barriers(text) for text in texts}
    says_failed = tells_of_failure(header)
    if in_header := components_in(header) & set(BARRIERS):
        # `ПЗК не сработал: да`, `Slam-shut tripped: no`, `Relief valve: failed`
        mark = "cells.yes" if says_failed else "cells.no" if tells_of_acting(header) else None
        for text in texts:
            if tells_of_failure(text) or (mark and comparable(text) in entries(mark)):
                failed[text] |= components_in(text) & in_header or in_header
    elif says_failed or not tells_of_acting(header):
        for text in texts:
            if (names := components_in(text)) and not without_part_names(text):
                failed[text] |= names & set(BARRIERS)
    return failed


def _failed_barriers(text: str) -> set[str]:
    """Return the barriers that a clause of a text names alone, and says did not act."""
    named = ((components_in(clause), clause) for clause in clauses(text))
    return {
        name
        for names, clause in named
        for name in names & set(BARRIERS)
        if len(names) == 1 and did_not_act(name, clause)
    }


def passed_tests(results: UnclearResults, sources: Sources) -> Findings:
    """Ask about results such as `Pass`, which may be of a test or of the repair after a failure."""
    sheet, passed = results.sheet, results.passed
    rows, header = sheet.frame.result.isin(passed), sheet.header.label("result")
    drop = for_table(_TABLE, drop={header: passed})
    yield doubt(
        "rows_may_not_count",
        _TABLE,
        sheet.source.file,
        about=header,
        effect=1 - rows.mean(),
        answers=[Answer(say("answer.drop_values", values=listed(passed)), drop)],
        rows=sheet.sample(rows),
        header=header,
        values=listed(passed),
        count=int(rows.sum()),
        percent=100 * rows.mean(),
    )


def unknown_parts(log: LoggedParts, sources: Sources) -> Findings:
    """Ask about names of parts that we do not know, since one may be a regulator's model."""
    named = {text: parts_named(text) for text in commonest_first(log.rows.component)}
    unknown = [
        text
        for text, parts in named.items()
        if not parts or (not parts.components and may_hide_component(text))
    ]
    if not unknown:
        return
    rows = log.rows[log.rows.component.isin(unknown)]
    yield doubt(
        "station_parts_unknown",
        _TABLE,
        sources.of_rows(rows).file,
        about=", ".join(sorted(unknown)),
        effect=1 - len(rows) / len(log.rows),
        answers=[
            Answer(
                say("answer.part_is", name=unknown[0], component=component),
                for_table(_TABLE, values={"component": {unknown[0]: component}}),
            )
            for component in COMPONENTS
        ],
        rows=sources.sample(rows),
        names=listed(unknown, 10),
        count=len(rows),
    )


def barrier_not_fitted(failures: UnfittedFailures, sources: Sources) -> Findings:
    """Ask about a barrier that failed at a station that is not said to have one."""
    name, rows = failures.barrier, failures.rows
    answers = [Answer(say("answer.list_the_barrier", column=f"{name}_fitted"))]
    if not any(f"{name}_fitted" in source.labels for source in sources):
        everywhere = {"station": {"components": {name: {"fitted": True}}}}
        answers.insert(0, Answer(say("answer.all_have_barrier"), everywhere))
    yield doubt(
        "station_barrier_not_fitted",
        _TABLE,
        sources.of_rows(rows).file,
        about=name,
        effect=BARRIER_EFFECT,
        answers=answers,
        rows=sources.sample(rows),
        component=name,
        count=int(rows["count"].sum()),
        stations=listed(rows.station.unique()),
    )
