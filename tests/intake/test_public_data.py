"""Real files as published. The expected figures were computed apart from this package."""

import pandas as pd
import pytest

from gasrisk.core.errors import InputError
from gasrisk.schemas.audit import INPUT_FILES
from gasrisk.schemas.logs import LEAK_WINDOW
from gasrisk.schemas.notes import questions_of
from gasrisk.schemas.rates import LEAK_RATES, LEAK_RATES_BY_YEAR
from tests.intake.helpers import Ingested
from tests.support import public_data

pytestmark = pytest.mark.slow

INCIDENTS = "incident_gas_distribution_jan2010_present.txt"


def kitchener(workspace, **more_columns):
    folder = public_data("kitchener-water-mains")
    workspace.put("leaks/breaks.csv", folder / "Water_Main_Breaks.csv")
    workspace.put("inventory/mains.csv", folder / "Water_Mains.csv")
    columns = {"diameter_mm": "PIPE_SIZE", "length_m": "Shape__Length", **more_columns}
    return workspace.set(
        observation={"leaks": {"start": "2010-01-01", "end": "2021-12-31"}},
        intake={
            "leaks": {
                "columns": {"date": "INCIDENT_DATE", "diameter_mm": "ASSET_SIZE"},
                "keep": {"BREAK_TYPE": ["MAIN"]},
                "drop": {"STATUS": ["CANCELLED"]},
            },
            "inventory": {"columns": columns},
        },
    ).run("rates")


def test_kitchener(workspace):
    rates = kitchener(workspace, installed=None)[LEAK_RATES]
    assert (rates.leaks.sum(), rates.leaks[rates.diameter_mm.isna()].sum()) == (1201, 75)
    listed = rates.set_index("diameter_mm").loc[[100, 150, 200, 300, 450, 600]]
    assert listed.leaks.tolist() == [26, 779, 147, 137, 26, 5]
    expected = [0.2988, 0.1586, 0.0997, 0.0459, 0.0338, 0.0113]
    assert listed.rate_per_km_yr.tolist() == pytest.approx(expected, abs=5e-5)
    assert "57 %" in workspace.notes("rates")["winter_peak"]
    assert len(workspace[questions_of("ingest")]) <= 3


def test_kitchener_exposure_follows_the_networks_growth(workspace):
    years = kitchener(workspace)[LEAK_RATES_BY_YEAR]
    mains = pd.read_csv(public_data("kitchener-water-mains") / "Water_Mains.csv")
    laid = pd.to_datetime(mains.INSTALLATION_DATE.str[:10]).fillna(pd.Timestamp("1900"))
    for year in (2010, 2021):
        days = (pd.Timestamp(year + 1, 1, 1) - laid).dt.days.clip(0, 365)
        expected = (mains.Shape__Length / 1000 * days / 365.25).sum()
        assert years.set_index("year").exposure_km_yr[year] == pytest.approx(expected)


def test_phmsa(workspace):
    for path in public_data("phmsa-distribution").iterdir():
        workspace.put(f"{'leaks' if 'incident' in path.name else 'inventory'}/{path.name}", path)
    workspace.set(observation={"leaks": {"start": "2010-01-01", "end": "2023-12-31"}}).run("rates")
    rates = workspace[LEAK_RATES].dropna(subset="diameter_mm")
    assert rates["size"].tolist() == ["≤2 in", "2–4 in", "4–8 in", "8–12 in", ">12 in"]
    assert rates.leaks.tolist() == [178, 172, 198, 80, 39]
    expected = [17_466_465, 7_226_934, 3_668_131, 563_826, 209_827]
    assert rates.exposure_km_yr.round().tolist() == expected
    assert workspace[LEAK_WINDOW].events.tolist() == ["incidents"]
    assert workspace[INPUT_FILES].rows_read[0] == 1473
    assert workspace[questions_of("ingest")].empty


