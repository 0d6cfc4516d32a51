"""`coach replay`."""

from pathlib import Path
from typing import Any

import click

from coach.cli.options import data_option, practice_options, read_options, reading_options, url_option
from coach.cli.output import progress_bar, say, share_danced, warn


@click.command("replay")
@click.argument("file")
@url_option
@click.option("--reference", metavar="ID", help="The dance, by its id on the server. Default: the file's own.")
@click.option("--dancer", metavar="NAME", help="Default: the file's name.")
@click.option("--speed", type=float, default=1.0, show_default=True, help="Times real pace; inf for no waiting.")
@practice_options
@reading_options
@data_option
def command(
    file: str,
    url: str,
    reference: str | None,
    dancer: str | None,
    speed: float,
    settings: dict[str, Any],
    **reading: Any,
) -> None:
    """Stream a motion file, or a recorded take by its id, to a server as if live."""
    import dataclasses

    from msgspec.structs import replace

    from coach.cli.loop import run
    from coach.cli.sources import open_motion, start_of
    from coach.formats.writers.jsonl import stored_start
    from coach.messages import Report
    from coach_replay.link import open_link
    from coach_replay.player import play

    if not speed > 0:
        raise click.BadParameter("must be more than 0", param_hint="--speed")
    recording = open_motion(file, read_options(reading))
    start = replace(
        stored_start(dataclasses.replace(recording, start=start_of(file, recording))),
        reference=reference or recording.start.reference,
        version=None,
        **settings,
    )
    if not start.reference:
        raise click.UsageError("say which dance this is, with --reference ID")
    errors: dict[str, None] = {}

    async def send() -> Report | None:
        async with open_link(url, dancer or Path(file).stem) as link:
            with progress_bar("Dancing") as progress:
                return await play(link, recording, start, speed=speed, progress=progress, on_error=errors.setdefault)

    report = run(send())
    for error in list(errors)[:5]:
        warn(f"the server refused frames: {error}")
    outcome = report and f"Score {report.score:.0f} of 100, {share_danced(report)}."
    say(f"Sent {len(recording.motion)} frames. {outcome or 'No server reported on them.'}")
