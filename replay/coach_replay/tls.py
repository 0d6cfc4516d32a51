"""TLS for a WebSocket that is read in one thread and written in another."""

import ssl
import threading
from typing import Any


def context_for_one_connection(timeout: float) -> ssl.SSLContext:
    """The default context, except that its socket reads nothing until it has written, or `timeout` has passed.

    A TLS 1.3 server sends session tickets as soon as the handshake ends. If one thread reads those while another writes
    the request, the request may be lost, and the connection hangs.
    """
    written = threading.Event()

    class WritingFirst(ssl.SSLSocket):
        def sendall(self, data: Any, flags: int = 0) -> None:
            super().sendall(data, flags)
            written.set()

        def recv(self, buflen: int = 1024, flags: int = 0) -> bytes:
            written.wait(timeout)
            return super().recv(buflen, flags)

    context = ssl.create_default_context()
    context.sslsocket_class = WritingFirst
    return context
