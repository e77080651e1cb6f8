"""Every sentence exists in every language, and takes the same values."""

import ast
import re
from pathlib import Path
from string import Formatter

import gasrisk
from gasrisk.messages.catalogue import catalogue, entry

ENTRIES = {key: entry for key, entry in catalogue() if key.count(".") == 1}
PREFIXES = {"say": "", "words": "", "warning": "note.", "info": "note.", "doubt": "question."}
PREFIXES |= {"warning_or_echo": "note."}
VARIANTS = {key.rpartition(".")[0]: e for key, e in catalogue() if key not in ENTRIES}


def placeholders(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name}


def codes_in_the_code():
    """Each call that names an entry by a literal code: the code, the values' names, and where."""
    for path in Path(gasrisk.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if not isinstance(node, ast.Call) or not node.args:
                continue
            called = getattr(node.func, "id", None) or getattr(node.func, "attr", None)
            if called in PREFIXES and isinstance(node.args[0], ast.Constant):
                names = {keyword.arg for keyword in node.keywords}
                names |= {"file"} if called == "doubt" else set()
                yield PREFIXES[called] + node.args[0].value, names, f"{path.name}:{node.lineno}"


def test_each_entry_is_defined_once_and_is_found_by_its_code():
    assert [code for code, texts in catalogue() if entry(code) != texts] == []


def test_every_entry_has_three_languages_with_the_same_placeholders():
    faults = [
        key
        for key, entry in ENTRIES.items()
        if set(entry) != {"en", "ru", "uk"}
        or len({frozenset(placeholders(text)) for text in entry.values()}) > 1
    ]
    assert faults == []


def test_every_sentence_in_the_code_has_an_entry_and_gives_it_its_values():
    calls = list(codes_in_the_code())
    assert len(calls) > 100
    faults = [
        (code, where)
        for code, names, where in calls
        if code not in ENTRIES
        or not (None in names or placeholders(ENTRIES[code]["en"]) <= names)  # None: **values
    ]
    assert faults == []


def test_no_note_question_or_error_outlives_its_use():
    source = "".join(p.read_text("utf-8") for p in Path(gasrisk.__file__).parent.rglob("*.py"))
    kept = [key for key in ENTRIES if key.startswith(("note.", "question.", "error."))]
    assert [key for key in kept if f'{key.partition(".")[2]}"' not in source] == []


def test_each_language_keeps_to_its_alphabet():
    foreign = {"ru": "[іїєґ]", "uk": "[ыэъё]"}
    faults = [
        (key, language)
        for key, entry in catalogue()
        for language, letters in foreign.items()
        if re.search(letters, entry.get(language, ""), re.IGNORECASE)
    ]
    assert faults == []


def test_a_variant_for_incidents_matches_its_entry():
    faults = [
        (key, language)
        for key, variant in VARIANTS.items()
        for language, text in variant.items()
        if key not in ENTRIES or placeholders(text) != placeholders(ENTRIES[key]["ru"])
    ]
    assert faults == []


def test_a_russian_leak_in_the_singular_has_its_own_text_for_incidents():
    """Утечка is feminine and инцидент masculine, so the words around it change too."""
    singular = r"\bутечк(а|у|е|ой)\b(?!\|)|(ой|ины|ина|ину|\b[234]|две|три) утечки\b"
    faults = [
        key
        for key, entry in ENTRIES.items()
        if re.search(singular, entry.get("ru", ""), re.IGNORECASE)
        and "ru" not in VARIANTS.get(key, {})
    ]
    assert faults == []
