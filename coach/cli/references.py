"""`coach references`."""

from pathlib import Path
from typing import Any

import click

from coach.cli.options import FILE, data_option, json_option, open_library, read_options, reading_options
from coach.cli.output import clock_time, say, table, warn, write_json


@click.group("references", invoke_without_command=True)
@json_option
@data_option
@click.pass_context
def command(context: click.Context, as_json: bool) -> None:
    """List, add and remove the dances in the library."""
    if context.invoked_subcommand is None:
        context.invoke(list_references, as_json=as_json)


@command.command("list")
@json_option
@data_option
def list_references(as_json: bool) -> None:
    """List the library's references."""
    summaries = open_library().references.summaries()
    for summary in summaries:
        if summary.problem:
            warn(summary.problem)
    readable = [summary for summary in summaries if not summary.problem]
    if as_json:
        write_json(readable)
    elif readable:
        table(
            ["Id", "Name", "Length", "With"],
            ([s.id, s.name, clock_time(s.duration), s.media and s.media.kind] for s in readable),
        )
    else:
        say("The library is empty. Add a dance with `coach references add FILE`, or in the Dances page.")


@command.command("add")
@click.argument("file")
@click.option("--name", help="Default: the file's name.")
@click.option("--music", type=FILE, help="Music or a video to play with it.")
@click.option(
    "--offset", type=click.FloatRange(-1e6, 1e6), default=0.0, help="Seconds into the music at which the motion starts."
)
@reading_options
@data_option
def add(file: str, name: str | None, music: Path | None, offset: float, **reading: Any) -> None:
    """Add a video, a motion file or a recorded take. A copy of a video is kept in the library."""
    from coach.api.reading import Click
    from coach.cli.sources import for_browsers, open_motion
    from coach.errors import naming
    from coach.media.files import is_video
    from coach.reference.reference import check_danceable
    from coach.video import cache
    from coach.video.orientation import turned_point

    references, options = open_library().references, read_options(reading)
    recording = open_motion(file, options, teacher=True)[0]
    with naming(file):  # before a video is converted, which is slow
        check_danceable(recording.dance)
    name, videos = name or Path(file).stem, [Path(path) for path in (file, music) if path and is_video(path)]
    if tracked := is_video(file) and not music:
        music, offset = for_browsers(Path(file), recording.quarter_turns), float(recording.motion.times[0])
    elif music and is_video(music):
        music = for_browsers(music)
    chosen = options.person_at if tracked else ()
    clicks = tuple(Click(*turned_point(one.x, one.y, recording.quarter_turns), one.t) for one in chosen)
    manifest = references.add(recording, name, media=music, offset=offset, tracked=tracked, clicks=clicks)
    for video in videos:  # the library now has all that is needed, and deleting the dance must leave nothing behind
        cache.forget(video)
    say(f"Added {manifest.name} ({clock_time(manifest.length)}) with the id {manifest.id}")


@command.command("remove")
@click.argument("reference_id", metavar="ID")
@data_option
def remove(reference_id: str) -> None:
    """Delete a reference. Takes that were danced against it still open."""
    open_library().remove_reference(reference_id)
    say(f"Removed {reference_id}")
