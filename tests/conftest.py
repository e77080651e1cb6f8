import shutil

import pytest
from hypothesis import settings

from tests.support import Workspace

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture
def workspace(tmp_path):
    """An empty workspace."""
    return Workspace(tmp_path / "workspace")


@pytest.fixture
def example(tmp_path):
    """The example workspace, not yet run."""
    return Workspace(tmp_path / "example", example=True)


@pytest.fixture(scope="session")
def example_run(tmp_path_factory):
    """The example after a whole run. Shared between tests: only read it."""
    return Workspace(tmp_path_factory.mktemp("example"), example=True).run()


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium")
    if not path:
        pytest.skip("there is no chromium on PATH")
    api = pytest.importorskip("playwright.sync_api")
    with api.sync_playwright() as playwright:
        flags = ["--no-sandbox", "--disable-gpu", "--disable-background-networking"]
        browser = playwright.chromium.launch(executable_path=path, args=flags)
        yield browser
        browser.close()


def pytest_collection_modifyitems(items):
    """Mark the tests that `make test-quick` leaves out."""
    for item in items:
        if {"tmp_path_factory", "browser"} & set(item.fixturenames):
            item.add_marker("workspace")
