"""Questions on whether a log was kept for all of its window."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gasrisk.core.arrays import Floats, Mask
from gasrisk.estimation.period import Period
from gasrisk.intake.files.faults import listed
from gasrisk.intake.logs.frames import file_of
from gasrisk.intake.logs.quiet import DailyLog, runs
from gasrisk.intake.tables.audit import WINDOW_OF, Audit
from gasrisk.intake.tables.sheets import year_of_sheet
from gasrisk.messages.message import Message, say
from gasrisk.messages.notes import Answer, info
from gasrisk.params.intake import TableName

_FAR_YEARS = 5  # with no entry, between the log and a row that is taken for mistyped
_STRAY_SHARES = (0.01, 0.5)  # of the log: fewer hardly count, and more are a log of their own
_ONE_YEAR_SHARE = 0.8  # of a file's rows, for it to be that year's file
_SHORTEST_MISSING_DAYS = 90
_FEWEST_OUTSIDE = 6


def days_in(period: Period, days: Mask) -> tuple[list[dict[str, str]], list[Message]]:
    """Each run of these days, as a line of the setting `gaps` and as words."""
    ends = [(period.dates[a], period.dates[b - 1]) for a, b in zip(*runs(days), strict=True)]
    gaps = [{"start": f"{a:%Y-%m-%d}", "end": f"{b:%Y-%m-%d}"} for a, b in ends]
    return gaps, [say("fact.days", first=a, last=b) for a, b in ends]


@dataclass(frozen=True)
class WindowQuestions:
    audit: Audit
    table: TableName
    period: Period
    weight: Floats  # each day's exposure, and 0 in a confirmed gap

    def ask_about_rows_outside(self, log: pd.DataFrame, outside: Mask) -> None:
        if not outside.any():
            return
        rows = log[["file", "row", "year", "count"]][outside]
        inside, years = log["count"].sum() - rows["count"].sum(), rows.year.unique().tolist()
        if outside.all():
            if rows["count"].sum() >= _FEWEST_OUTSIDE:
                self._ask_about_empty_window(rows, min(years), max(years))
            return
        known = np.unique([*years, *self.period.years])
        chain = np.append(0, np.diff(known) > _FAR_YEARS + 1).cumsum()
        far = known[chain != chain[np.searchsorted(known, self.period.years[0])]]
        strays = rows[rows.year.isin(far) & (rows["count"] > 0)]
        count, file = int(strays["count"].sum()), file_of(self.audit, rows)
        if not count or count > _STRAY_SHARES[1] * inside:
            return
        named = listed(sorted(strays.year.unique()))
        if count < _STRAY_SHARES[0] * inside:
            self.audit.notes.append(info("years_far_outside", file=file, count=count, years=named))
            return
        self.audit.ask(
            "years_mistyped",
            self.table,
            file_of(self.audit, strays),
            about=str(named),
            effect=(inside + count) / inside,
            answers=[Answer(say("answer.mend_years"))],
            rows=self.audit.sample(strays),
            count=count,
            years=named,
            inside=int(inside),
        )

    def _ask_about_empty_window(self, rows: pd.DataFrame, first: int, last: int) -> None:
        own = self._settings(start=f"{first}-01-01", end=f"{last}-12-31")
        self.audit.ask(
            "window_misses_log",
            self.table,
            file_of(self.audit, rows),
            effect=math.inf,
            answers=[Answer(say("answer.window_of_log"), own)],
            first=str(first),
            last=str(last),
            start=self.period.dates[0],
            end=self.period.dates[-1],
        )

    def ask_about_quiet_times(self, log: pd.DataFrame) -> None:
        """``log`` holds the rows inside the window."""
        undated = log["count"][log.year.isna()].sum()
        if log.empty or 2 * undated > log["count"].sum() or not self.weight.any():
            return
        daily = DailyLog.of(log, self.period, self.weight)
        for at_start in (True, False):
            if (thin := daily.thin_end(at_start)).any():
                self._ask_about_thin_end(log, daily, thin)
                daily = daily.within(~thin)
        missing = self._missing_years(log) & (daily.weight > 0)
        quiet = missing | daily.within(~missing).gaps()
        if quiet.any() and (daily.weight * ~quiet).any():
            self._ask_about_gaps(log, daily, quiet)

    def _missing_years(self, log: pd.DataFrame) -> Mask:
        """The days of the years with no file, sheet or column, where every other year has one."""
        logged = set(log.year.dropna().unique())
        names = [source.name for source in self.audit.sources if source.table == self.table]
        named = {year for name in names if (year := year_of_sheet(name))}
        cross_table = not log.date.notna().any() and log.duplicated(["file", "row"]).any()
        by_year = bool(cross_table)
        if len(names) > 1 and not cross_table:
            rows = (
                log.groupby(["file", "year"], observed=True).size().groupby("file", observed=True)
            )
            one_year_each = bool((rows.max() >= _ONE_YEAR_SHARE * rows.sum()).all())
            by_year = one_year_each and (len(logged & named) > 1 or min(len(rows), len(logged)) > 3)
        days = np.diff(self.period.year_edges)
        absent = ~np.isin(self.period.years, [*logged, *named])
        return np.repeat(absent & (days >= _SHORTEST_MISSING_DAYS) & by_year, days)

    def _ask_about_thin_end(self, log: pd.DataFrame, daily: DailyLog, thin: Mask) -> None:
        at_start = bool(thin[0])
        day = self.period.dates[~thin][0 if at_start else -1]
        rows = log[(log.date < day if at_start else log.date > day).to_numpy()].head(100)
        rest = daily.within(~thin)
        rates = [part.counts.sum() / part.weight.sum() for part in (rest, daily)]
        own = self._settings(**{"start" if at_start else "end": f"{day:%Y-%m-%d}"})
        meaning = say("answer.log_began" if at_start else "answer.log_ended", day=day)
        self.audit.ask(
            "log_backlog" if at_start else "log_thins_out",
            self.table,
            file_of(self.audit, rows if len(rows) else log),
            about=f"{day:%Y-%m-%d}",
            effect=rates[0] / rates[1],
            answers=[Answer(meaning, own)],
            rows=self.audit.sample(rows),
            day=day,
            count=round(daily.counts[thin].sum()),
            thin=365.25 * daily.counts[thin].sum() / (daily.weight[thin] > 0).sum(),
            full=365.25 * rest.counts.sum() / (rest.weight > 0).sum(),
        )

    def _ask_about_gaps(self, log: pd.DataFrame, daily: DailyLog, quiet: Mask) -> None:
        """One question for each end of the window, and one for all the gaps between."""
        dates = self.period.dates
        first = np.logical_and.accumulate(quiet)
        last = np.logical_and.accumulate(quiet[::-1])[::-1]
        between = quiet & ~first & ~last
        logged = (daily.weight * ~quiet).sum()
        for code, own in (("log_late", first), ("log_gap", between), ("log_ends_early", last)):
            if not own.any():
                continue
            gaps, spans = days_in(self.period, own)
            share = daily.weight[own].sum() / logged
            answer = Answer(say("answer.no_log_then"), self._settings(gaps=gaps))
            if own is not between:
                edge, day = ("start", dates[~own][0]) if own is first else ("end", dates[~own][-1])
                meaning = say("answer.log_began" if own is first else "answer.log_ended", day=day)
                answer = Answer(meaning, self._settings(**{edge: f"{day:%Y-%m-%d}"}))
            self.audit.ask(
                code,
                self.table,
                self._folder_or_file(log),
                about=", ".join(f"{gap['start']} to {gap['end']}" for gap in gaps),
                effect=1 + share,
                answers=[answer, Answer(say("answer.add_missing_records"))],
                spans=spans,
                expected=share * daily.counts.sum(),
                percent=100 * share / (1 + share),
            )

    def _folder_or_file(self, log: pd.DataFrame) -> str:
        files = {source.file for source in self.audit.sources if source.table == self.table}
        return file_of(self.audit, log) if len(files) == 1 else f"{self.table}/"

    def _settings(self, **window: Any) -> dict[str, Any]:
        return {"observation": {WINDOW_OF[self.table]: window}}
