"""The rows of a station log: which are failures, of which component, and in which way."""

import re
from dataclasses import dataclass
from typing import Any

import pandas as pd

from gasrisk.intake.files.faults import listed
from gasrisk.intake.readings.reading import Guess
from gasrisk.intake.tables.ledger import FILTERED, Evidence
from gasrisk.intake.tables.reader import Reader
from gasrisk.intake.tables.typed_sheet import TypedSheet
from gasrisk.intake.vocabulary.lists import meanings, mentions, normalized, pattern
from gasrisk.intake.vocabulary.spelling import normalize
from gasrisk.messages.message import say
from gasrisk.schemas.station_logs import DANGEROUS, SAFE
from gasrisk.schemas.terms import COMPONENTS

OTHER = "other"  # a part that is neither a regulator nor a barrier
_BY_DIRECTION = {(DANGEROUS, SAFE): "failed open", (SAFE, DANGEROUS): "failed closed"}
MODES = (DANGEROUS, SAFE, *_BY_DIRECTION.values())
_NAMES = {normalize(text): group[0] for group in meanings("values.component") for text in group}
_ANY_SHUT_OFF = normalized("stations.any_shut_off")


@dataclass(frozen=True)
class UnclearResults(Evidence):
    """Results such as `Pass` that were counted, since no other says that a test was failed."""

    sheet: TypedSheet
    passed: list[str]


@dataclass(frozen=True)
class LoggedParts(Evidence):
    """What each row of the log says has failed, in the log's own words."""

    rows: pd.DataFrame


@dataclass(frozen=True)
class LoggedTexts(Evidence):
    """A sheet of the log, and a row for each failure that was counted in it."""

    sheet: TypedSheet
    counted: pd.DataFrame


@dataclass(frozen=True)
class LoggedModes(Evidence):
    """How each device failed, in the log's own words, and whether those are understood."""

    rows: pd.DataFrame
    is_known: "pd.Series[bool]"


def barrier_failures(reader: Reader, sheets: list[TypedSheet]) -> list[pd.DataFrame]:
    """Return each sheet's rows, one for each regulator or barrier that failed."""
    frames = [_without_passed_tests(reader, sheet) for sheet in sheets]
    reader.evidence.append(
        LoggedParts(pd.concat([f[["file", "row", "component"]] for f in frames]))
    )
    frames = [_by_component(reader, frame) for frame in frames]
    reader.evidence += map(LoggedTexts, sheets, frames)
    described = pd.concat([f[["file", "row", "mode"]] for f in frames], ignore_index=True)
    frames = [frame.drop(columns="result").assign(mode=_modes(frame)) for frame in frames]
    is_known = pd.concat([frame["mode"].notna() for frame in frames], ignore_index=True)
    reader.evidence.append(LoggedModes(described, is_known))
    return frames


def component_meanings(texts: list[str]) -> list[str | None]:
    """Return the components that each text names, or `other`."""
    return [", ".join(parts_named(text).in_order) or OTHER for text in texts]


def mode_meanings(texts: list[str]) -> list[str | None]:
    """Return each text's mode, or its direction where the mode depends on the component."""
    modes = (
        (mode_of("regulator", text) or DANGEROUS, mode_of("relief_valve", text) or DANGEROUS)
        for text in texts
    )
    return [_BY_DIRECTION.get(pair, pair[0]) for pair in modes]


def result_meanings(texts: list[str]) -> list[str | None]:
    """Return `pass` for each text that says that nothing failed, and `fail` for any other."""
    return ["pass" if _is_a_pass(text) else "fail" for text in texts]


def mode_of(component: str, text: str) -> str | None:
    """Return whether a failure so described was dangerous or safe; None if it does not say."""
    harmless, harmful = "stations.failed_closed", "stations.failed_open"
    if component == "relief_valve":
        harmless, harmful = harmful, harmless
    if _says(text, "stations.dangerous", "stations.did_not_act", harmful):
        return DANGEROUS
    # `Safe` takes a failure out of the risk, so no word beside it may be unknown.
    rest = _without(text, "stations.safe", harmless)
    is_all_known = not without_part_names(
        re.sub(rf"\b{pattern('stations.beside_mode')}\b", "", rest)
    )
    is_safe = _says(text, "stations.safe", harmless) and is_all_known and "?" not in text
    return SAFE if is_safe else None


