"""Listens on the loopback address, and nowhere else."""

import errno
import socket
import sys

from waitress.server import BaseWSGIServer, create_server

from qis_workbook.errors import UsageError
from qis_workbook.web.app import create_app
from qis_workbook.web.uploads import MAX_UPLOAD_BYTES

LOOPBACK = "127.0.0.1"


def open_server(port: int) -> tuple[BaseWSGIServer, str]:
    """A server that is ready to run, and its address. Port 0 is any free one."""
    listener = _bound(port)
    server = create_server(
        create_app(),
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
