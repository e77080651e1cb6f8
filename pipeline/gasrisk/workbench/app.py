"""The workbench's application, and the requests that it refuses.

Any program or web page on this computer can reach the port. So every address starts with a random
token, which unlike a cookie is not sent to other ports, and a page from elsewhere is refused by
its Host or its Origin.
"""

from hmac import compare_digest

from flask import Blueprint, Flask, Response, abort, request
from jinja2 import StrictUndefined
from werkzeug.exceptions import HTTPException

from gasrisk.core.errors import UserError
from gasrisk.intake.files import limits
from gasrisk.runner.failure import Failure
from gasrisk.workbench import files, pages, questions, reading, running, settings
from gasrisk.workbench.bench import Bench

HOST = "127.0.0.1"
_POLICY = "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
_MOST_FIELDS = 20_000  # a sheet's form has one for each column and each category


def create_app(bench: Bench, port: int, token: str) -> Flask:
    """Return the pages of one workspace, under ``/<token>/``."""
    app = Flask(__name__, static_url_path=f"/{token}/static")
    app.config.update(MAX_CONTENT_LENGTH=limits.FILE_BYTES, MAX_FORM_PARTS=_MOST_FIELDS)
    app.jinja_options = {"undefined": StrictUndefined, "trim_blocks": True, "lstrip_blocks": True}
    app.extensions["bench"] = bench
    blueprints: list[Blueprint] = [
        module.page for module in (files, reading, questions, settings, running)
    ]
    for blueprint in blueprints:
        app.register_blueprint(blueprint, url_prefix=f"/{token}")
    hosts = [f"{name}:{port}" for name in (HOST, "localhost")]

    @app.before_request
    def refuse_strangers() -> Response | None:
        given = request.path.split("/")[1].encode(errors="replace")
        is_ours = request.headers.get("Host") in hosts and compare_digest(given, token.encode())
        origin = request.headers.get("Origin")
        if not is_ours or origin not in (None, *(f"http://{host}" for host in hosts)):
            # No page of ours, whose links would give the token away.
            return Response(bench.words("bench.refused"), 403, mimetype="text/plain")
        if (request.content_length or 0) > limits.FILE_BYTES:
            abort(413)
        return None

    app.after_request(_with_guards)
    app.register_error_handler(HTTPException, _http_fault)
    for kind in (UserError, OSError):
        app.register_error_handler(kind, _fault)
    return app


def _with_guards(response: Response) -> Response:
    if request.endpoint != "running.result":  # the report and the map carry their own styles
        response.headers["Content-Security-Policy"] = _POLICY
    response.headers["Referrer-Policy"] = "same-origin"
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Cache-Control"] = "no-store"
    return response


def _http_fault(error: HTTPException) -> tuple[str, int] | HTTPException:
    if not error.code or error.code < 400:
        return error
    words = pages.bench().words
    too_large = words("bench.too_large", limit=limits.FILE_BYTES // 10**6)
    text = too_large if error.code == 413 else words("bench.not_found")
    return pages.render("fault.html", step="", text=text), error.code


def _fault(error: Exception) -> tuple[str, int]:
    text = Failure.of(error, pages.bench().words).text
    return pages.render("fault.html", step="", text=text), 409
