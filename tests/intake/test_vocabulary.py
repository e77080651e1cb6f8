"""The word lists, and the comparing of spellings."""

import ast
import re
import tomllib

import pytest

from gasrisk.core.errors import InputError
from gasrisk.intake.vocabulary.lists import has_any, headers, is_listed, mentions, pattern
from gasrisk.intake.vocabulary.spelling import id_key
from gasrisk.runner.fingerprint import PACKAGE
from tests.intake.helpers import Ingested

INTAKE = PACKAGE / "intake"
FILES = {p.stem: tomllib.loads(p.read_text("utf-8")) for p in INTAKE.glob("vocabulary/*.toml")}
CODE = "\n".join(path.read_text("utf-8") for path in INTAKE.rglob("*.py"))
LISTS = [
    f"{file}.{name}"
    for file, tables in FILES.items()
    for name in tables
    if file != "units" and not file.endswith("fields")
]


def word_lists(table):
    """Each language's list under a table, at any depth."""
    for name, value in table.items():
        for item in value if isinstance(value, list) else [value]:
            if isinstance(item, dict):
                yield from word_lists(item)
        if isinstance(value, list) and isinstance(value[0], str):
            yield name, value


def test_the_code_uses_every_list_and_names_no_other():
    files = "|".join({name.partition(".")[0] for name in LISTS})
    used = set(re.findall(rf"""["']((?:{files})\.[a-z_]+)["']""", CODE))
    assert used == set(LISTS)


def test_each_list_is_of_a_known_language_and_keeps_to_its_alphabet():
    foreign = {"ru": "[іїєґ]", "uk": "[ыэъё]", "en": "[а-я]", "signs": "[а-я]"}
    foreign |= dict.fromkeys(("de", "pl", "es"), "[а-я]")
    faults = [
        (language, word)
        for language, words in word_lists(FILES)
        for word in words
        if re.search(foreign[language], word, re.IGNORECASE)
    ]
    assert faults == []


def test_every_pattern_is_a_regular_expression_that_needs_some_text():
    names = [
        name for name in LISTS if FILES[name.split(".")[0]][name.split(".")[1]].get("patterns")
    ]
    assert len(names) > 20
    assert [name for name in names if re.search(pattern(name).replace(r"\PL", r"\W"), "")] == []


def test_only_the_parsers_of_values_spell_out_a_russian_word():
    def words_in(path):
        tree = ast.parse(path.read_text("utf-8"))
        prose = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        texts = (
            n.value for n in ast.walk(tree) if isinstance(n, ast.Constant) and id(n) not in prose
        )
        return {word for text in texts for word in re.findall("[а-яі]{4,}", str(text))}

    rest = [p for p in INTAKE.rglob("*.py") if p.parent.name not in ("values", "vocabulary")]
    assert {word for path in rest for word in words_in(path)} <= {"году", "році"}


def test_a_stem_starts_a_word_and_any_other_entry_is_whole():
    assert [
        has_any(t, ("бригад*", "by")) for t in ("№ БРИГАДЫ", "Done by", "bypass", "сбригад")
    ] == [
        True,
        True,
        False,
        False,
    ]
    assert mentions("Итого, км", "cells.total")
    assert not is_listed("Итого, км", "cells.total")


def test_headers_keep_their_rank_across_languages():
    ranked = headers("fields.diameter_mm")
    assert ranked.index("наружный диаметр") < ranked.index("diameter") < ranked.index("Ду")


SAME = [("P-007", "p7"), ("7", "7.0"), ("К-1", "K-1"), ("№ 12", "12"), ("A 1-2", "a1/02")]
DIFFERENT = [("1-2", "12"), ("7", "7.5"), ("P-7", "Q-7"), ("70", "7")]


@pytest.mark.parametrize(("one", "other"), SAME + DIFFERENT)
def test_pipes_stations_and_nodes_agree_on_what_is_the_same_id(one, other):
    same = (one, other) in SAME
    assert (id_key(one) == id_key(other)) == same
    pipes = Ingested(
        {
            "inventory/i.csv": f"id,length_km\n{one},1\n",
            "leaks/l.csv": f"date,pipe\n2020-01-01,{other}\n",
        }
    )
    assert pipes.leaks["pipe"].notna().all() == same
    stations = Ingested({"stations/s.csv": f"station,flats\n{one},1\n{other},2\n"})
    assert ("stations_alike" in stations.asked) == same
    network = {
        "network/pipes.csv": f"pipe,from_node,to_node,length_m,diameter_mm\n{one},S,C,5,57\n",
        "network/nodes.csv": "node,kind\nS,source\nC,consumer\n",
        "network/valves.csv": f"valve,pipe,node\nV,{other},S\n",
    }
    with pytest.raises(InputError) as refusal:
        Ingested(network)
    assert (one in str(refusal.value).replace(other, "", 1)) == same
