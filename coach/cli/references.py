"""`coach references`."""

import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click

from coach.cli.options import FILE, data_option, json_option, open_library, read_options, reading_options
from coach.cli.output import clock_time, printable, say, table, warn, write_json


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
    from coach.library.details import dance_summaries

    summaries = dance_summaries(open_library())
    for summary in summaries:
        if summary.problem:
            warn(f"{summary.problem}; `coach references remove {summary.id}` deletes it")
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
    from coach.cli.sources import for_browsers, open_dance
    from coach.errors import naming
    from coach.library.adding import draft_of, draft_of_video
    from coach.library.folder import scratch_folder, storing
    from coach.media.files import is_video
    from coach.reference.reference import check_danceable
    from coach.video import cache
    from coach.video.orientation import turned_point

    library = open_library()
    options = read_options(reading)
    recording = open_dance(file, options)
    with naming(file):  # before a video is converted, which is slow
        check_danceable(recording.dance)
    name = name or Path(file).stem
    with ExitStack() as stack:
        with storing("add the dance", library.folder):
            scratch = stack.enter_context(scratch_folder(library.folder))
        if is_video(file) and not music:
            turns = recording.quarter_turns
            clicks = tuple(Click(*turned_point(one.x, one.y, turns), one.t) for one in options.person_at)
            draft = draft_of_video(recording, name, for_browsers(Path(file), scratch, turns), clicks)
        else:
            draft = draft_of(recording, name, music and for_browsers(music, scratch), offset)
        manifest = library.add_dance(draft)
    if is_video(file):  # the library now has all that is needed, and deleting the dance must leave nothing behind
        cache.forget(Path(file))
    say(f"Added {manifest.name} ({clock_time(manifest.window.length)}) with the id {manifest.slug}")


@command.command("remove")
@click.argument("reference_id", metavar="ID")
@click.option("--yes", is_flag=True, help="Do not ask first.")
@data_option
def remove(reference_id: str, yes: bool) -> None:
    """Delete a dance, and everyone's lessons in it. Takes that were danced against it still open."""
    library = open_library()
    dance_id = library.dances.id_of(reference_id)
    learners = ", ".join(library.learners_of(dance_id)) if dance_id else ""
    if learners and not yes and sys.stdin.isatty():
        click.confirm(printable(f"The lessons of {learners} go with it. Delete {reference_id}?"), abort=True)
    library.remove_dance(reference_id)
    say(f"Removed {reference_id}, with the lessons of {learners}" if learners else f"Removed {reference_id}")
