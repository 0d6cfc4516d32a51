"""Opening a port, and finding this machine's address."""

import errno
import socket
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn

from coach.errors import CoachError
from coach.server.guard import is_loopback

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


def own_address() -> str | None:
    """This machine's address on its network, from the system's list of interfaces; None if it is on none."""
    import ifaddr

    addresses = [ip.ip for adapter in ifaddr.get_adapters() for ip in adapter.ips if isinstance(ip.ip, str)]
    others = [address for address in addresses if not is_loopback(address) and not address.startswith("169.254.")]
    # Containers' bridges are usually in 172.16/12, and a home or studio network usually is not.
    return min(others, key=lambda address: address.startswith("172."), default=None)
