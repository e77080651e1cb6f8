"""The report stage's summary for ``gasrisk run``: findings, warnings and the gates' conditions."""

import datetime as dt
from collections.abc import Iterator, Sequence

from gasrisk.decisions.gates import conditions
from gasrisk.decisions.summary import OpenLog, Summary
from gasrisk.estimation.gaps import tolerable_silence_days
from gasrisk.messages.questions import question_text
from gasrisk.report.blocks import Section
from gasrisk.report.front import answers, example_notice, overall
from gasrisk.report.page import words_for
from gasrisk.report.results import Results
from gasrisk.report.sections.changes import turned
from gasrisk.schemas import logs, rates, station_logs
from gasrisk.schemas.component_rates import COMPONENT_RATES
from gasrisk.schemas.notes import NOTES, QUESTIONS, questions_in, warnings_to_tell


def summarise(results: Results, sections: Sequence[Section]) -> Summary:
    notes, words = results[NOTES], words_for(results)
    findings = [finding.text for finding in turned(results, words)]
    findings += [example_notice(results, words)] if results.example_parts else []
    for answer in answers(overall(results), sections, words):
        findings.append(f"{answer.question} {answer.verdict}".rstrip())
        findings += [f"  {finding.text}" for finding, _ in answer.findings]
    return Summary(
        findings=findings,
        questions=[question_text(q, words) for q in questions_in(results[QUESTIONS])],
        warnings=[words.note(row) for row in warnings_to_tell(notes).to_dict("records")],
        conditions={
            gate: " ".join(map(words.render, reasons))
            for gate, reasons in conditions(results.tables.__getitem__).items()
        },
        open_logs=list(_open_logs(results)),
    )


def _open_logs(results: Results) -> Iterator[OpenLog]:
    observation = results.params.observation
    for name, setting, window, events in (
        ("leaks", observation.leaks, logs.LEAK_WINDOW, results[rates.LEAK_RATES].leaks),
        (
            "station_failures",
            observation.stations,
            station_logs.STATION_WINDOW,
            results[COMPONENT_RATES].failures,
        ),
    ):
        if setting.end is None and events.any():
            start, end = (results[window][column].iloc[0].date() for column in ("start", "end"))
            days = min(tolerable_silence_days(events.sum(), (end - start).days + 1), 36_525)
            # A log kept by the year gains its next entry only when that year is over.
            if (end.month, end.day) == (12, 31):
                days = max(days, 366 + 60)
            yield OpenLog(name=name, last_day=end, stale_after=end + dt.timedelta(days))
