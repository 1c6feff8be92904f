"""Listens on the loopback address, and nowhere else."""

import errno
import signal
import socket
import sys
import time
from collections.abc import Callable
from math import inf

from waitress.server import BaseWSGIServer, create_server

from qis_workbook.errors import UsageError
from qis_workbook.web.app import create_app
from qis_workbook.web.shelf import Shelf
from qis_workbook.web.uploads import MAX_UPLOAD_BYTES
from qis_workbook.wording import counted

LOOPBACK = "127.0.0.1"
_SECONDS_TO_INSIST = 10


def open_server(port: int, shelf: Shelf | None = None) -> tuple[BaseWSGIServer, str]:
    """A server that is ready to run, and its address. Port 0 is any free one."""
    listener = _bound(port)
    server = create_server(
        create_app(shelf),
        sockets=[listener],
        threads=8,
        # Up to this size a body is heard out, since a browser that is cut off shows no answer at all.
        max_request_body_size=2 * MAX_UPLOAD_BYTES,
        # Past these sizes, waitress would move a request or an answer into a temporary file.
        inbuf_overflow=sys.maxsize,
        outbuf_overflow=sys.maxsize,
    )
    assert isinstance(server, BaseWSGIServer)
    return server, f"http://{LOOPBACK}:{listener.getsockname()[1]}/"


def run_until_stopped(server: BaseWSGIServer, shelf: Shelf, warn: Callable[[str], None]) -> None:
    """Ctrl+C stops it. While there is typed work that was not downloaded, it takes two."""
    warned_at = -inf

    def interrupt(*_: object) -> None:
        nonlocal warned_at
        unsaved = shelf.with_unsaved_work()
        if not unsaved or time.monotonic() - warned_at < _SECONDS_TO_INSIST:
            raise KeyboardInterrupt
        warned_at = time.monotonic()
        warn(
            f"Not stopped: typed work in {counted(len(unsaved), 'upload')} is not yet downloaded. The start "
            "page marks it. To stop and lose it, press Ctrl+C again now."
        )

    usual = signal.signal(signal.SIGINT, interrupt)
    try:
        server.run()
    finally:
        signal.signal(signal.SIGINT, usual)


def _bound(port: int) -> socket.socket:
    listener = socket.socket()
    # Elsewhere SO_REUSEADDR allows a quick restart. On Windows it would let two programs share the port.
    listener.setsockopt(socket.SOL_SOCKET, getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR), 1)
    try:
        listener.bind((LOOPBACK, port))
    except OSError as error:
        listener.close()
        cause = (
            "is in use, perhaps by another `qis serve`"
            if error.errno == errno.EADDRINUSE
            else f"cannot be used: {error.strerror}"
        )
        raise UsageError(
            f"Port {port} {cause}. Choose another with --port, or any free one with --port 0."
        ) from None
    return listener
