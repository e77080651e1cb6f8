"""The report's sentences and numbers in one language.

Each file in wording/ holds entries with the three languages side by side:

    [station.title]
    en = "..."
    ru = "..."
    uk = "..."

``[note.<code>]`` translates a stage's note, whose English stands in the code. ``[term.<name>]``
translates one of our own words that appears in a table, such as a component or a verdict.
"""

import math
import tomllib
from functools import cache
from importlib.resources import files

from gasrisk.params.report import Language

_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@cache
def catalogue() -> dict[str, dict[str, str]]:
    """Every entry of every wording file, by its dotted key."""
    entries: dict[str, dict[str, str]] = {}
    for file in sorted((files("gasrisk.report") / "wording").iterdir(), key=str):
        for group, members in tomllib.loads(file.read_text(encoding="utf-8")).items():
            for name, entry in members.items():
                if entries.setdefault(f"{group}.{name}", entry) != entry:
                    raise ValueError(f"wording {group}.{name} is defined twice")
    return entries


class Words:
    def __init__(self, language: Language) -> None:
        self.language = language

    def __call__(self, key: str, /, **values: object) -> str:
        return catalogue()[key][self.language].format(**values)

    def term(self, name: str) -> str:
        """Our own word in this language; anything else as it is."""
        return catalogue().get(f"term.{name}", {}).get(self.language, name)

    def number(self, value: float, digits: int = 3) -> str:
        """Rounded to significant digits, with a power of ten where it is very small or large."""
        if math.isnan(value):
            return "—"
        if math.isinf(value) or value == 0:
            return "∞" if value else "0"
        mantissa, _, power = f"{value:.{digits - 1}e}".partition("e")
        if -4 < int(power) < 9:
            return self._local(
                f"{float(f'{mantissa}e{power}'):,.{max(0, digits - 1 - int(power))}f}"
            )
        return f"{self._local(mantissa)}×10{str(int(power)).translate(_SUPERSCRIPT)}"

    def count(self, value: float) -> str:
        return self._local(f"{value:,.0f}")

    def estimate(self, value: float, lower: float, upper: float) -> str:
        """``value (lower to upper)``, with no more digits than the interval supports."""
        if math.isnan(lower) or math.isnan(upper) or lower == upper:
            return self.number(value)
        digits = 2
        if value > 0 and math.isfinite(upper):
            digits = min(6, max(2, 1 + math.ceil(math.log10(value / (upper - lower)))))
        shown = [self.number(number, digits) for number in (value, lower, upper)]
        return f"{shown[0]} ({shown[1]} – {shown[2]})"

    def _local(self, text: str) -> str:
        text = text.replace("-", "−")
        return text if self.language == "en" else text.replace(",", "\u202f").replace(".", ",")
