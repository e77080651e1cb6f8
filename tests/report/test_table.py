"""Tables made from a frame and a list of columns."""

import pandas as pd

from gasrisk.messages.words import Words
from gasrisk.report.blocks import Section
from gasrisk.report.page import render_page
from gasrisk.report.table import figure_column, largest_rows, make_table, text_column
from gasrisk.schemas.rates import LEAK_RATES
from tests.report.pages import text_of

WORDS = Words("en")
SIZES = pd.DataFrame({"size": ["57", "108", "219"], "leaks": [1200, 3, 4000], "km": [60, 2, 50]})
COLUMNS = [
    figure_column("Leaks", WORDS.count, "leaks"),
    text_column("Pipe", "{} km of {} mm".format, "km", "size"),
]


def test_each_cell_is_written_from_its_columns_fields():
    table = make_table("Leaks by size.\nAll years.", SIZES.head(2), COLUMNS, LEAK_RATES)
    assert (table.caption, table.note) == ("Leaks by size", "All years.")
    assert table.headers == ["Leaks", "Pipe"]
    assert table.rows == [["1,200", "60 km of 57 mm"], ["3", "2 km of 108 mm"]]
    assert (table.source, table.total_rows) == ("leak_rates", 2)


def test_the_page_aligns_each_column_by_its_kind_and_counts_the_rows_left_out(odd_results):
    shown = largest_rows(SIZES, 2, "leaks")
    table = make_table("Sizes", shown, COLUMNS, LEAK_RATES, total_rows=3, essential=True)
    page = render_page(odd_results, [Section("a", "A", [table])], WORDS)
    assert '<td>1,200</td><td class="text">60 km of 57 mm</td>' in page
    assert "1,200 60 km of 57 mm 4,000 50 km of 219 mm Rows shown: 2 of 3." in text_of(page, "a")
