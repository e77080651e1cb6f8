"""A table reads back the same in any form, and no bytes give a traceback."""

import contextlib
import datetime as dt

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gasrisk.core.errors import InputError
from gasrisk.intake.logs.layouts import INVENTORY, LEAKS
from gasrisk.intake.stations.layouts import STATION_FAILURES, STATIONS
from tests.intake.helpers import Ingested, days, ods, parquet, read, text, xls, xlsx

pytestmark = pytest.mark.slow
HEADERS = {
    "en": ["Diameter (mm)", "LENGTH, m", "Installed", "material"],
    "ru": ["Диаметр, мм", "Протяженность, м", "ДАТА ВВОДА", "Материал"],
    "uk": ["Діаметр, мм", "Довжина (м)", "Дата введення", "Матеріал"],
}
STEEL = {"en": "Steel ", "ru": "СТАЛЬ", "uk": "сталевий"}
TOTAL = {"en": "Total", "ru": "Итого", "uk": "Всього"}
CODE_PAGES = {"en": ["cp1252"], "ru": ["cp1251", "cp866", "koi8-r"], "uk": ["cp1251", "koi8-u"]}
DATES = ["%Y-%m-%d", "%d.%m.%Y", "%d.%m.%y", "%d %b %Y", "%B %d, %Y", "%Y/%m/%d 08:30:00+02"]
PIPES = st.lists(
    st.tuples(
        st.sampled_from([63.5, 108, 114.3, 1020]),
        st.integers(1, 10**8).map(lambda cm: cm / 100),
        st.dates(dt.date(1950, 1, 1), dt.date(2039, 12, 31)),
    ),
    min_size=1,
    max_size=6,
)


@st.composite
def saved(draw, pipes):
    language = draw(st.sampled_from(list(HEADERS)))
    form = draw(st.sampled_from([text, text, text, xlsx, xls, ods, parquet]))
    rows = [[*pipe, STEEL[language]] for pipe in pipes]
    if form is parquet:
        return parquet([HEADERS[language], *rows])
    if form is text or draw(st.booleans()):
        group, point = draw(st.sampled_from([("", "."), ("", ","), (" ", ","), (",", ".")]))
        marks, spelling = str.maketrans({",": group, ".": point}), draw(st.sampled_from(DATES))
        rows = [
            [
                str(size).replace(".", point),
                f"{m:,.2f}".translate(marks),
                day.strftime(spelling),
                steel,
            ]
            for size, m, day, steel in rows
        ]
    title = [["Gas network"], []] * draw(st.booleans())
    total = [[], [TOTAL[language], 1, "", ""]] * draw(st.booleans())
    order, margin = draw(st.permutations(range(4))), [""] * draw(st.integers(0, 1))
    rows = [
        margin + [row[i] for i in order] if row else []
        for row in (HEADERS[language], *rows, *total)
    ]
    if form is not text:
        return form({"Sheet": title + rows})
    delimiter, end = draw(st.sampled_from(",;\t")), draw(st.sampled_from(["\n", "\r\n", "\r"]))
    content = f"sep={delimiter}{end}" * draw(st.booleans()) + text(title + rows, delimiter, end)
    return content.encode(
        draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", *CODE_PAGES[language]]))
    )


@settings(max_examples=100)
@given(PIPES, st.data())
def test_a_table_reads_back_the_same(pipes, data):
    frame = read(INVENTORY, data.draw(saved(pipes)))
    found = zip(
        frame.diameter_mm, frame.length_m, days(frame.installed), frame.material, strict=True
    )
    assert list(found) == [(size, length, str(day), "steel") for size, length, day in pipes]


WORDS = st.sampled_from(
    [
        *["", "", "-", "0", "1", "108", "2020", "1,234", "4.5", "108x4", '4"', '"', "1e400", "٣"],
        *["2020-01-01", "01/02/03", "1 May 2020", "99999", "Итого", "РД", "all", "never", "мм"],
        *["date", "year", "count", "id", "diameter_mm", "length_m", "station", "component"],
    ]
)
CELLS = st.lists(st.lists(WORDS | st.text(max_size=5), max_size=5).map(",".join), max_size=5)


@settings(max_examples=60)
@given(st.sampled_from([LEAKS, INVENTORY, STATION_FAILURES, STATIONS]), st.data())
def test_any_cells_give_a_full_account_or_a_message(layout, data):
    optional = [*(field.name for field in layout.fields if not field.required), "2019", "2020"]
    header = [field.name for field in layout.fields if field.required]
    header += data.draw(st.lists(st.sampled_from(optional), max_size=3))
    files = {
        f"{layout.place}{name}": "\n".join([",".join(header), *data.draw(CELLS)])
        for name in data.draw(st.sampled_from(["a", "ab"]))
    }
    with contextlib.suppress(InputError):
        got = Ingested(files, **{layout.name: {"max_unreadable_share": 1}})
        assert len(getattr(got, layout.name)) == got.input_files.rows_used.sum()


ROWS = [["date", "diameter_mm"], [dt.date(2020, 1, 1), 108]]
SEEDS = [
    b"",
    text(ROWS).encode(),
    xlsx({"a": ROWS}),
    ods({"a": ROWS}),
    parquet(ROWS),
    xls({"a": ROWS}),
]


@settings(max_examples=150)
@given(st.sampled_from(range(len(SEEDS))), st.floats(0, 1), st.binary(max_size=40), st.booleans())
def test_no_bytes_give_a_traceback(seed, place, noise, cut):
    at = int(place * len(SEEDS[seed]))
    content = SEEDS[seed][:at] + noise + (b"" if cut else SEEDS[seed][at + len(noise) :])
    with contextlib.suppress(InputError):
        assert list(read(LEAKS, content))[:2] == ["file", "row"]
