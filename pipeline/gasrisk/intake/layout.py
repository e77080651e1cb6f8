"""What an input table holds. The docs' column tables are generated from these."""

from dataclasses import dataclass
from typing import Literal

from gasrisk.params.intake import TableName

# What each kind becomes:
#   id        str, trimmed; `007` and `7` stay apart
#   word      str, lower case, with spellings brought together through `values`
#   number    float
#   count     Int64, whole and not negative
#   year      Int64
#   date      datetime64[s], the day
#   length    float, in the unit that ends the field's name (`_m` or `_km`)
#   diameter  float in mm; `108×4` also fills a blank `wall_mm`
Kind = Literal["id", "word", "number", "count", "year", "date", "length", "diameter"]


@dataclass(frozen=True)
class Field:
    name: str
    kind: Kind
    description: str
    required: bool = False  # the column must be there
    blank_ok: bool = True  # a cell may be empty
    headers: tuple[str, ...] = ()  # other headers that mean this field, without units
    values: tuple[tuple[str, ...], ...] = ()  # for a word: (our spelling, other spellings...)


@dataclass(frozen=True)
class Layout:
    name: TableName
    place: str  # under data/raw: a folder as `leaks/`, or a file's stem as `network/pipes`
    description: str
    fields: tuple[Field, ...]
