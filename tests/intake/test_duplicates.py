"""One failure on several rows, sheets or files counts once, and different failures all count."""

import numpy as np
import pandas as pd
import pytest

from gasrisk.intake.logs.copies import CopyRemover
from tests.intake.helpers import Ingested, days, xlsx
from tests.intake.logs import DECADE, cells, csv, ingested, leaks, simulated

LOG = simulated()
NUMBERED = LOG.assign(id=np.arange(len(LOG)) + 501)


def book(**sheets):
    return {"l.xlsx": xlsx({name: cells(rows) for name, rows in sheets.items()})}


def later(log, most_days):
    lags = np.random.default_rng(5).integers(1, most_days + 1, len(log))
    return log.assign(date=log.date + pd.to_timedelta(lags, "D"))


def test_equal_ids_across_sheets_count_once():
    got = ingested(book(All=NUMBERED, Repaired=NUMBERED[::2], Open=NUMBERED[1::2]))
    assert (leaks(got), list(got.notes)) == (60, ["ids_counted_once"])


@pytest.mark.parametrize("sized", [True, False])
def test_sheets_that_each_count_from_one_lose_nothing(sized):
    north, south = (
        simulated(40, seed, "2020-01-01", "2020-12-31").assign(id=range(1, 41)) for seed in (1, 2)
    )
    south = south.assign(date=north.date + pd.Timedelta(days=45))[:30]
    columns = ["id", "date", "diameter_mm"][: 2 + sized]
    assert leaks(ingested(book(N=north[columns], S=south[columns]))) == 70


def test_an_extract_on_another_sheet_counts_once():
    got = ingested(book(All=LOG, Corrosion=LOG[::2]))
    assert (leaks(got), list(got.notes)) == (60, ["overlap_settled"])


def test_found_and_repaired_under_one_id_keep_the_first_day_and_the_size():
    got = ingested({"found.csv": NUMBERED[["id", "date"]], "mended.csv": later(NUMBERED, 40)})
    assert days(got.leaks.date) == days(LOG.date)
    assert (got.leaks.diameter_mm.tolist(), got.asked) == (LOG.diameter_mm.tolist(), [])


@pytest.mark.parametrize(("count", "lag"), [(8, 2), (60, 1), (60, 20), (5000, 5)])
def test_found_and_repaired_without_ids(count, lag):
    found = simulated(count)
    got = ingested({"заявки.csv": found, "ремонты.csv": later(found, lag)})
    assert got.question("same_failures_twice").effect == pytest.approx(2, rel=0.05)
    mended = got.answered("same_failures_twice")
    assert (leaks(mended), mended.asked) == (pytest.approx(count, rel=0.005), [])


@pytest.mark.parametrize(
    ("count", "monthly"), [(8, False), (60, False), (4000, False), (900, True)]
)
def test_two_districts_with_the_same_cold_spells_are_no_copies(count, monthly):
    for seed in range(4):
        rng = np.random.default_rng(seed)
        log = simulated(2 * count, seed)
        spells = pd.date_range(DECADE["start"], DECADE["end"], freq="MS" if monthly else "D")
        log["date"] = log.date.where(
            rng.random(len(log)) < 0.7 * (not monthly),
            rng.choice(spells[:: 1 if monthly else 90], len(log)),
        )
        first = rng.random(len(log)) < 0.3
        got = ingested({"a.csv": log[first], "b.csv": log[~first]})
        assert (leaks(got), "same_failures_twice" in got.asked) == (len(log), False)


def test_a_setting_counts_an_id_once_within_a_sheet():
    got = ingested(pd.concat([later(NUMBERED[:20], 30), NUMBERED.assign(diameter_mm=None)]))
    assert (leaks(got), got.asked) == (80, ["ids_repeated"])
    once = got.answered("ids_repeated")
    assert (days(once.leaks.date), once.leaks.diameter_mm.count()) == (days(LOG.date), 20)
    assert not once.notes
    assert not got.answered("ids_repeated", -1).notes


def test_ids_that_start_again_each_year_are_different_failures():
    log = LOG.assign(id=LOG.groupby(LOG.date.dt.year).cumcount() + 1)
    assert not ingested(log).asked
    old, new = log[log.date < "2022"], log[log.date >= "2018"]
    assert leaks(ingested({"old.csv": old, "new.csv": new})) == 60