@pytest.mark.parametrize(
    ("table", "header", "value"),
    [("leaks", "OPERATOR_ID", "4473"), ("inventory", "STOP", "TX")],
)
def test_a_pick_in_one_phmsa_table_holds_for_both(table, header, value):
    folder = public_data("phmsa-distribution")
    files = {"leaks/i.txt": folder / INCIDENTS, "inventory/a.csv": folder / "GD AR 2023.csv"}
    got = Ingested(
        {n: path.read_bytes() for n, path in files.items()}, **{table: {"keep": {header: value}}}
    )
    incidents = pd.read_csv(folder / INCIDENTS, sep="\t", encoding="cp1252", dtype=str)
    incidents = incidents.rename(columns={"LOCATION_STATE_ABBREVIATION": "STOP"})
    reports = pd.read_csv(folder / "GD AR 2023.csv", encoding="cp1252", dtype={header: str})
    on_mains = (incidents[header] == value) & (incidents.SYSTEM_PART_INVOLVED == "MAIN")
    assert len(got.leaks) == on_mains.sum() > 0
    miles = reports.MMILES_PART_B2_TOTAL[reports[header] == value].sum()
    assert got.inventory.length_m.sum() == pytest.approx(miles * 1609.344)


REPORT = "REPORT_YEAR,REPORT_NUMBER,OPERATOR_ID,STOP,MMILES_STEEL_LT2IN\n"
INCIDENT = "REPORT_NUMBER,OPERATOR_ID,LOCAL_DATETIME,SYSTEM_PART_INVOLVED,PIPE_DIAMETER\n"


def test_phmsa_annual_reports_alone_give_the_leaks_on_mains():
    folder = public_data("phmsa-distribution")
    names = ("annual_gas_distribution_2016.xlsx", "GD AR 2017.csv")
    files = {f"inventory/{name}": (folder / name).read_bytes() for name in names}
    got = Ingested(files, {"start": "2016-01-01", "end": "2017-12-31"})
    assert got.leaks.groupby("year")["count"].sum().tolist() == [127_808, 124_123]
    assert not got.asked


def test_an_operator_with_no_report_in_a_year_has_no_pipe_then():
    files = {
        "inventory/a.csv": REPORT + "2019,1,5,TX,1\n2020,2,6,TX,1\n",
        "leaks/a.csv": INCIDENT + "1,5,1/2/2019 8:00,MAIN,2.375\n",
    }
    got = Ingested(files, leaks={"keep": {"OPERATOR_ID": 5}})
    assert got.inventory[["year", "length_m"]].to_numpy().tolist() == [[2019, 1609.344], [2020, 0]]
    assert (got.leaks.diameter_mm[0], got.leaks.date[0].month) == (50, 1)
    with pytest.raises(InputError, match="far rarer"):
        Ingested(files | {"leaks/own.csv": "diameter_mm\n57\n"})


def test_kitchener_links_with_one_line_and_has_times_only_where_they_are_real():
    folder = public_data("kitchener-water-mains")
    names = {"leaks/b.csv": "Water_Main_Breaks.csv", "inventory/m.csv": "Water_Mains.csv"}
    got = Ingested(
        {name: (folder / file).read_bytes() for name, file in names.items()},
        {"start": "2010-01-01", "end": "2021-12-31"},
        leaks={"keep": {"BREAK_TYPE": ["MAIN"]}, "drop": {"STATUS": ["CANCELLED"]}},
        inventory={
            "columns": {
                "id": "WATMAINID",
                "installed": "INSTALLATION_DATE",
                "length_m": "Shape__Length",
            }
        },
    )
    breaks = pd.read_csv(folder / names["leaks/b.csv"])
    breaks = breaks.query("BREAK_TYPE == 'MAIN' and STATUS != 'CANCELLED'")
    breaks = breaks[breaks.INCIDENT_DATE.between("2010", "2022")]
    mains = pd.read_csv(folder / names["inventory/m.csv"])
    both = breaks.merge(mains, left_on="ASSETID", right_on="WATMAINID")
    linked = (both.INSTALLATION_DATE.fillna("").str[:10] <= both.INCIDENT_DATE.str[:10]).sum()
    assert got.leaks.link.value_counts()[["id", "gone"]].tolist() == [linked, 1201 - linked]
    laid = breaks.ASSETID.map(mains.set_index("WATMAINID").INSTALLATION_DATE.str[:10])
    on_pvc = (breaks.ASSET_MATERIAL == "PVC") & ~(breaks.INCIDENT_DATE.str[:10] < laid)
    assert (got.leaks.material == "pvc").sum() == on_pvc.sum() == 29
    timed = got.leaks.time_of_day_h.notna().groupby(got.leaks.year).mean()
    assert timed[:9].max() < 0.05
    assert timed[2021] > 0.9
    assert len(got.asked) <= 3


