"""`coach search`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from coach.cli.options import data_option, json_option, open_library, read_options, reading_options
from coach.cli.output import clock_time, progress_bar, table, warn, write_json

if TYPE_CHECKING:
    from coach.motion.motion import Floats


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

    motion = open_motion(query, read_options(reading))[0].dance
    clips = [(name, features) for name, features in (_in_folder(folder) if folder else _in_library()) if len(features)]
    if not clips:
        raise CoachError(
            f"{folder} has no motion files" if folder else "the library is empty; add a reference, or give --in DIR"
        )
    with naming(query):
        hits = Index([features for _, features in clips]).search(
            features_of(motion.mirrored() if mirror else motion), most=top, whole=whole
        )
    found = [(clips[hit.clip][0], round(hit.start, 3), round(hit.end, 3), round(hit.distance, 4)) for hit in hits]
    if as_json:
        write_json([dict(zip(("name", "start", "end", "distance"), row, strict=True)) for row in found])
    else:
        table(
            ["Name", "From", "To", "Apart"],
            ([n, clock_time(a), clock_time(b), f"{100 * d:.1f} cm"] for n, a, b, d in found),
        )


def _in_folder(folder: Path) -> list[tuple[str, "Floats"]]:
    from coach.errors import CoachError
    from coach.formats import READERS, read_recording
    from coach.media_files import VIDEO_SUFFIXES
    from coach.search.codes import features_of

    known = {*READERS, *VIDEO_SUFFIXES}
    paths = sorted(path for path in folder.rglob("[!.]*") if path.suffix.lower()[1:] in known and path.is_file())
    clips = []
    with progress_bar(f"Reading {folder}") as progress:
        for number, path in enumerate(paths):
            progress(number / len(paths))
            try:
                clips.append((path.relative_to(folder).as_posix(), features_of(read_recording(path).dance)))
            except CoachError as error:
                warn(f"not searched: {error}")
    return clips


def _in_library() -> list[tuple[str, "Floats"]]:
    references = open_library().references
    return [(manifest.id, references.features(manifest)) for manifest in references.manifests()[0]]
