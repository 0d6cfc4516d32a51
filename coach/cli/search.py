"""`coach search`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from coach.cli.options import data_option, json_option, open_library, read_options, reading_options
from coach.cli.output import clock_time, progress_bar, table, warn, write_json

if TYPE_CHECKING:
    from coach.motion.motion import Motion


@click.command("search")
@click.argument("query")
@click.option(
    "--in",
    "folder",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="A folder of motion files and videos. Default: the library.",
)
@click.option("--top", type=click.IntRange(1, 1000), default=10, show_default=True, help="How many matches to list.")
@click.option("--whole", is_flag=True, help="Compare with whole clips, and not with stretches of them.")
@click.option("--mirror", is_flag=True, help="Look for the mirror image.")
@json_option
@reading_options
@data_option
def command(
    query: str, folder: Path | None, top: int, whole: bool, mirror: bool, as_json: bool, **reading: Any
) -> None:
    """Find where a movement occurs. QUERY is a file or a take's id; --from and --to pick a part of it."""
    from coach.cli.sources import open_motion
    from coach.errors import CoachError, naming
    from coach.search.codes import features_of
    from coach.search.index import Index
    from coach.search.moves import Clip, Moves

    move = open_motion(query, read_options(reading)).dance
    motions = {name: motion for name, motion in (_in_folder(folder) if folder else _in_library()) if len(motion)}
    if not motions:
        raise CoachError(
            f"{folder} has no motion files" if folder else "the library is empty; add a reference, or give --in DIR"
        )
    # Through a camera, distances between body parts are too unsure to rank by.
    filmed = not whole and any(motion.sensor == "camera" for motion in (move, *motions.values()))
    with naming(query):
        if filmed:
            matches = Moves(list(map(Clip.of, motions.values()))).find(move, top, [mirror])
            hits = [(match.clip, match.start, match.end, 1 - match.likeness) for match in matches]
        else:
            index = Index(list(map(features_of, motions.values())))
            hits = list(index.search(features_of(move.mirrored() if mirror else move), most=top, whole=whole))
    names = list(motions)
    found = [(names[clip], round(start, 3), round(end, 3), round(apart, 4)) for clip, start, end, apart in hits]
    if as_json:
        write_json([dict(zip(("name", "start", "end", "distance"), row, strict=True)) for row in found])
        return
    rows = (
        [name, clock_time(start), clock_time(end), f"{1 - apart:.0%}" if filmed else f"{100 * apart:.1f} cm"]
        for name, start, end, apart in found
    )
    table(["Name", "From", "To", "Alike" if filmed else "Apart"], rows)


def _in_folder(folder: Path) -> list[tuple[str, "Motion"]]:
    from coach.errors import CoachError, naming
    from coach.formats import READERS, read_recording
    from coach.media.files import VIDEO_SUFFIXES
    from coach.motion.resample import check_length

    known = {*READERS, *VIDEO_SUFFIXES}
    paths = sorted(path for path in folder.rglob("[!.]*") if path.suffix.lower()[1:] in known and path.is_file())
    clips = []
    with progress_bar(f"Reading {folder}") as progress:
        for number, path in enumerate(paths):
            progress(number / len(paths))
            try:
                motion = read_recording(path).dance
                with naming(path):
                    check_length(motion)
                clips.append((path.relative_to(folder).as_posix(), motion))
            except CoachError as error:
                warn(f"not searched: {error}")
    return clips


def _in_library() -> list[tuple[str, "Motion"]]:
    from coach.errors import CoachError
    from coach.library.manifests import trimmed

    dances = open_library().dances
    motions = []
    for manifest in dances.listing().manifests:
        try:
            motions.append((manifest.slug, trimmed(manifest, dances.motions.load(manifest.tracking.motion))))
        except CoachError as error:
            warn(f"not searched: {manifest.slug}: {error}")
    return motions
