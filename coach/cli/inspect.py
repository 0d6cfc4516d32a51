"""`coach inspect`."""

import click

from coach.cli.options import data_option, json_option
from coach.cli.output import clock_time, say, table, write_json


@click.command("inspect")
@click.argument("file")
@json_option
@data_option
def command(file: str, as_json: bool) -> None:
    """Show what coach understands of a motion file."""
    from collections import Counter

    from coach.cli.sources import learn, open_motion
    from coach.errors import CoachError
    from coach.motion.body import JOINTS
    from coach.motion.resample import in_order

    recording = open_motion(file)[0]
    motion = recording.motion
    try:
        reference, problem = learn(recording, file), None
    except CoachError as error:
        reference, problem = None, str(error)
    phrases, attention = (reference.phrases, reference.attention) if reference else ([], [])
    facts = {
        "format": recording.format,
        "frames": len(motion),
        "fps": round(motion.fps, 3),
        "seconds": round(float(in_order(motion).times.max(initial=0)), 3),
        "sensor": motion.sensor,
        "units": recording.units,
        "up": recording.up,
    }
    missing = [joint for joint in JOINTS if joint not in recording.sources]
    if as_json:
        warnings = [*recording.warnings, *filter(None, [problem])]
        found = {"joints": recording.sources, "missing": missing, "warnings": warnings}
        write_json(facts | found | {"phrases": phrases, "attention": attention})
        return
    table(["File", file], ([name.capitalize(), value] for name, value in facts.items()))
    say()
    table(["Joint", "In the file"], ([joint, recording.sources.get(joint, "not found")] for joint in JOINTS))
    say()
    if problem:
        say(problem)
        return
    leaders = [Counter(a.joint for a in attention if p.start <= a.peak < p.end).most_common(3) for p in phrases]
    rows = ([p.name, clock_time(p.start), clock_time(p.end), ", ".join(j for j, _ in led)] for p, led in zip(phrases, leaders, strict=True))
    table(["Phrase", "From", "To", "Led by"], rows)
    say(f"\n{len(attention)} attention points; --json lists them.")
