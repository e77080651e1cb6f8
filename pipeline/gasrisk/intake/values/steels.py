"""Kinds of steel: bare or coated, and with cathodic protection or without.

They leak at rates that differ tenfold, so each is a material of its own, as `protected bare steel`.
"""

from collections.abc import Collection

from gasrisk.intake.vocabulary.lists import has_any, meanings

STEEL = "steel"
# In each pair the denial comes first, since `not coated` also holds `coated`.
_PROTECTIONS, _COATINGS = meanings("values.steel_protection"), meanings("values.steel_coating")
PROTECTION = tuple(spellings[0] for spellings in _PROTECTIONS)
COATING = tuple(spellings[0] for spellings in _COATINGS)


def kind_of_steel(description: str) -> str:
    """Return our name for a steel, with what its description says of protection and coating."""
    words = (
        next((spellings[0] for spellings in pair if has_any(description, spellings)), "")
        for pair in (_PROTECTIONS, _COATINGS)
    )
    return " ".join([*filter(None, words), STEEL])


def is_steel(material: str) -> bool:
    """Return whether a material is steel of any kind."""
    return without_words(material, (*PROTECTION, *COATING)) == STEEL


def without_words(material: str, words: Collection[str]) -> str:
    """Return a kind of steel without these words of its name."""
    return " ".join(word for word in material.split() if word not in words)
