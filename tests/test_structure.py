import ast
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from gasrisk.core.errors import OutputError
from gasrisk.runner.fingerprint import PACKAGE, stage_sources
from gasrisk.runner.graph import BY_NAME
from gasrisk.schemas.curves import CURVES
from gasrisk.store.context import Context
from tests.support import REPOSITORY


def documented_rows():
    """The modules in each row of the layout table in docs/development.md."""
    page = (REPOSITORY / "docs/development.md").read_text(encoding="utf-8")
    section = page.partition("## Layout")[2].partition("\n## ")[0]
    cells = re.findall(r"^\| (`.*?) \|", section, flags=re.MULTILINE)
    return [re.findall(r"`([\w.]+)`", cell) for cell in cells]


ROW_OF = {name: row for row, names in enumerate(documented_rows()) for name in names}
MODULES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts): path
    for path in PACKAGE.rglob("*.py")
    if path.name != "__init__.py"
}


def layer_of(module):
    """The longest name in the table that the module falls under."""
    return max((name for name in ROW_OF if f"{module}.".startswith(f"{name}.")), key=len)


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_the_layout_table_and_the_package_name_the_same_modules():
    assert {layer_of(module) for module in MODULES} == set(ROW_OF)


@pytest.mark.parametrize("layer", ROW_OF)
def test_imports_point_down_the_layout_table(layer):
    upward = [
        (module, name)
        for module, path in MODULES.items()
        if layer_of(module) == layer
        for name in imported_by(path)
        if name.startswith("gasrisk.")
        and (other := layer_of(name.removeprefix("gasrisk."))) != layer
        and ROW_OF[other] <= ROW_OF[layer]
    ]
    assert upward == []


PACKAGES = sorted(PACKAGE.glob("*/**/__init__.py"))


@pytest.mark.parametrize("init", PACKAGES, ids=lambda path: path.parent.name)
def test_each_package_lists_what_is_in_it(init):
    inside = [*init.parent.glob("[!_]*.py"), *(p.parent for p in init.parent.glob("*/__init__.py"))]
    listed = re.findall(r"^- ``(\w+)``: ", ast.get_docstring(ast.parse(init.read_bytes())), re.M)
    assert sorted(listed) == sorted(path.stem for path in inside)


def test_in_intake_only_the_resolver_makes_questions_or_reads_what_is_confirmed():
    intake = {name: path.read_text("utf-8") for name, path in MODULES.items() if "intake." in name}
    asking = [name for name, code in intake.items() if re.search(r"Question\(|\.confirmed", code)]
    assert asking == ["intake.resolver"]


def test_the_stages_folder_holds_one_module_a_stage():
    assert {path.stem for path in (PACKAGE / "stages").glob("[!_]*.py")} == set(BY_NAME)


@pytest.mark.slow
@pytest.mark.parametrize("stage", BY_NAME)
def test_the_code_hash_covers_what_python_imports(stage):
    script = (
        f"import gasrisk.stages.{stage}, json, sys\n"
        "print(json.dumps([m.__file__ for n, m in sys.modules.items() if n[:8] == 'gasrisk.']))"
    )
    imported = json.loads(subprocess.check_output([sys.executable, "-c", script]))
    assert {Path(name).resolve() for name in imported} <= stage_sources(stage)[0]


def test_the_reports_templates_and_wording_are_in_its_code_hash():
    folders = (PACKAGE / "report", PACKAGE / "messages/wording")
    files = {path for folder in folders for path in folder.rglob("*.*") if path.suffix != ".pyc"}
    assert files <= stage_sources("report")[0]


def test_a_stage_cannot_use_what_the_graph_does_not_give_it(example_run):
    context = Context(example_run.root, BY_NAME["rates"])
    with pytest.raises(OutputError, match="does not depend on curves"):
        context.read(CURVES)
    with pytest.raises(KeyError):
        context.setting("transmission", dict)
