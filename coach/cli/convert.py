"""`coach convert`."""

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


@click.command("convert")
@click.argument("source", metavar="IN")
@click.argument("target", metavar="OUT", type=FILE)
@click.option(
    "--tolerance-mm", type=float, metavar="X", help="For .dance: how far a joint may move. Without it nothing is lost."
)
@force_option
@reading_options
@data_option
def command(source: str, target: Path, tolerance_mm: float | None, force: bool, **reading: Any) -> None:
    """Write a video, a motion file or a take as .jsonl, .csv, .trc or the compact .dance.

    A recorded take can also be written as .mp4: teacher and dancer side by side, with the music and the cues.
    """
    from coach.cli.sources import is_take, open_motion
    from coach.formats import WRITERS
    from coach.formats.archive import write_archive
    from coach.library.folder import replacing, storing
    from coach.motion.body import JOINTS

    kind = target.suffix.lower()[1:]
    if kind == "mp4" and is_take(source):
        check_overwrite(target, force=force)
        _export(source, target, read_options(reading).stretch)
        return
    if kind not in (*WRITERS, "dance"):
        raise click.UsageError(
            f"{target}: OUT must end in {', '.join(f'.{name}' for name in WRITERS)} or .dance; or for a take, .mp4"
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


def _export(take_id: str, target: Path, stretch: tuple[float, float] | None) -> None:
    from coach.library.export import export_video
    from coach.library.folder import replacing, storing

    with storing(f"write {target.name}", target.parent), replacing(target) as scratch, progress_bar("Drawing") as tell:
        export_video(open_library(), take_id, scratch, tell, stretch=stretch)
    say(f"Wrote {target}.")