@pytest.mark.parametrize("header", ["Work Order", "Наряд", "Auftrag"])
def test_the_lines_of_a_work_order(header):
    orders = LOG.assign(**{header: [f"W{n}" for n in range(60)]})
    got = ingested(pd.concat([orders, later(orders[::2], 3)]))
    mended = got.answered("lines_of_one_failure")
    assert (leaks(got), leaks(mended), mended.asked) == (90, 60, [])


def test_addresses_crews_and_days_of_repair_are_no_orders():
    rng, log = np.random.default_rng(0), simulated(400).drop(columns="diameter_mm")
    log["Address"] = [f"{n} High Street" for n in rng.integers(250, size=400)]
    log["Crew"] = rng.choice(list("ABC"), 400)
    log["Invoiced"] = log.date.dt.strftime("%Y-%m")
    assert not ingested(log).asked


@pytest.mark.parametrize("crews", ["AAAAAAAAAAAA", "AAAABBBBCCCC"])
def test_a_crew_that_mends_one_leak_a_month_is_no_order(crews):
    dates = pd.date_range("2020-01-15", periods=12, freq="30D")
    log = pd.DataFrame({"date": dates, "Kolonne": list(crews)})
    assert not ingested(log, window={}).asked


def test_a_log_pasted_twice_is_asked_about():
    assert ingested(pd.concat([LOG, LOG])).question("every_row_repeated").effect == pytest.approx(
        2, rel=0.05
    )


def test_the_station_log_is_checked_alike():
    log = LOG[["date"]].assign(station=np.arange(60) % 7, component="regulator")
    files = {"station_failures/a.csv": csv(log), "station_failures/b.csv": csv(later(log, 3))}
    got = Ingested(files, DECADE).answered("same_failures_twice")
    assert got.station_failures["count"].sum() == 60


@pytest.mark.parametrize("ids", ["ZZY", "123"])
def test_an_id_that_is_no_pipes_own_drops_no_pipe(ids):
    def pipes(*lengths):
        return csv(pd.DataFrame({"id": list(ids), "diameter_mm": 100, "length_m": lengths}))

    got = Ingested({"inventory/a.csv": pipes(10, 20, 30), "inventory/b.csv": pipes(10, 15, 90)})
    assert (got.inventory.length_m.sum(), got.inventory["pipe"].nunique()) == (175, 6)


def test_two_busy_districts_that_count_from_one_lose_nothing():
    north, south = (
        simulated(900, seed, "2024-01-01")[["date"]].assign(id=range(1, 901)) for seed in (0, 1)
    )
    assert leaks(ingested(book(N=north, S=south))) == 1800


