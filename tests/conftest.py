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
