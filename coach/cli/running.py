"""Running a server from a terminal, until Ctrl-C or SIGTERM."""

import asyncio
import logging
import socket
import threading
import webbrowser
from collections.abc import Callable, Coroutine
from contextlib import suppress
from typing import Any
from urllib.parse import quote

from coach.cli.loop import run, stop_on_signals
from coach.cli.output import say
from coach.runtime.cancelling import cancel
from coach.runtime.network import own_address
from coach.server.guard import is_loopback
from coach.server.serve import Running, Settings, serving

#: Seconds after which a start is said to be slow.
SLOW_START = 4.0
#: The hosts that stand for every address, each with its loopback address.
LOOPBACK_OF = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def run_server(
    settings: Settings, *, open_page: bool, beside: Callable[[Running], Coroutine[Any, Any, None]] | None = None
) -> None:
    """Serve, with `beside` running too if it is given."""
    logging.basicConfig(level=logging.WARNING, format="%(message)s")
    logging.getLogger("coach").setLevel(logging.INFO)

    def on_listening(running: Running) -> None:
        if open_page:  # in a thread, since a browser in the terminal does not return
            threading.Thread(target=webbrowser.open, args=[_own_link(settings, running)], daemon=True).start()

    async def main() -> None:
        slow = asyncio.get_running_loop().call_later(SLOW_START, say, "Getting ready. The first start takes a minute.")
        async with serving(settings, on_listening) as running:
            slow.cancel()
            stop = stop_on_signals()
            _announce(settings, running)
            task = asyncio.create_task(beside(running)) if beside else None
            await stop.wait()
            if task:
                await cancel(task)

    with suppress(KeyboardInterrupt):
        run(main())


def _own_link(settings: Settings, running: Running) -> str:
    """For this computer. Without HTTPS, a browser gives a page the camera only on loopback."""
    if settings.host in LOOPBACK_OF and not settings.certificate:
        return _link_at(LOOPBACK_OF[settings.host], settings, running)
    return _shared_link(settings, running)


def _shared_link(settings: Settings, running: Running) -> str:
    host = own_address() or socket.gethostname() if settings.host in LOOPBACK_OF else settings.host
    return _link_at(host, settings, running)


def _link_at(host: str, settings: Settings, running: Running) -> str:
    link = f"{'https' if settings.certificate else 'http'}://{f'[{host}]' if ':' in host else host}:{running.port}/"
    return f"{link}?token={quote(running.token, safe='')}"


def _announce(settings: Settings, running: Running) -> None:
    link = _shared_link(settings, running)
    say(f"coach is ready at {link}")
    if not is_loopback(settings.host):
        import segno

        segno.make(link, error="l").terminal(compact=True, border=2)
        say("Anyone with this link can watch and change everything here.")
        if (own := _own_link(settings, running)) != link:
            say(f"For this computer's own camera, open {own}")
        if not settings.certificate:
            say("Cameras on other devices need HTTPS: see --tls-cert, or press Use my phone on this computer.")
    if settings.public_url:
        say(f"Pupils' links lead to {settings.public_url}/. Give them their own, and never the link above.")
    say(f"Takes are kept in {settings.data}." if running.studio.recording else "Takes are not being kept.")
    say("Press Ctrl-C to stop.")
