"""`coach convert`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import click

from coach.cli.options import (
    FILE,
    check_overwrite,
    data_option,
    force_option,
    open_library,
    read_options,
    reading_options,
)
from coach.cli.output import progress_bar, say, warn

#: Writes a video to a path, and tells its progress.
Write = Callable[[Path, Callable[[float], None]], None]


@click.command("convert")
@click.argument("source", metavar="IN")
@click.argument("target", metavar="OUT", type=FILE)
@click.option(
    "--tolerance-mm", type=float, metavar="X", help="For .dance: how far a joint may move. Without it nothing is lost."
)
@click.option("--practice", is_flag=True, help="IN is a dance in the library, and OUT.mp4 its practice video.")
@click.option("--mirror/--no-mirror", default=None, help="For --practice: as in a mirror, which is the default.")
@click.option("--clean", is_flag=True, help="For a take's .mp4: no score, captions or marking.")
@force_option
@reading_options
@data_option
def command(
    source: str,
    target: Path,
    tolerance_mm: float | None,
    practice: bool,
    mirror: bool | None,
    clean: bool,
    force: bool,
    **reading: Any,
) -> None:
    """Write a video, a motion file or a take as .jsonl, .csv, .trc or the compact .dance.

    A recorded take can also be written as .mp4: teacher and dancer side by side, with the music and the cues.
    With --practice, a dance becomes a video that teaches it: each phrase slowly, then at speed, and joined up.
    """
    from coach.cli.sources import is_take, open_motion
    from coach.formats import WRITERS
    from coach.formats.archive import write_archive
    from coach.library.folder import replacing, storing
    from coach.motion.body import JOINTS

    kind = target.suffix.lower()[1:]
    is_export = kind == "mp4" and is_take(source) and not practice
    if mirror is not None and not practice:
        raise click.UsageError("--mirror and --no-mirror go with --practice")
    if clean and not is_export:
        raise click.UsageError("--clean is for a take that is written as .mp4")
    if practice:
        if kind != "mp4":
            raise click.UsageError(f"{target}: a practice video's name must end in .mp4")
        if read_options(reading).stretch:
            raise click.UsageError("a practice video is of the whole dance; trim that in its editor")
        write = _practice_video(source, mirrored=mirror is not False)
    elif is_export:
        from coach.library.exports.of_take import export_video

        write = partial(export_video, open_library(), source, stretch=read_options(reading).stretch, clean=clean)
    if practice or is_export:
        check_overwrite(target, force=force)
        write_video(target, write)
        say(f"Wrote {target}.")
        return
    if kind not in (*WRITERS, "dance"):
        raise click.UsageError(
            f"{target}: OUT must end in {', '.join(f'.{name}' for name in WRITERS)} or .dance; "
            "or for a take or with --practice, .mp4"
        )
    if tolerance_mm is not None and kind != "dance":
        raise click.UsageError("--tolerance-mm is for .dance files; the other formats are not compressed")
    if target.exists() and Path(source).exists() and target.samefile(source):
        raise click.UsageError(f"{target}: OUT is the same file as IN; give it another name")
    check_overwrite(target, force=force)
    recording = open_motion(source, read_options(reading))
    left_out = list(recording.ignored)
    if kind == "trc" or tolerance_mm:
        left_out += [joint for joint in recording.sources if joint not in JOINTS]
        left_out += ["the picture's coordinates"] * (recording.motion.picture is not None)
    if left_out:
        warn(f"{source}: {target.name} leaves out {', '.join(left_out):.300}")
    pieces = write_archive(recording, tolerance_mm or 0) if kind == "dance" else WRITERS[kind](recording)
    with storing(f"write {target.name}", target.parent), replacing(target) as scratch, scratch.open("wb") as file:
        file.writelines(pieces)
    within = f", every joint within {tolerance_mm:g} mm" if tolerance_mm else ""
    say(f"Wrote {target}: {len(recording.motion)} frames in {target.stat().st_size:,} bytes{within}.")


def _practice_video(handle: str, *, mirrored: bool) -> Write:
    from coach.library.exports.of_practice import write_practice_video

    library = open_library()
    if (manifest := library.dances.find(handle)) is None:
        raise click.ClickException(
            f"the library has no dance {handle!r:.130}; `coach references` lists them, and can add a file"
        )
    return partial(write_practice_video, library, manifest, mirrored=mirrored)


def write_video(target: Path, write: Write) -> None:
    """With a progress bar, and so that a failure leaves nothing."""
    from coach.library.folder import replacing, storing

    with storing(f"write {target.name}", target.parent), replacing(target) as scratch, progress_bar("Drawing") as tell:
        write(scratch, tell)
