import pytest

from tests.intake.helpers import Ingested, text


def read(logged, laid):
    leaks = [[f"2020-{1 + at % 12:02d}-{1 + at // 12:02d}", name] for at, name in enumerate(logged)]
    return Ingested(
        {
            "leaks/a.csv": text([["date", "material"], *leaks]),
            "inventory/a.csv": text([["material", "length_km"], *([name, 10] for name in laid)]),
        }
    )


@pytest.mark.parametrize(
    ("written", "ours"),
    [
        ("Bare Steel", "bare steel"),
        ("Steel, not coated", "bare steel"),
        ("STL - WRAPPED", "coated steel"),
        ("Cathodically protected coated steel", "protected coated steel"),
        ("Steel, bare, non-CP", "unprotected bare steel"),
        ("Сталь без изоляции", "bare steel"),
        ("сталева, ізольована, з ЕХЗ", "protected coated steel"),
        ("Сталь 20", "steel"),
        ("Coated cast iron", "cast iron"),
    ],
)
def test_kinds_of_steel(written, ours):
    got = read([written], [written])
    assert got.leaks.material.tolist() == got.inventory.material.tolist() == [ours]


@pytest.mark.parametrize(
    ("logged", "laid", "common"),
    [
        (["bare steel", "coated steel"], ["bare steel", "coated steel"], None),
        (["bare steel"], ["bare steel", "coated steel"], None),
        (["steel"], ["bare steel", "coated steel"], {"steel"}),
        (["steel"], ["bare steel", "steel"], {"steel"}),
        (["bare steel", "coated steel"], ["steel"], {"steel"}),
        (
            ["bare steel", "coated steel"],
            ["unprotected bare steel", "protected bare steel", "protected coated steel"],
            {"bare steel", "coated steel"},
        ),
    ],
)
def test_kinds_are_merged_only_as_far_as_one_table_lacks_them(logged, laid, common):
    got = read(logged, laid)
    assert set(got.leaks.material) == (common or set(logged))
    assert set(got.inventory.material) == (common or set(laid))
    assert ("steels_merged" in got.notes) == bool(common)


def test_a_few_leaks_on_plain_steel_do_not_hide_the_kinds():
    got = read(
        ["bare steel"] * 15 + ["coated steel"] * 4 + ["steel"], ["bare steel", "coated steel"]
    )
    assert set(got.inventory.material) == {"bare steel", "coated steel"}
