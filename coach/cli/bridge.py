"""`coach bridge`."""

import sys
from typing import Any

import click

from coach.cli.options import practice_options, url_option
from coach.cli.output import printable


@click.command("bridge")
@click.argument("device", type=click.Choice(["vmc", "mocopi", "rokoko"]))
@click.option("--listen", metavar="HOST:PORT", help="Where the device sends. Default: its usual port.")
@url_option
@click.option("--reference", metavar="ID", help="The dance. Without it, choose one in the HUD.")
@click.option("--dancer", metavar="NAME", help="Default: the device's name.")
@click.option("--actor", metavar="NAME", help="For Rokoko: which actor. Default: the first.")
@practice_options
def command(
    device: str,
    listen: str | None,
    url: str,
    reference: str | None,
    dancer: str | None,
    actor: str | None,
    settings: dict[str, Any],
) -> None:
    """Forward a capture device's UDP stream to a server."""
    import asyncio

    from coach.cli.loop import run, stop_on_signals
    from coach.messages import Start
    from coach.runtime.cancelling import cancel
    from coach.runtime.network import own_address
    from coach_replay.bridges import make_device
    from coach_replay.bridges.bridge import Bridge

    decoder = make_device(device, actor)
    host, _, port = (listen or f":{decoder.port}").rpartition(":")
    if not port.isdecimal() or not 0 <= int(port) <= 65535:
        raise click.BadParameter(f"write it as HOST:PORT, such as 127.0.0.1:{decoder.port}", param_hint="--listen")
    hosts = [host.strip("[]") or "127.0.0.1"]
    if decoder.is_on_a_phone and not listen and (wifi := own_address()):
        hosts.insert(0, wifi)
    bridge = Bridge(
        decoder,
        url,
        dancer or device,
        Start(reference, **settings),
        _Display().show,
    )

    async def main() -> None:
        stop = stop_on_signals()
        work = asyncio.create_task(bridge.run(hosts, int(port)))
        await asyncio.wait([work, asyncio.create_task(stop.wait())], return_when=asyncio.FIRST_COMPLETED)
        await cancel(work)
        if not work.cancelled():
            work.result()

    run(main())


class _Display:
    """One line that is rewritten on a terminal; in a log, a line for each change of state and a few for the rate."""

    def __init__(self) -> None:
        self._state = ""
        self._repeats = 0

    def show(self, state: str, figures: str) -> None:
        line, changed = printable(f"{state} {figures}".strip()), state != self._state
        self._state, self._repeats = state, 0 if changed else self._repeats + 1
        if sys.stderr.isatty() and figures:
            click.echo(f"\r\x1b[K{line}", err=True, nl=False)
        elif changed or (figures and self._repeats % 30 == 1):
            click.echo(("\r\x1b[K" if sys.stderr.isatty() else "") + line, err=True)