def did_not_act(barrier: str, text: str) -> bool:
    """Return whether a text says that a barrier failed to act. A rise of pressure does not."""
    stuck = "stations.failed_closed" if barrier == "relief_valve" else "stations.failed_open"
    return _says(text, "stations.did_not_act", stuck)


def tells_of_failure(text: str) -> bool:
    """Return whether a text says that a device failed or did not act. `No fault` does not."""
    return _says(text, "stations.did_not_act", "stations.failed_test") and not _is_a_pass(text)


def tells_of_acting(text: str) -> bool:
    """Return whether a text speaks of a device that did its work."""
    return _says(text, "stations.acted")


def clauses(text: str) -> list[str]:
    """Return the parts of a free text that its commas and full stops set apart."""
    return re.split(r"[,;](?!\d)|\.\s", text)


def _without(text: str, *lists: str) -> str:
    return re.sub(rf"\b{pattern(*lists)}\w*", " ", _plain(text))


def _says(text: str, *lists: str) -> bool:
    return bool(re.search(rf"\b{pattern(*lists)}", _plain(text)))


def _plain(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.lower().replace("ё", "е")))


def commonest_first(column: "pd.Series[Any]") -> list[str]:
    """Return the different texts of a column, the commonest first."""
    counts = column.value_counts()
    return list(counts.index[counts > 0])


def _without_passed_tests(reader: Reader, sheet: TypedSheet) -> pd.DataFrame:
    """Return the sheet's rows without the tests that were passed.

    `Исправен` beside `отказ` is a test that was passed. Alone, it may follow a repair.
    """
    frame = sheet.frame
    texts = commonest_first(frame.result)
    passed = list(filter(_is_a_pass, texts))
    if not passed:
        return frame
    rows, header = frame.result.isin(passed), sheet.header.label("result")
    others = [text for text in texts if text not in passed]
    are_failed = all(_says(text, "stations.failed_test") for text in others)
    if others and are_failed and all(map(_is_only_a_pass, passed)):
        reading = say("reading.tests_passed", rows=rows.sum(), header=header, values=listed(passed))
        reader.remark(frame.file.iloc[0], reading)
        undo = {"columns": {"result": None}}
        guess = None if sheet.is_mapped("result") else Guess(header, tuple(passed), undo)
        detail = say("detail.test_passed")
        return reader.exclude(frame, rows, FILTERED, detail, guess)
    if others or frame.result.hasnans:
        reader.evidence.append(UnclearResults(sheet, passed))
    return frame


def _is_a_pass(result: str) -> bool:
    """Return whether a result says that nothing failed. `No leak, did not trip` does not."""
    if re.fullmatch(pattern("states.no_failure_alone"), _plain(result)):
        return True
    nothing = "states.void", "states.no_failure"
    failed = "stations.failed_test", "stations.dangerous", "stations.did_not_act"
    return _says(result, *nothing) and not _says(_without(result, *nothing), *failed)


def _is_only_a_pass(result: str) -> bool:
    """Return whether all of a pass is understood. `No leak after repair` follows a failure."""
    rest = _without(result, "states.void", "states.no_failure", "states.no_failure_alone")
    return not re.sub(rf"\b{pattern('stations.beside_pass')}\b| ", "", rest)


