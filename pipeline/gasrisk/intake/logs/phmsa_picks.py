"""An operator or a state picked in one of PHMSA's tables holds for the other too."""

import re
import zipfile
import zlib
from pathlib import Path

from gasrisk.intake.logs import phmsa
from gasrisk.intake.values.layout import Layout
from gasrisk.intake.vocabulary.spelling import normalize
from gasrisk.params.intake import TableSettings

# What picks an operator or a state: in the incidents, and in the annual reports.
_OPERATOR = ("OPERATOR_ID", "OPERATOR_ID")
_DISTRIBUTION_STATE = ("LOCATION_STATE_ABBREVIATION", "STOP")
_TRANSMISSION_STATE = ("ONSHORE_STATE_ABBREVIATION", "STATE_NAME")
_STATE_NAMES = """
AL ALABAMA, AK ALASKA, AZ ARIZONA, AR ARKANSAS, CA CALIFORNIA, CO COLORADO, CT CONNECTICUT,
DE DELAWARE, DC WASHINGTON DC, FL FLORIDA, GA GEORGIA, HI HAWAII, ID IDAHO, IL ILLINOIS, IN INDIANA,
IA IOWA, KS KANSAS, KY KENTUCKY, LA LOUISIANA, ME MAINE, MD MARYLAND, MA MASSACHUSETTS, MI MICHIGAN,
MN MINNESOTA, MS MISSISSIPPI, MO MISSOURI, MT MONTANA, NE NEBRASKA, NV NEVADA, NH NEW HAMPSHIRE,
NJ NEW JERSEY, NM NEW MEXICO, NY NEW YORK, NC NORTH CAROLINA, ND NORTH DAKOTA, OH OHIO, OK OKLAHOMA,
OR OREGON, PA PENNSYLVANIA, PR PUERTO RICO, RI RHODE ISLAND, SC SOUTH CAROLINA, SD SOUTH DAKOTA,
TN TENNESSEE, TX TEXAS, UT UTAH, VT VERMONT, VA VIRGINIA, WA WASHINGTON, WV WEST VIRGINIA,
WI WISCONSIN, WY WYOMING
"""
_STATES = dict(re.findall(r"(\w\w) ([A-Z ]+)", _STATE_NAMES))
_SPELLINGS = {
    _TRANSMISSION_STATE[0]: {name: code for code, name in _STATES.items()},
    _TRANSMISSION_STATE[1]: _STATES,
}
_GLANCE = 1 << 20  # bytes; a workbook may open with its field key


def with_shared_picks(
    form: Layout, leaks: TableSettings, pipe: TableSettings
) -> list[TableSettings]:
    """Return both tables' settings, each with the other's picks: else the rate would be wrong."""
    both = [leaks, pipe]
    state = _DISTRIBUTION_STATE if form is phmsa.DISTRIBUTION_INCIDENTS else _TRANSMISSION_STATE
    for setting in ("keep", "drop"):
        rules: list[dict[str, list[str]]] = [dict(getattr(side, setting)) for side in both]
        for names in (_OPERATOR, state):
            spellings = set(map(normalize, names))
            picks = [
                [side.pop(name) for name in list(side) if normalize(name) in spellings]
                for side in rules
            ]
            for side, name, values in zip(rules, names, picks, strict=True):
                if picked := values or picks[0] or picks[1]:
                    side[name] = [_SPELLINGS.get(name, {}).get(v.upper(), v) for v in picked[0]]
        both = [
            side.model_copy(update={setting: new}) for side, new in zip(both, rules, strict=True)
        ]
    return both


def incident_form(path: Path) -> Layout | None:
    """Return the incident form that a file is, by a quick look before its settings are fixed."""
    try:
        with path.open("rb") as file:
            data = file.read(_GLANCE)
        if data.startswith(b"PK"):
            with zipfile.ZipFile(path) as book:
                parts = [n for n in book.namelist() if "sharedStrings" in n or "worksheets/s" in n]
                data = b"".join(book.open(name).read(_GLANCE) for name in sorted(parts)[:3])
    except (OSError, RuntimeError, zipfile.BadZipFile, zlib.error):
        return None  # the reader will say what is wrong
    words = set(re.findall(rb"[A-Z_]{8,}", data.replace(b"\0", b"")))
    return next((f for f in phmsa.INCIDENTS if words >= set(map(str.encode, f.signature))), None)