def busy(rows=360, seed=3):
    """Three leaks a day, each at an address of its own."""
    offsets = np.sort(np.random.default_rng(seed).integers(0, rows // 3, rows))
    dates = pd.Timestamp("2020-01-01") + pd.to_timedelta(offsets, "D")
    return pd.DataFrame({"date": dates, "Site": [f"plot {seed}/{n}" for n in range(rows)]})


def files(**logs):
    return {f"{name}.csv": log.to_csv(index=False) for name, log in logs.items()}


def test_parts_that_add_up_to_a_whole_count_once():
    log = busy()[["date"]]
    got = ingested(files(all=log, a=log[::3], b=log[1::3], c=log[2::3]), window={})
    assert (leaks(got), got.asked, "parts_counted_once" in got.notes) == (360, [], True)
    three = {name: busy(seed=seed)[["date"]] for seed, name in enumerate("abc")}
    assert leaks(ingested(files(**three), window={})) == 3 * 360


def test_parts_are_kept_where_they_tell_more_than_the_whole():
    log = busy()[["date"]]
    parts = {"a": log[::2].assign(diameter_mm=57), "b": log[1::2].assign(diameter_mm=108)}
    got = ingested(files(all=log, **parts), window={})
    assert got.leaks.diameter_mm.value_counts().to_dict() == {57: 180, 108: 180}


def test_parts_may_be_a_little_newer_than_their_whole_or_be_numbered_anew():
    log = busy()[["date"]]
    newer = files(all=log[:-6], a=log[::2], b=log[1::2])
    assert leaks(ingested(newer, window={})) == 360
    sheets = {"All": log, "Open": log[::3], "Fixed": log.drop(log.index[::3])}
    numbered = {name: rows.assign(id=range(1, len(rows) + 1)) for name, rows in sheets.items()}
    assert leaks(ingested(book(**numbered), window={})) == 360


def test_an_extract_of_a_busy_log_is_known_by_its_other_cells():
    assert leaks(ingested(files(all=busy(), some=busy()[::4]), window={})) == 360
    assert leaks(ingested(files(all=busy(), some=busy(seed=4)[::4]), window={})) == 450


def test_districts_that_add_up_to_the_whole_inventory():
    lengths = {"town": (30, 20, 10), "east": (10, 15, 4), "west": (20, 5, 6)}
    sheets = {
        name: [["diameter_mm", "length_km"], *zip((57, 108, 159), km, strict=True)]
        for name, km in lengths.items()
    }
    assert Ingested({"inventory/i.xlsx": xlsx(sheets)}).inventory.length_m.sum() == 60_000


def test_rows_with_different_ids_of_one_series_are_never_paired():
    twins = LOG.assign(id=2 * NUMBERED.id), LOG.assign(id=2 * NUMBERED.id + 1)
    for settings in ({}, {"leaks": {"same_within_days": 7}}):
        got = ingested(book(Urgent=twins[0], Routine=twins[1]), **settings)
        assert (leaks(got), got.asked) == (120, [])


@pytest.mark.parametrize(("header", "count"), [("Leak ID", 120), ("id", 60)])
def test_ids_that_are_said_to_be_of_leaks_need_not_interleave(header, count):
    one, other = (LOG.assign(**{header: [f"{s}-{n}" for n in range(60)]}) for s in "NS")
    assert leaks(ingested(book(North=one, South=other), leaks={"same_within_days": 7})) == count


def test_a_column_of_words_numbers_no_work_order():
    log = LOG.loc[LOG.index[::6].repeat(3)]
    words = ["clay", "sand", "loam", "peat", "chalk", "silt", "rock", "marl", "fill", "shale"]
    assert "lines_of_one_failure" not in ingested(log.assign(Ground=np.repeat(words, 3))).asked
    rounds = log.assign(Round=np.repeat(range(40, 50), 3), Address=[f"{n} Elm" for n in range(30)])
    assert "lines_of_one_failure" not in ingested(rounds).asked
    assert "lines_of_one_failure" in ingested(rounds.drop(columns="Address")).asked


VISITED = NUMBERED.assign(Ort=[f"Weg {n}" for n in range(len(LOG))], Anlass="Meldung")
REVISITS = VISITED[:20].assign(date=LOG.date + pd.Timedelta(days=200), Anlass="Nachkontrolle")


@pytest.mark.parametrize("unsaid", [["id"], ["Ort"], ["Ort", "Anlass"]])
def test_later_visits_are_known_by_their_place_or_their_id(unsaid):
    log = pd.concat([VISITED, REVISITS.assign(id=REVISITS.id.astype("str") + "/2")])
    got = ingested(log.drop(columns=unsaid))
    assert (leaks(got), leaks(got.answered("rows_follow_others"))) == (80, 60)


def test_later_visits_are_known_by_street_and_house_or_else_by_their_name():
    log = pd.concat([VISITED, REVISITS])
    houses = log.assign(Street=[f"Lane {n % 6}" for n in log.id], House=log.id // 6)
    named = log.assign(Anlass=log.Anlass.replace("Nachkontrolle", "Follow-up visit"))
    for rows in (houses, named):
        got = ingested(rows.drop(columns=["id", "Ort"]))
        assert leaks(got.answered("rows_follow_others")) == 60


def test_a_kind_of_row_at_new_places_is_no_later_visit():
    others = REVISITS.assign(id=REVISITS.id + 100, Ort=REVISITS.Ort + "a")
    assert "rows_follow_others" not in ingested(pd.concat([VISITED, others])).asked


def test_many_files_are_not_compared_each_with_each(monkeypatch):
    crews = {f"crew{n}": simulated(40, seed=n) for n in range(14)}
    copies = {"again": crews["crew3"][5:], "mended": later(crews["crew8"], 5)}
    compared, drop_copy = [], CopyRemover._drop_copy
    monkeypatch.setattr(
        CopyRemover, "_drop_copy", lambda *given: compared.append(1) or drop_copy(*given)
    )
    got = ingested(files(**crews, **copies))
    assert leaks(got) == 15 * 40
    assert "crew8" in got.question("same_failures_twice").message
    assert len(compared) <= 2 * 16  # of 120 pairs


def test_many_exports_that_each_repeat_the_last_count_once():
    exports = {f"to{n}": NUMBERED[: 5 * n] for n in range(1, 13)}
    assert leaks(ingested(files(**exports))) == 60
    assert leaks(ingested(files(**{n: log.drop(columns="id") for n, log in exports.items()}))) == 60
