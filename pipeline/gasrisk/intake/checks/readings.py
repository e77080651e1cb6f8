"""Checks of a reading as a whole: against the confirmed one, and for the rows that it drops."""

from collections import defaultdict

from gasrisk.intake.checks.doubt import Findings, confirmed_line, doubt, for_files, for_table
from gasrisk.intake.files.faults import listed
from gasrisk.intake.readings.changes import Change
from gasrisk.intake.readings.reading import COUNTED, LeftOut
from gasrisk.intake.tables.ledger import WINDOW_OF, Account
from gasrisk.intake.tables.reader import Leftovers
from gasrisk.intake.tables.sources import Sources
from gasrisk.messages.message import Message, say
from gasrisk.messages.notes import Answer
from gasrisk.params.intake import TableName

_MOST_DROPPED = 0.1  # of a log
_FEWEST_DROPPED = 5
_MOST_NAMED = 50
_MOST_MEANINGS = 5


def rows_dropped_by_guess(leftovers: Leftovers, sources: Sources) -> Findings:
    """Ask where a rule that the user did not set takes over a tenth of a log's rows."""
    for table in WINDOW_OF:
        accounts = [account for account in leftovers.accounts if account.source.table == table]
        by_header: dict[str, list[tuple[Account, LeftOut]]] = defaultdict(list)
        for account in accounts:
            for rule in account.left_out:
                if rule.guess:
                    by_header[rule.guess.header].append((account, rule))
        whole = sum(account.rows_read for account in accounts)
        for header, found in by_header.items():
            rows = sum(rule.rows for _, rule in found)
            if rows < _FEWEST_DROPPED or rows <= _MOST_DROPPED * whole:
                continue
            guesses = [rule.guess for _, rule in found if rule.guess]
            answer = Answer(say("answer.give_meanings", table=table))
            if undo := guesses[0].undo:  # the column is then unread, which would be asked about
                unread = [confirmed_line("rows_may_not_count", header)]
                settings = for_table(table, **undo, confirmed=unread)
                answer = Answer(say("answer.count_dropped"), settings)
            yield doubt(
                "rows_dropped",
                table,
                found[0][0].source.file,
                about=header,
                effect=1 - rows / whole,
                answers=[answer],
                count=rows,
                whole=whole,
                header=header,
                values=listed(dict.fromkeys(value for each in guesses for value in each.values)),
                reason=found[0][1].detail,
            )


def changed_readings(leftovers: Leftovers, sources: Sources) -> Findings:
    """Ask about whatever is new or otherwise since a layout's reading was confirmed."""
    alike: dict[tuple[TableName, str, str], list[tuple[Account, Change]]] = defaultdict(list)
    for account in leftovers.accounts:
        for change in account.changes:
            alike[account.settings_table, change.kind, change.name].append((account, change))
    for (table, kind, name), found in alike.items():
        account, change = found[0]
        now = list(dict.fromkeys(each.now for _, each in found))
        accounts = list({id(each): each for each, _ in found}.values())
        yield doubt(
            "reading_changed",
            table,
            account.source.file,
            about=f"{kind} {name}" + (f" = {listed(now, _MOST_NAMED)}" if any(now) else ""),
            effect=1,
            answers=_other_readings(accounts, change, now),
            confirm_first=True,
            topics=[("sheet", account.source.file, name)] if kind == "unread_sheet" else [],
            change=_sentence(account, change, now),
        )


def _sentence(account: Account, change: Change, now: list[str]) -> Message:
    """Return what has changed, and how it was read."""
    if change.kind == "value":
        column = account.reading.column(change.name)
        meanings = {category.text: category.meaning for category in column.categories}
        pairs = [say("reading.means", text=t, meaning=meanings.get(t) or "empty") for t in now]
        return say("changed.value", name=change.name, values=listed(pairs, 10))
    return say(
        f"changed.{change.kind}",
        name=change.name,
        now=change.now or say("check.not_used"),
        before=change.before or say("check.not_used"),
    )


def _other_readings(accounts: list[Account], change: Change, now: list[str]) -> list[Answer]:
    """Return the answers that read the new thing in another way."""
    account, table = accounts[0], accounts[0].settings_table
    files = [each.source for each in accounts]
    if change.kind == "unit":
        units = {account.reading.column(change.name).fields[0]: change.before}
        return [Answer(say("answer.as_before"), for_files(files, units=units))]
    if change.kind == "column" and change.now:
        columns = dict.fromkeys(account.reading.column(change.name).fields)
        return [Answer(say("answer.do_not_use"), for_files(files, columns=columns))]
    if change.kind != "value":
        return [Answer(say("answer.read_otherwise"))]
    column = account.reading.column(change.name)
    read_as = {category.meaning for category in column.categories if category.text in now}
    if not column.fields:
        drop = Answer(
            say("answer.drop_values", values=listed(now)), for_table(table, drop={change.name: now})
        )
        return [drop if COUNTED in read_as else Answer(say("answer.read_otherwise"))]
    if len(now) > 1 or len(column.choices) > _MOST_MEANINGS:
        return [Answer(say("answer.give_meanings", table=table))]
    return [
        Answer(
            say("answer.means", text=now[0], meaning=meaning),
            for_table(table, values={column.fields[0]: {now[0]: meaning}}),
        )
        for meaning in column.choices
        if meaning not in read_as
    ]
