"""From an empty workspace to a report, by clicks alone, in Chromium and with a real server."""

import os
import re
from pathlib import Path

import pytest

from gasrisk.cli import main
from gasrisk.example.tutorial import tutorial_files
from tests.commands.shell import GASRISK
from tests.compare import read_csv
from tests.support import public_data
from tests.workbench.server import server

pytestmark = pytest.mark.slow
RUN_MS = 900_000


@pytest.fixture
def root(tmp_path):
    assert main(["init", str(tmp_path / "Мои данные")]) == 0
    return tmp_path / "Мои данные"


@pytest.fixture
def page(browser, root):
    """The first page. The test fails on any error in a script, or any request to elsewhere."""
    with server(GASRISK, "open", root, "--no-browser") as address:
        page, faults = browser.new_page(viewport={"width": 1366, "height": 860}), []
        page.set_default_timeout(180_000)
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("request", lambda r: r.url.startswith((address, "data:")) or faults.append(r.url))
        page.goto(address)
        yield page
        page.close()
    assert faults == []


def click(page, name, role="button"):
    with page.expect_navigation():
        page.get_by_role(role, name=name).first.click()


def step(page, name):
    with page.expect_navigation():
        page.get_by_role("navigation", name="Steps").get_by_role("link", name=name).click()


def add(page, files):
    with page.expect_navigation():
        page.get_by_label("Drop files here").set_input_files(files)


def confirm_all(page):
    step(page, "Reading")
    while page.get_by_role("button", name="Confirm this reading").count():
        look(page, "reading")
        click(page, "Confirm this reading")


def run(page):
    click(page, "Run now")
    look(page, "progress")
    page.reload()
    page.get_by_role("link", name="Open the report").wait_for(timeout=RUN_MS)


def look(page, name):
    """Keep a picture of the page, if GASRISK_SCREENSHOTS names a folder for them."""
    if folder := os.environ.get("GASRISK_SCREENSHOTS"):
        number = len(list(Path(folder).glob("*.png")))
        page.screenshot(path=Path(folder, f"{number:02}-{name}.png"), full_page=True)


def test_the_tutorials_files(page, root):
    contents = enumerate(tutorial_files().values(), start=1)
    add(
        page,
        [
            {"name": f"Book{n}.csv", "mimeType": "text/csv", "buffer": c.encode()}
            for n, c in contents
        ],
    )
    look(page, "files")
    click(page, "Next: Reading", "link")
    look(page, "error")
    page.get_by_label("Length", exact=False).first.select_option("km")
    click(page, "Read it so")

    step(page, "Settings")
    for log in ("Leak log", "Station failure log"):
        page.get_by_label(f"{log} The day from which").fill("2015-01-01")
        page.get_by_label(f"{log} The day up to which").fill("2024-12-31")
    for valve in ("Relief valve", "Slam-shut valve"):
        page.get_by_label(f"{valve} Time between tests.").fill("12")
    page.get_by_label("those that the relief valve can vent").fill("100")
    click(page, "Save")
    look(page, "settings")

    step(page, "Questions")
    look(page, "questions")
    click(page, "no records for that time")
    click(page, "This gives 108 leaks")
    confirm_all(page)
    assert page.get_by_text("There is no open question").count() == 1

    step(page, "Run")
    assert page.get_by_text("Nothing waits for you").count() == 1
    run(page)
    look(page, "results")
    assert page.get_by_text("Is the risk tolerable? No.").count() == 1
    with page.expect_download() as download:
        page.get_by_role("link", name="Tables for Excel").click()
    assert download.value.path().read_bytes() == (root / "reports/tables.xlsx").read_bytes()
    click(page, "Open the report", "link")
    assert "108 leaks" in page.inner_text("body")  # as docs/tutorial.md has it


def test_kitcheners_files_reach_a_ranking_of_pipes(page, root):
    folder = public_data("kitchener-water-mains")
    add(page, [folder / "Water_Main_Breaks.csv", folder / "Water_Mains.csv"])
    step(page, "Questions")
    for _ in range(20):
        look(page, "kitchener")
        if page.get_by_role("button", name="Read it so").count():
            page.locator("select[name=blank-0]").select_option("m")
            click(page, "Read it so")
        elif page.locator("button.answer").count():
            links = page.get_by_role("button", name="linked to a pipe")
            unlinked = page.get_by_role("button", name=re.compile("^If what was assumed"))
            is_linked = "linked to a pipe" in unlinked.first.inner_text()
            with page.expect_navigation():
                (unlinked if is_linked or not links.count() else links).first.click()
        else:
            break
    confirm_all(page)
    step(page, "Run")
    run(page)
    assert len(read_csv(root / "reports/tables/pipe_forecast.csv")) > 10_000


def test_a_run_is_cancelled_from_the_keyboard_and_leaves_nothing_running(page, root):
    step(page, "Run")
    click(page, "Run now")
    page.locator(".stages .done").first.wait_for()
    page.get_by_role("button", name="Cancel the run").focus()
    page.wait_for_timeout(1500)  # the progress is renewed meanwhile, and the focus must stay
    with page.expect_navigation():
        page.keyboard.press("Enter")
    assert page.get_by_text("The run was cancelled").count() == 1
    assert not (root / "reports/report.html").exists()
    run(page)
    assert (root / "reports/report.html").exists()
