"""Starting the server on loopback, and leaving nothing behind."""

import os
import secrets
import signal
import socket
import sys
import tempfile
import threading
import webbrowser
from contextlib import closing, suppress
from pathlib import Path

import uvicorn
from starlette.applications import Starlette

from pensionlens.app.briefing import warm_up
from pensionlens.app.guard import Guard
from pensionlens.app.routes import Site

_LOOPBACK = "127.0.0.1"


def serve(port: int, open_browser: bool) -> None:
    """Serve the app until Ctrl-C. The address goes to standard output."""
    token = secrets.token_urlsafe(24)
    with (
        _listen(port) as listener,
        tempfile.TemporaryDirectory(prefix="pensionlens-", ignore_cleanup_errors=True) as root,
        closing(Site(Path(root).resolve(), token)) as site,
    ):
        used = listener.getsockname()[1]
        app = Guard(Starlette(routes=site.routes()), token, used)
        quiet = "error" if os.environ.get("PENSIONLENS_DEBUG") else "critical"
        config = uvicorn.Config(
            app, log_level=quiet, lifespan="off", ws="none", proxy_headers=False, timeout_graceful_shutdown=2
        )
        server = uvicorn.Server(config)
        # Uvicorn raises a signal again once it has stopped. By default that would skip the cleaning up.
        for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
            if hasattr(signal, name):
                signal.signal(getattr(signal, name), lambda *_: setattr(server, "should_exit", True))
        address = f"http://{_LOOPBACK}:{used}/{token}/"
        print(address, flush=True)
        if port not in (0, used):
            print(f"Port {port} is busy, so this is on {used}.", end=" ", file=sys.stderr)
        print("Open that address. Ctrl-C stops the app, and deletes what you gave it.", file=sys.stderr)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        threading.Thread(target=_warm_up_quietly, daemon=True).start()
        server.run([listener])


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server((_LOOPBACK, port))
    except OSError:
        return socket.create_server((_LOOPBACK, 0))


def _warm_up_quietly() -> None:
    with suppress(Exception):  # the first brief would meet the same fault, and report it
        warm_up()
