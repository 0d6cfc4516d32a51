"""`coach inspect`."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from coach.cli.options import data_option, json_option, read_options, reading_options
from coach.cli.output import clock_time, say, table, warn, write_json

if TYPE_CHECKING:
    from coach.api import Inspection
    from coach.messages import Attention, Beat, Phrase


@click.command("inspect")
@click.argument("file")
@json_option
@reading_options
@data_option
def command(file: str, as_json: bool, **reading: Any) -> None:
    """Show what coach understands of a motion file, a video or music. The options override each conclusion."""
    from msgspec.structs import asdict

    from coach.cli.sources import learn, open_motion
    from coach.errors import CoachError
    from coach.formats import inspection_of
    from coach.media_files import is_sound, is_video
    from coach.music.beats import beat_in
    from coach.reference.counts import shifted

    beat = beat_in(Path(file)) if is_sound(file) or is_video(file) else None
    counts = _counts(beat) if is_sound(file) or is_video(file) else {}
    if is_sound(file):
        _about_sound(file, beat, counts, as_json)
        return
    recording = open_motion(file, read_options(reading))[0]
    found = inspection_of(recording)
    try:
        reference = learn(recording, file, beat and shifted(beat, -float(recording.motion.times[0])))
        phrases, attention = reference.phrases, reference.attention
    except CoachError as error:
        warn(str(error))
        found.warnings, phrases, attention = [*found.warnings, str(error)], [], []
    if as_json:
        unused = {"problem", "preview", "sensors", *(() if found.parts else ("parts", "doubtful"))}
        write_json(
            {name: value for name, value in asdict(found).items() if name not in unused}
            | {"phrases": phrases, "attention": attention}
            | counts
        )
    else:
        _describe(file, found, phrases, attention)
        if beat:
            say(_beat_words(beat))


def _counts(beat: "Beat | None") -> dict[str, Any]:
    if beat is None:
        return {"bpm": None, "beats": [], "ones": [], "bars": [], "doubt": None}
    one, times = beat.times.index(beat.first), beat.times
    return {"bpm": beat.bpm, "beats": times, "ones": times[one::8], "bars": times[one % 4 :: 4], "doubt": beat.doubt}


def _beat_words(beat: "Beat") -> str:
    doubt = {None: "", "beat": " I am unsure of the beat.", "one": " I am unsure of the count of one."}[beat.doubt]
    return f"{beat.bpm:g} beats a minute, with a count of one at {clock_time(beat.first)}.{doubt}"


def _about_sound(file: str, beat: "Beat | None", counts: dict[str, Any], as_json: bool) -> None:
    from coach.errors import naming
    from coach.music.sound import read_sound

    with naming(file):
        silent = beat is None and read_sound(Path(file)) is None
    if as_json:
        write_json(counts)
    else:
        say(_beat_words(beat) if beat else "It is silent, or under a second long." if silent else "It has no beat.")


def _describe(file: str, found: "Inspection", phrases: list["Phrase"], attention: list["Attention"]) -> None:
    facts = {
        "Format": found.format,
        "Frames": f"{found.frames} at {found.fps:g} a second ({clock_time(found.seconds)})",
        "Sensor": found.sensor,
        "Units": found.units,
        "Axes": f"{found.up} up, {found.handedness}-handed",
        "Calibration pose": found.calibration and f"the first {found.calibration} of the frames",
        "People": ", ".join(found.people),
        "Not found": ", ".join(found.missing),
    }
    table(["File", file], ([name, value] for name, value in facts.items() if value))
    say()
    if found.parts:
        table(
            ["Sensor", "Part", ""],
            ([name, part, "doubtful" * (name in found.doubtful)] for name, part in found.parts.items()),
        )
    else:
        table(["Joint", "From"], found.joints.items())
    if phrases:
        leaders = [Counter(a.joint for a in attention if p.start <= a.peak < p.end).most_common(3) for p in phrases]
        say()
        table(
            ["Phrase", "From", "To", "Led by"],
            (
                [p.name, clock_time(p.start), clock_time(p.end), ", ".join(dict(led))]
                for p, led in zip(phrases, leaders, strict=True)
            ),
        )
        say(f"\n{len(attention)} attention points; --json lists them.")
