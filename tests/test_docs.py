import re

import pytest

from tests.commands.shell import code_blocks
from tests.support import REPOSITORY

PAGES = [*REPOSITORY.glob("README.md"), *REPOSITORY.glob("*/README.md")]
PAGES = sorted(p for p in [*PAGES, *REPOSITORY.glob("docs/*.md")] if p.parent.name[0] != ".")
each_page = {"argnames": "page", "ids": lambda page: page.relative_to(REPOSITORY).as_posix()}


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize(argvalues=[p for p in PAGES if code_blocks(p, "python")], **each_page)
def test_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in code_blocks(page, "python"):
        exec(compile(block, page.name, "exec"), names)
    assert any(getattr(value, "__module__", "").startswith("gasrisk") for value in names.values())


@pytest.mark.parametrize(argvalues=PAGES, **each_page)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link
