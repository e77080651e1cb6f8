"""``gasrisk open``: serve the workbench to this computer alone, and open the browser."""

import secrets
import socket
import webbrowser
from contextlib import suppress
from pathlib import Path
from threading import Thread

from waitress.server import create_server

from gasrisk.core.console import quoted
from gasrisk.core.errors import InputError, RunError
from gasrisk.intake.files import limits
from gasrisk.messages.message import say
from gasrisk.messages.words import Words
from gasrisk.workbench.app import HOST, create_app
from gasrisk.workbench.bench import Bench


def serve(root: Path, port: int, opens_browser: bool, words: Words) -> None:
    """Serve until interrupted. Port 0 is any that is free."""
    if not (root / "params.yaml").is_file():
        raise InputError(
            say("error.params_missing", file=root / "params.yaml", folder=quoted(root))
        )
    try:
        listener = socket.create_server((HOST, port))
    except (OSError, OverflowError):
        raise RunError(say("error.port_taken", port=str(port))) from None
    port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
    bench = Bench(root.absolute())
    server = create_server(
        create_app(bench, port, token),
        sockets=[listener],
        max_request_body_size=limits.FILE_BYTES,  # refused by its header, before it is received
    )
    address = f"http://{HOST}:{port}/{token}/"
    print(address, words("console.workbench_open"), sep="\n", flush=True)
    if opens_browser:  # some browsers return only when they are closed
        Thread(target=webbrowser.open, args=[address], daemon=True).start()
    with suppress(KeyboardInterrupt):
        server.run()
    bench.cancel_run()
