"""The page of the files: drop them in, say which table each is, replace or remove one."""

import io
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

from flask import Blueprint, abort, request, send_file
from werkzeug import Response

from gasrisk.intake.files import limits
from gasrisk.intake.placing import LAYOUTS, propose_table, table_at
from gasrisk.params.intake import TableSettings
from gasrisk.params.load import load_params
from gasrisk.runner.templates import COLUMNS, template_bytes
from gasrisk.workbench import raw_folder
from gasrisk.workbench.pages import bench, go_to, render

page = Blueprint("files", __name__)


@dataclass(frozen=True)
class FileRow:
    name: str
    table: str | None
    size_kb: int


@page.get("/")
def show() -> str:
    raw = bench().raw
    rows = [
        FileRow(name, table_at(name), -(-(raw / name).lstat().st_size // 1000))
        for name in raw_folder.names_in(raw)
    ]
    return render(
        "files.html",
        "files",
        files=rows,
        tables=list(LAYOUTS),
        removed=raw_folder.removed_names(raw),
        templates=list(COLUMNS),
        most_bytes=limits.FILE_BYTES,
    )


@page.post("/files/add")
def add() -> Response:
    raw, words, notices = bench().raw, bench().words, []
    with bench().lock, raw_folder.received(raw, _uploads()) as paths:
        for path in paths:
            table = propose_table(path)
            name = raw_folder.put(raw, path, table)
            code = "bench.placed" if table else "bench.not_placed"
            notices.append(words(code, file=path.name, name=name, table=table or ""))
    return go_to("files.show", *notices)


@page.post("/files/change")
def change() -> Response:
    """Move, replace or remove one file."""
    raw, name, words = bench().raw, request.form["file"], bench().words
    with bench().lock:
        path, table = raw_folder.own_file(raw, name, raw_folder.names_in(raw)), table_at(name)
        with raw_folder.received(raw, _uploads()) as new:
            if "remove" in request.form:
                raw_folder.remove(raw, path)
                notice = words("bench.removed_one", file=name)
            elif len(new) == 1:
                notice = words("bench.replaced", file=raw_folder.replace(raw, path, new[0]))
            elif (chosen := request.form.get("table")) in LAYOUTS and chosen != table and not new:
                moved = raw_folder.put(raw, path, chosen)
                notice = words("bench.placed", file=path.name, name=moved, table=chosen)
            else:
                notice = words("bench.nothing_changed")
        _forget_absent_files(table)
    return go_to("files.show", notice)


@page.post("/files/restore")
def restore() -> Response:
    with bench().lock:
        name = raw_folder.restore(bench().raw, request.form["file"])
    return go_to("files.show", bench().words("bench.restored", file=name))


@page.get("/templates/<table>.xlsx")
def template(table: str) -> Response:
    if table not in COLUMNS:
        abort(404)
    content = io.BytesIO(template_bytes(table, bench().words))
    return send_file(content, as_attachment=True, download_name=f"{table}.xlsx")


def _uploads() -> Iterator[tuple[str, IO[bytes]]]:
    uploads = request.files.getlist("files")
    return ((upload.filename, upload.stream) for upload in uploads if upload.filename)


def _forget_absent_files(table: str | None) -> None:
    """Take out of params.yaml the lines for files that are gone, which would stop a run."""
    if table is None:
        return
    names = [n.rpartition("/")[2] for n in raw_folder.names_in(bench().raw) if table_at(n) == table]
    settings = load_params(bench().params_file).intake.get(LAYOUTS[table].name, TableSettings())
    gone = [p for p in settings.files if not any(settings.fits(name, p) for name in names)]
    if gone:
        bench().change({}, [("intake", table, "files", pattern) for pattern in gone])
