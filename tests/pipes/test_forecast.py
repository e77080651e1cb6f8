"""The forecast's arithmetic, on inventories small enough to work by hand."""

import numpy as np
import pandas as pd
import pytest

from gasrisk.analyses.pipes import PipeStudy
from gasrisk.estimation.period import Period
from gasrisk.messages.words import Words
from gasrisk.pipes.forecast import tie_groups
from gasrisk.pipes.local import LeakRecord, history_factor, nearby, same_group
from gasrisk.pipes.reasons import reasons
from gasrisk.schemas import pipes as schemas
from gasrisk.schemas.logs import INVENTORY, LEAKS
from gasrisk.schemas.pipes import PIPE_AGE_RATES, PIPE_FORECAST, PIPE_LEVEL, PIPE_SUMMARY
from tests.pipes.towns import town

DECADE = Period.between("2010-01-01", "2019-12-31")


def pipe(name, **more):
    return {"pipe": name, "length_m": 1000.0, "material": "steel"} | more


def leak(name, year=2015, **more):
    link = name and "id"
    known = {"pipe": name, "link": link, "year": year, "count": 1}
    return known | {"material": "unknown", "cause": "unknown"} | more


def each_year(name, **more):
    return [leak(name, year, **more) for year in range(2010, 2020)]


def tables(pipes, leaks, period=DECADE):
    found = PipeStudy(LEAKS.from_rows(leaks), INVENTORY.from_rows(pipes), period).tables()
    return {table: table.validate(frame) for table, frame in found.items()}


def first_year(found):
    return found[PIPE_LEVEL].pipe_leaks[0]


def test_the_history_factor():
    record = LeakRecord(np.array([2.0, 0.0]), np.array([0.1, 0.1]))
    assert history_factor(0.75, record) == pytest.approx([3.235, 0.882], abs=5e-4)


def test_peers_are_the_other_pipes():
    values = np.array([1.0, 2, 4, 8, 16])
    assert same_group(np.array([0, 0, 1, -1, -1]))(values).tolist() == [2, 1, 0, 0, 0]
    x_m, y_m = np.array([[-10.0, 50, 150, 50, np.nan], [-10, 50, 50, 900, np.nan]])
    assert nearby(x_m, y_m, 100)(values).tolist() == [2, 5, 2, 0, 0]


def test_equal_scores_form_one_block():
    assert tie_groups(np.array([1, 3, 1 + 1e-13, 0, 0, 2])).tolist() == [2, 0, 2, 3, 3, 1]


def test_a_leak_counts_against_its_pipe_and_equal_pipes_share_a_rank():
    found = tables([pipe("A"), pipe("B"), pipe("C")], each_year("B"))
    rows = found[PIPE_FORECAST]
    assert rows[["pipe", "rank", "leaks", "inventory_row"]].to_numpy().tolist() == [
        ["B", 1, 10, 1],
        ["A", 2, 0, 0],
        ["C", 2, 0, 2],
    ]
    assert rows.usual_leaks.tolist() == pytest.approx([10 / 3] * 3)
    assert first_year(found) == pytest.approx(1, rel=1e-3)


def test_a_blank_pipe_counts_and_a_gone_one_does_not():
    pipes, own = [pipe("A"), pipe("B")], each_year("A")
    blank, gone = (
        tables(pipes, own + each_year(None)),
        tables(pipes, own + each_year(None, link="gone")),
    )
    assert (first_year(blank), first_year(gone)) == pytest.approx((2, 1), rel=1e-3)
    counts = ["linked_leaks", "unlinked_leaks", "gone_leaks"]
    assert blank[PIPE_SUMMARY][counts].iloc[0].tolist() == [10, 10, 0]
    assert gone[PIPE_SUMMARY][counts].iloc[0].tolist() == [10, 0, 10]


def test_a_reused_id_keeps_the_old_pipes_leaks_off_the_new_one():
    day = pd.Timestamp("2016-01-01")
    old, new = pipe("A", retired=day), pipe("A", installed=day)
    for pipes, gone in (([old, new], 0), ([new], 6)):
        found = tables(pipes, each_year("A"))
        assert found[PIPE_FORECAST][["leaks", "first_leak_year"]].to_numpy().tolist() == [[4, 2016]]
        assert found[PIPE_SUMMARY].gone_leaks[0] == gone


def test_a_pipe_in_every_stock_take_is_one_pipe():
    pipes = [pipe(name, year=year) for year in (2010, 2014, 2019) for name in "AB"]
    found = tables(pipes, each_year("A"))
    assert found[PIPE_FORECAST][["pipe", "leaks"]].to_numpy().tolist() == [["A", 10], ["B", 0]]
    assert first_year(found) == pytest.approx(1, rel=1e-3)


def test_years_with_no_log_are_no_exposure():
    gaps = pd.DataFrame({"start": ["2012-01-01"], "end": ["2016-12-31"]})
    leaks = [row for row in each_year("A", count=4) if not 2012 <= row["year"] <= 2016]
    found = tables([pipe("A")], leaks, Period.between("2010-01-01", "2019-12-31", gaps))
    assert first_year(found) == pytest.approx(4, rel=1e-3)