def _by_component(reader: Reader, frame: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each component that a row names, without the rows of other parts."""
    named = {text: parts_named(text).in_order for text in commonest_first(frame.component)}
    if others := [text for text, components in named.items() if not components]:
        rows = frame.component.isin(others)
        count = frame.row[rows].nunique()
        reader.remark(
            frame.file.iloc[0], say("reading.other_parts", rows=count, names=listed(others, 10))
        )
        # An unknown word has a question of its own, and `other` is the user's word for it.
        guessed = [text for text in others if text != OTHER and parts_named(text).other]
        guess = Guess(reader.sources.label(frame, "component"), tuple(guessed))
        detail = say("detail.other_part")
        frame = reader.exclude(frame, frame.component.isin(guessed), FILTERED, detail, guess)
        frame = reader.exclude(frame, frame.component.isin(others), FILTERED, detail)
    if several := [text for text, components in named.items() if len(components) > 1]:
        reader.remark(frame.file.iloc[0], say("reading.several_parts", names=listed(several, 10)))
    lists = frame.component.astype(object).map(named)
    frame = frame.assign(component=lists).explode("component", ignore_index=True)
    return frame.astype({"component": "str"}).astype({"component": "category"})


def _modes(frame: pd.DataFrame) -> "pd.Series[str]":
    pairs = frame[["component", "mode"]].astype("str")
    distinct = pairs.dropna().drop_duplicates()
    modes = [mode_of(*pair) for pair in zip(distinct.component, distinct["mode"], strict=True)]
    return pairs.merge(distinct.assign(found=pd.array(modes, "str")), how="left").found.astype(
        "str"
    )


def _any_of(phrases: frozenset[str]) -> re.Pattern[str]:
    longest_first = sorted(phrases, key=lambda phrase: (-len(phrase), phrase))
    return re.compile(rf"\b(?:{'|'.join(map(re.escape, longest_first))})\b")


_NAME = _any_of(frozenset(_NAMES))
_BESIDE, _ON, _AND = (
    _any_of(normalized(name)) for name in ("stations.beside", "stations.on", "stations.and")
)


def components_in(text: str) -> set[str]:
    """Return every component whose name stands anywhere in a text."""
    return {_NAMES[name[0]] for name in _NAME.finditer(normalize(text))}


def without_part_names(text: str) -> str:
    """Return a text's words without the names of components, numbers and joining words."""
    rest = _AND.sub("", _ON.sub("", _NAME.sub("", normalize(text))))
    return " ".join(word for word in rest.split() if not word.isdigit())


def may_hide_component(text: str) -> bool:
    """Return whether a text that was taken for another part names a component in unknown words.

    `Regulator inlet filter` is a filter, but `gauge showed regulator creep` may be no gauge.
    """
    subject = _BESIDE.split(normalize(text))[0]
    in_order = re.sub(rf"\b{pattern('stations.in_order')}\b", " ", text, flags=re.IGNORECASE)
    words = without_part_names(_BESIDE.split(normalize(in_order))[0]).split()
    known = "stations.other_part", "stations.by_hand"
    is_all_known = all(mentions(word, *known) for word in words)
    return bool(components_in(subject)) and (
        not is_all_known or mentions(subject, "stations.unnamed_part")
    )


@dataclass(frozen=True)
class NamedParts:
    components: frozenset[str] = frozenset()
    other: bool = False  # it names a part that is no barrier

    def __bool__(self) -> bool:
        return bool(self.components) or self.other

    def __or__(self, more: "NamedParts") -> "NamedParts":
        return NamedParts(self.components | more.components, self.other or more.other)

    @property
    def in_order(self) -> list[str]:
        return [name for name in COMPONENTS if name in self.components]


def parts_named(text: str) -> NamedParts:
    """Return the parts that a text names; nothing at all where it has no word that is known."""
    parts, cyrillic = NamedParts(), bool(re.search("[а-яі]", text.lower()))
    for item in re.split(r"[,;+](?![^(]*\))", text):
        # What follows a bracket, a colon or a dash describes the failure, if a part came first.
        head = re.split(r"[(:]|\s[-–—]\s", item)[0]
        parts |= _item(head, cyrillic) or _item(item, cyrillic)
    return parts


def _item(text: str, cyrillic: bool) -> NamedParts:
    subject = _BESIDE.split(normalize(re.sub("[/&]", " and ", text)))[0]
    parts = NamedParts()
    for clause in _AND.split(subject):
        parts |= _clause(_ON.split(clause)[0], cyrillic) or _clause(clause, cyrillic)
    return parts


def _clause(text: str, cyrillic: bool) -> NamedParts:
    names = list(_NAME.finditer(text))
    # Russian and Ukrainian name the part first: `фильтр РД` is a filter.
    subject = text[: names[0].start()] if names and cyrillic else text
    by_hand = mentions(text, "stations.by_hand") and all(name[0] in _ANY_SHUT_OFF for name in names)
    if by_hand or mentions(subject, "stations.other_part") or mentions(text, "stations.heating"):
        return NamedParts(other=True)
    components = {_NAMES[name[0]] for name in names}
    if len(components) > 1 and mentions(text, "stations.regulator_spelt_out"):
        components.discard("regulator")  # `ПЗК регулятора`, `monitor pilot`
    return NamedParts(frozenset(components))
