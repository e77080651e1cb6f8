import html
import io
import re

import pytest

from gasrisk.workbench.app import create_app
from gasrisk.workbench.bench import Bench

ORIGIN = "http://127.0.0.1:8123"


class Tab:
    """A browser's tab with no browser: it keeps the last page, and posts its forms."""

    def __init__(self, app):
        self.client, self.page, self.status = app.test_client(), "", 0

    def open(self, path, method="GET", **options):
        response = self.client.open(
            f"/token/{path}", base_url=ORIGIN, method=method, follow_redirects=True, **options
        )
        with response:
            self.status, self.page = response.status_code, response.data.decode(errors="replace")
        return self

    def post(self, path, fields=None, **more):
        """Post the last page's hidden fields, with these over them."""
        hidden = re.findall(r'type="hidden" name="([^"]*)" value="([^"]*)"', self.page)
        shown = {html.unescape(name): html.unescape(value) for name, value in hidden}
        shown |= {name[4:]: value for name, value in shown.items() if name.startswith("was:")}
        return self.open(path, "POST", data=shown | (fields or {}) | more)

    def upload(self, files, path="files/add", **fields):
        streams = [
            (io.BytesIO(content.encode() if isinstance(content, str) else content), name)
            for name, content in files.items()
        ]
        return self.open(path, "POST", data={"files": streams, **fields})

    @property
    def text(self):
        return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", self.page)).split())


@pytest.fixture
def bench(workspace):
    return Bench(workspace.root)


@pytest.fixture
def new_tab(bench):
    app = create_app(bench, 8123, "token")
    app.testing = True
    return lambda: Tab(app)


@pytest.fixture
def tab(new_tab):
    return new_tab()
