"""Starting the server on loopback, and ending it with nothing lost."""

import secrets
import socket
import threading
import webbrowser
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import uvicorn

from ....core.errors import InputError
from ...common.terminal import say
from .background import Solver
from .desk import Desk
from .folder import Folder
from .guard import LOOPBACK, Guard
from .routes import application

_TOKEN_BYTES = 24
_CLOSING_SECONDS = 3
"""How long requests that are under way may hold up Ctrl-C."""


def serve(port: int, path: Path, browser: bool) -> None:
    """Serve the page until Ctrl-C. The address is the only line on standard output."""
    with ExitStack() as stack:
        listener = stack.enter_context(_listen(port))
        folder = stack.enter_context(closing(Folder(path.expanduser())))
        solver = stack.enter_context(closing(Solver()))
        desk = stack.enter_context(closing(Desk(folder, solver)))
        token, port = secrets.token_urlsafe(_TOKEN_BYTES), listener.getsockname()[1]
        config = uvicorn.Config(
            Guard(application(desk, token), token, port),
            http="h11",
            ws="none",
            lifespan="off",
            log_level="error",
            access_log=False,
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=_CLOSING_SECONDS,
        )
        address = f"http://{LOOPBACK}:{port}/{token}/"
        print(address, flush=True)
        say(f"Work is saved in {folder.path} as it changes. Ctrl-C ends the server.")
        if browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])


def _listen(port: int) -> socket.socket:
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        cause = (error.strerror or str(error)).partition(" (")[0]
        raise InputError(f"port {port}: {cause}; --port 0 takes any free one") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each answer waits 40 ms
    return listener
