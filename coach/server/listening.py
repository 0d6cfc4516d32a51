"""Opening a port."""

import errno
import socket
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn

from coach.errors import CoachError

#: Bytes that the system may hold for one connection. More would only be stale feedback for a slow viewer.
SEND_BUFFER = 64 * 1024


class Server(uvicorn.Server):
    """One that leaves signals to the caller, who has takes to finish."""

    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Capture none."""
        yield


@contextmanager
def bound(host: str, port: int) -> Iterator[socket.socket]:
    """A socket that holds the port, so that a busy one is reported at once, but is not yet listening."""
    try:
        family, _, _, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
    except (OSError, UnicodeError):
        raise CoachError(f"--host {host} is not an address of this machine") from None
    with socket.socket(family, socket.SOCK_STREAM, socket.IPPROTO_TCP) as listener:
        if hasattr(socket, "SO_REUSEPORT"):  # on Windows, SO_REUSEADDR would share a busy port
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, SEND_BUFFER)
        try:
            listener.bind(address)
        except OSError as error:
            if error.errno == errno.EADDRINUSE:
                raise CoachError(
                    f"port {port} is in use, perhaps by another coach; choose another with --port"
                ) from None
            raise CoachError(f"cannot listen on {host} port {port}: {error.strerror}") from None
        yield listener
