"""`coach score`."""

from typing import TYPE_CHECKING, Any

import click

from coach.cli.options import (
    data_option,
    json_option,
    open_library,
    practice_options,
    read_options,
    reading_options,
    teachers_options,
)
from coach.cli.output import VERDICTS, clock_time, say, share_danced, table, warn, write_json

if TYPE_CHECKING:
    from coach.messages import Fault, MusicPiece, Quality, Report


@click.command("score")
@click.argument("names", nargs=-1, required=True, metavar="REFERENCE TAKE...")
@practice_options
@json_option
@reading_options
@teachers_options
@data_option
def command(names: tuple[str, ...], settings: dict[str, Any], as_json: bool, **reading: Any) -> None:
    """Judge takes against a reference, as the live coach would.

    REFERENCE is a file or an id in the library. Each TAKE is a file or a recorded take's id. Given
    only takes' ids, each gets the report that it was given, against the reference as it was.
    The dancer's side is worked out. A video is lined up with the reference's music by its sound,
    unless --free is given.

    Options about files apply to the takes. For the reference, write --teacher-fps, --teacher-person and so on.
    """
    from dataclasses import replace
    from functools import cache
    from pathlib import Path

    import msgspec

    from coach.cli.pairs import Pairs, Teacher
    from coach.cli.sources import is_take, open_motion, start_of
    from coach.library.film_timing import lined_up, with_pieces
    from coach.library.hindsight import as_given
    from coach.media.files import is_video
    from coach.practice.scoring.scorer import METHOD
    from coach.practice.whole_take import practice_for, run_take

    own_references = all(map(is_take, names))
    if len(names) < 2 and not own_references:
        raise click.UsageError("give a REFERENCE and at least one TAKE, or the id of a recorded take")
    options = read_options(reading)
    pairs = Pairs(names[0], options, read_options(reading, teachers=True))
    as_it_was = cache(lambda manifest: Teacher(open_library().dances.open(manifest)))
    for name in names if own_references else names[1:]:
        if own_references:
            recording = open_motion(name, options)
            reference, music, _ = as_it_was(open_library().takes.read(name).dance)
        else:
            recording, (reference, music, _) = pairs.open(name, clocked=settings.get("mode") == "clock")
        pieces: list[MusicPiece] = []
        how = ""
        start = msgspec.structs.replace(start_of(name, recording), **settings)
        take = replace(recording, start=start)
        if is_video(name) and settings.get("mode") == "clock" and not music:
            how = "The dance has no music to line it up by, so the film is taken to start with the dance."
        elif is_video(name) and settings.get("mode") != "free":
            take, pieces, how = lined_up(take, Path(name), reference, music)
        if how and not pieces and as_json:
            warn(f"{name}: {how}")
        frames, report = run_take(practice_for(reference, take.start, take.motion.sensor), take.events())
        report = with_pieces(report, pieces)
        if own_references and start == recording.start and (given := open_library().takes.read(name).report):
            report = given
            if given.method != METHOD:
                frames = [as_given(feedback, given) for feedback in frames]
                warn(f"{name} was judged by an earlier method; name its reference too, to judge it by today's")
        if as_json:
            write_json(msgspec.to_builtins(report) | {"frames": frames})
        else:
            describe(name, report, next((frame.t for frame in frames if frame.t is not None), 0.0), how)


def describe(name: str, report: "Report", origin: float, how: str) -> None:
    """Write a report for a person. `origin` is the take's first stamp, and `how` says how a film was timed."""
    marks = {"shape": report.shape, "timing": report.timing, "reach": report.reach}
    parts = ", ".join(f"{part} {mark:.0f}" for part, mark in marks.items() if mark is not None)
    scored = f"score {report.score:.0f} of 100{f' ({parts})' if parts else ''}" if report.judged else "not judged"
    say(f"{name}: {scored}, {share_danced(report)}")
    if report.aside:
        say(f"{'Seated. ' if report.seated else ''}Not judged on: {', '.join(report.aside).replace('_', ' ')}.")
    if how:
        say(how)
    if report.judged and (quality := _beside_the_teacher(report.quality)):
        say(f"Beside the teacher: {quality}.")
    if report.mirrored:
        say("Judged as the teacher's mirror image.")
    if report.phrases:
        say()
        marked = (
            (p, [None if m is None else round(m) for m in (p.score, p.shape, p.timing, p.reach)])
            for p in report.phrases
        )
        table(
            ["Phrase", "From", "Score", "Shape", "Timing", "Reach", "Result"],
            ([p.name, clock_time(p.start), *m, VERDICTS[p.good]] for p, m in marked),
        )
    if report.faults:
        say()
        rows = (
            [clock_time(f.start - origin), f"{f.end - f.start:.1f} s", f.kind.replace("_", " "), _said(f)]
            for f in report.faults
        )
        table(["At", "For", "Fault", "Cue"], rows)
    if report.went_well:
        say(f"\n{' '.join(report.went_well)}")
    say("\nPractise next:" if report.practise else "\nNothing to mend in what was danced.")
    for number, advice in enumerate(report.practise, 1):
        say(f"  {number}. {advice.text}")
    say()


def _beside_the_teacher(quality: "Quality") -> str:
    names = ("energy", "sharpness", "depth", "travel", "pace")
    said = [f"{name} {share:.0%}" for name in names if (share := getattr(quality, name)) is not None]
    if quality.lag is not None:
        said.append(f"lag {1000 * quality.lag:.0f} ms")
    return ", ".join(said)


def _said(fault: "Fault") -> str:
    if fault.offset_ms is not None:
        return f"{fault.cue} ({abs(fault.offset_ms)} ms)"
    return fault.cue if fault.reach is None else f"{fault.cue} ({fault.reach:.0%} of the movement)"
