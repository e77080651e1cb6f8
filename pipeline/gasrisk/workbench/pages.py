"""What every page shares: its workspace, its frame, and the way back to it after a change."""

import secrets
from typing import Any

from flask import current_app, redirect, render_template, request, url_for
from werkzeug import Response

from gasrisk.core.errors import UserError
from gasrisk.messages.message import say
from gasrisk.workbench.bench import Bench, Snapshot

STEPS = ("files", "reading", "questions", "settings", "running")
_LANGUAGES = {"en": "English", "ru": "Русский", "uk": "Українська"}


def bench() -> Bench:
    workspace: Bench = current_app.extensions["bench"]
    return workspace


def render(template: str, step: str, **values: Any) -> str:
    """Return a page in the workspace's language. Its template escapes every value."""
    words = bench().words
    return render_template(
        template,
        step=step,
        steps=STEPS,
        languages=_LANGUAGES,
        words=words,
        t=lambda name, **given: words(f"bench.{name}", **given),
        phrase=lambda value: words.format_field(value, ""),
        workspace=bench().root.name,
        can_undo=bench().can_undo,
        notices=bench().notices.get(request.args.get("said", ""), ()),
        **values,
    )


def go_to(endpoint: str, *notices: str, **arguments: Any) -> Response:
    """Send the browser to a page, so that a reload repeats no change."""
    if notices:
        arguments["said"] = secrets.token_hex(4)
        bench().notices[arguments["said"]] = list(notices)
    return redirect(url_for(endpoint, **arguments), 303)


def as_seen() -> Snapshot:
    """Return the workspace, if it is still as the page with this form showed it."""
    snapshot = bench().snapshot()
    if request.form.get("version") != snapshot.version:
        raise UserError(say("error.page_outdated"))
    return snapshot
