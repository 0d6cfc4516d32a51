"""`coach inspect`."""

from collections import Counter
from typing import TYPE_CHECKING, Any

import click

from coach.cli.options import data_option, json_option, read_options, reading_options
from coach.cli.output import clock_time, say, table, warn, write_json

if TYPE_CHECKING:
    from coach.api import Inspection
    from coach.messages import Attention, Phrase


@click.command("inspect")
@click.argument("file")
@json_option
@reading_options
@data_option
def command(file: str, as_json: bool, **reading: Any) -> None:
    """Show what coach understands of a motion file. The options override each conclusion."""
    from msgspec.structs import asdict

    from coach.cli.sources import learn, open_motion
    from coach.errors import CoachError
    from coach.formats import inspection_of

    recording = open_motion(file, read_options(reading))[0]
    found = inspection_of(recording)
    try:
        reference = learn(recording, file)
        phrases, attention = reference.phrases, reference.attention
    except CoachError as error:
        warn(str(error))
        found.warnings, phrases, attention = [*found.warnings, str(error)], [], []
    if as_json:
        unused = {"problem", "preview", "sensors", *(() if found.parts else ("parts", "doubtful"))}
        write_json(
            {name: value for name, value in asdict(found).items() if name not in unused}
            | {"phrases": phrases, "attention": attention}
        )
    else:
        _describe(file, found, phrases, attention)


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