def test_kitchener_offers_its_pipe_ids():
    folder = public_data("kitchener-water-mains")
    names = {"leaks/b.csv": "Water_Main_Breaks.csv", "inventory/m.csv": "Water_Mains.csv"}
    files = {name: (folder / file).read_bytes() for name, file in names.items()}
    got = Ingested(files, inventory={"units": {"length_m": "m"}})
    offered = got.question("column_unread").answers[0].settings["intake"]
    assert offered["inventory"] == {"columns": {"id": "WATMAINID"}}


@pytest.mark.parametrize(("year", "count"), [(2015, 8654), (2016, 6753)])
def test_massachusetts(year, count):
    (path,) = public_data("massachusetts-gas-leaks").glob(f"{year}*")
    files = {"leaks/l.xlsx": path.read_bytes(), "inventory/i.csv": "length_km\n17000\n"}
    got = Ingested(files, {"start": f"{year}-01-01", "end": f"{year}-12-31"})
    assert (got.leaks["count"].sum(), got.asked) == (count, [])
    backlog = Ingested(files, {"end": f"{year}-12-31"})
    assert backlog.answered("log_backlog").leaks["count"].sum() == count


def test_phmsa_transmission(workspace):
    for path in public_data("phmsa-transmission").iterdir():
        workspace.put(f"{'inventory' if 'Part H' in path.name else 'leaks'}/{path.name}", path)
    workspace.set(observation={"leaks": {"start": "2018-01-01", "end": "2023-12-31"}}).run("rates")
    rates = workspace[LEAK_RATES]
    assert (rates.leaks.sum(), rates.leaks[rates.diameter_mm.isna()].sum()) == (311, 87)
    classes = pd.cut(rates.diameter_mm / 25, [0, 5, 11, 17, 23, 29, 35, 99])
    sums = rates.groupby(classes)[["leaks", "exposure_km_yr"]].sum()
    assert sums.leaks.tolist() == [28, 60, 49, 33, 24, 22, 8]
    expected = [0.140, 0.102, 0.096, 0.099, 0.056, 0.051, 0.021]
    assert (1000 * sums.leaks / sums.exposure_km_yr).tolist() == pytest.approx(expected, abs=5e-4)
    assert workspace[questions_of("ingest")].empty


def test_transmission_files_share_a_state_and_do_not_mix_with_distribution():
    header = INCIDENT.replace("\n", ",SYSTEM_TYPE,ONSHORE_STATE_ABBREVIATION\n")
    row = '{},5,1/2/2019 8:00,"ONSHORE PIPELINE, INCLUDING VALVE SITES",4.5,GT,{}\n'
    files = {
        "leaks/a.csv": header + row.format(1, "TX") + row.format(2, "OH"),
        "inventory/h.csv": "REPORT_YEAR,REPORT_NUMBER,STATE_NAME,PARTHON4LESS\n"
        "2019,1,TEXAS,1\n2019,1,TEXAS,2\n2019,1,OHIO,4\n",
    }
    got = Ingested(files, leaks={"keep": {"ONSHORE_STATE_ABBREVIATION": "TX"}})
    assert got.leaks.diameter_mm.tolist() == [100]
    assert got.inventory.length_m.sum() == pytest.approx(3 * 1609.344)
    with pytest.raises(InputError, match="workspace of its own"):
        Ingested(files | {"inventory/h.csv": REPORT + "2019,1,5,TX,1\n"})
