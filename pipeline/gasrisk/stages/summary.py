"""The report stage's summary for ``gasrisk run``: findings, warnings and the gates' conditions."""

import datetime as dt
from collections.abc import Iterator, Sequence

from gasrisk.estimation.silence import tolerable_silence_days
from gasrisk.report.blocks import Section
from gasrisk.report.results import Results
from gasrisk.schemas import logs, rates
from gasrisk.schemas.exponentiality import EXPONENTIALITY
from gasrisk.schemas.history import NEW_PERIOD
from gasrisk.schemas.notes import NOTES
from gasrisk.schemas.terms import ALL
from gasrisk.summary import Gate, OpenLog, Summary


def summarise(results: Results, sections: Sequence[Section]) -> Summary:
    notes = results[NOTES]
    return Summary(
        findings=[
            finding.text
            for question in ("risk", "change", "action")
            for section in sections
            for finding in section.findings
            if finding.question == question
        ],
        warnings=list(notes.message[notes.level == "warning"]),
        conditions={gate: why for gate, why in _conditions(results).items() if why},
        open_logs=list(_open_logs(results)),
    )


def _conditions(results: Results) -> dict[Gate, str]:
    tests, new, notes = results[EXPONENTIALITY], results[NEW_PERIOD], results[NOTES]
    rejected = tests.subject[(tests.group == ALL) & (tests.overall_verdict == "rejected")]
    return {
        "rate_rose": "; ".join(
            f"{row['subject']}: {row['events']} new, where chance allows up to {row['upper']}"
            for row in new[new.verdict == "above"].to_dict("records")
        ),
        "exponentiality_rejected": ", ".join(rejected),
        "log_stopped": " ".join(notes.message[notes.code.isin(["log_stopped", "log_empty"])]),
    }


def _open_logs(results: Results) -> Iterator[OpenLog]:
    observation = results.params.observation
    for name, setting, window, events in (
        ("leaks", observation.leaks, logs.LEAK_WINDOW, results[rates.LEAK_RATES].leaks),
        (
            "station_failures",
            observation.stations,
            logs.STATION_WINDOW,
            results[rates.COMPONENT_RATES].failures,
        ),
    ):
        if setting.end is None and events.any():
            start, end = (results[window][column].iloc[0].date() for column in ("start", "end"))
            days = min(tolerable_silence_days(events.sum(), (end - start).days + 1), 36_525)
            # A log kept by the year gains its next entry only when that year is over.
            if (end.month, end.day) == (12, 31):
                days = max(days, 366 + 60)
            yield OpenLog(name=name, last_day=end, stale_after=end + dt.timedelta(days))