def test_lengths_with_no_id_take_their_own_leaks():
    pipes = [pipe("A"), pipe(None, length_m=9000.0, material="polyethylene")]
    leaks = each_year("A", count=30) + each_year(None, count=20, material="polyethylene")
    found = tables(pipes, leaks)
    assert found[PIPE_FORECAST]["pipe"].tolist() == ["A"]
    assert first_year(found) == pytest.approx(30, rel=0.02)
    assert found[PIPE_LEVEL].other_leaks[0] == pytest.approx(20, rel=0.02)


@pytest.mark.parametrize(
    ("pipes", "leaks"),
    [
        ([pipe("A")], []),
        ([pipe("A")], each_year(None, link="gone")),
        ([pipe("A"), pipe("B", length_m=0.0)], each_year("B")),
        ([pipe("A", installed=pd.Timestamp("2019-12-31"))], each_year(None)),
        ([pipe("A", material="unknown")], [leak("A", None, count=7)]),
        ([pipe("A", diameter_mm=100.0)], each_year(None, diameter_mm=32.0, material="copper")),
        ([pipe("A"), pipe("B", retired=pd.Timestamp("2011-01-01"))], each_year("B")),
        ([pipe("A", length_m=0.01), pipe("B", length_m=1e7)], each_year("A", count=10_000)),
    ],
)
def test_odd_records_still_give_a_rate_with_an_interval(pipes, leaks):
    row = tables(pipes, leaks)[PIPE_FORECAST].iloc[0]
    assert 0 <= row.lower_per_km_yr < row.rate_per_km_yr < row.upper_per_km_yr


def test_there_is_no_forecast_with_no_single_pipe_in_service():
    assert tables([pipe("A", retired=pd.Timestamp("2015-01-01")), pipe(None)], [leak(None)]) == {}


def test_rates_by_age_allow_for_the_leaks_that_are_not_linked():
    pipes = [pipe("A", installed=pd.Timestamp("1995-01-01"))]  # 15 to 24 years old
    leaks = [leak("A", y, count=1 if y < 2015 else 3, cause="weld") for y in range(2010, 2020)]
    blanks = [row | {"pipe": None, "link": None} for row in leaks]
    rates = tables(pipes, leaks + blanks)[PIPE_AGE_RATES]
    assert rates[["cause", "from_age_yr", "leaks"]].to_numpy().tolist() == [
        ["all", 10, 5],
        ["all", 20, 15],
        ["weld", 10, 5],
        ["weld", 20, 15],
    ]
    assert rates.rate_per_km_yr.tolist() == pytest.approx([2, 6, 2, 6], rel=1e-3)


@pytest.fixture(scope="module")
def rising():
    return town(pipes=600, leaks=500, trend=0.04, patch_sd=0.8).study().tables()


def test_the_factors_multiply_to_the_rate(rising):
    rows = rising[PIPE_FORECAST]
    product = rows.base_per_km_yr * rows[list(schemas.FACTORS)].prod(axis=1)
    assert product.tolist() == pytest.approx(rows.rate_per_km_yr.tolist())
    assert np.average(rows.material_factor, weights=rows.length_m) == pytest.approx(1)


def test_the_outlook_follows_the_formula_of_its_table(rising):
    rows = rising[PIPE_FORECAST].merge(rising[schemas.PIPE_MATERIALS][["material", "age_exponent"]])
    levels = rising[PIPE_LEVEL]
    by_year = [
        rows.first_year_per_km_yr
        * level
        * ((rows.age_yr + year + 0.5) / (rows.age_yr + 1.5)) ** rows.age_exponent
        for year, level in zip(levels.year_ahead, levels.level, strict=True)
    ]
    assert [rate @ rows.length_m / 1000 for rate in by_year] == pytest.approx(
        list(levels.pipe_leaks)
    )
    assert list(sum(by_year[:5]) / 5) == pytest.approx(list(rows.rate_per_km_yr))


def test_the_reasons_name_the_factors_that_matter():
    plain = dict.fromkeys(schemas.FACTORS, 1.01) | {
        "material": "cast iron",
        "installed_year": 1964,
        "age_yr": 57.6,
        "diameter_mm": 100.0,
        "district": "{North}",
        "nearby_leaks": 0,
        "leaks": 3,
        "first_leak_year": 2015,
    }
    factors = {"material_factor": 1.5, "vintage_factor": 1.4, "district_factor": 1.43}
    others = {"size_factor": 12.3, "age_factor": 1.2, "nearby_factor": 0.87}
    rows = pd.DataFrame([plain | factors | {"history_factor": 3.235}, plain | others, plain])
    assert reasons(rows, Words("en")) == [
        "cast iron of the 1960s ×2.1, district {North} ×1.4, 3 leaks since 2015 ×3.2",
        "diameter 100 mm ×12, 57 years old ×1.2, no leaks on pipes nearby ×0.87",
        "nothing sets it apart from the average pipe",
    ]
    assert reasons(rows[:1], Words("ru")) == [
        "чугун 1960-х годов ×2,1, район {North} ×1,4, 3 утечки с 2015 года ×3,2"
    ]
    assert reasons(rows[:0], Words("uk")) == []
