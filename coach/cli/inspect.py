"""`coach inspect`."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from coach.cli.options import data_option, json_option, read_options, reading_options
from coach.cli.output import clock_time, say, table, warn, write_json

if TYPE_CHECKING:
    from coach.api.reading import Inspection
    from coach.api.tutorials import Stretch
    from coach.messages import Attention, Phrase
    from coach.music.beats import Beats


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
    from coach.formats import all_warnings, inspection_of
    from coach.media.files import is_sound, is_video
    from coach.music.beats import as_beat, beats_in, sound_in
    from coach.tutorial import beats_of_dance, find_stretches

    if is_sound(file):
        _about_sound(file, beats_in(sound_in(Path(file))), as_json)
        return
    recording = open_motion(file, read_options(reading))
    found, video = inspection_of(recording), is_video(file)
    found.warnings = all_warnings(recording, file)
    sound = sound_in(Path(file)) if video else None
    stretches = find_stretches(recording.dance, sound) if video else ()
    beats = beats_of_dance(stretches, sound)
    try:
        reference = learn(recording, file, as_beat(beats), stretches)
        phrases, attention = _taught(reference.phrases, stretches), reference.attention
    except CoachError as error:
        warn(str(error))
        found.warnings, phrases, attention = [*found.warnings, str(error)], [], []
    if as_json:
        unused = {"problem", "preview", "sensors", *(() if found.parts else ("parts", "doubtful"))}
        write_json(
            {name: value for name, value in asdict(found).items() if name not in unused}
            | {"phrases": phrases, "attention": attention}
            | (_counts(beats) | _contents(stretches) if video else {})
        )
        return
    _describe(file, found, phrases, attention)
    if len(stretches) > 1:
        say()
        table(["From", "To", "Shows"], ([clock_time(one.start), clock_time(one.end), _shows(one)] for one in stretches))
    if beats:
        say(_beat_words(beats))


def _taught(phrases: list["Phrase"], stretches: tuple["Stretch", ...]) -> list["Phrase"]:
    """As far as they are of the dance itself."""
    from msgspec.structs import replace

    from coach.library.phrasing import SHORTEST_PHRASE
    from coach.tutorial import danced

    spans = [(start - stretches[0].start, end - stretches[0].start) for start, end in danced(stretches)]
    cut = [replace(one, start=max(one.start, start), end=min(one.end, end)) for one in phrases for start, end in spans]
    return [one for one in cut if one.end - one.start >= SHORTEST_PHRASE] if len(stretches) > 1 and spans else phrases


def _contents(stretches: tuple["Stretch", ...]) -> dict[str, Any]:
    dancing: list[dict[str, float]] = []
    for one in (one for one in stretches if one.kind in ("dance", "showing")):
        start = dancing.pop()["start"] if dancing and dancing[-1]["end"] == one.start else one.start
        dancing.append({"start": start, "end": one.end})
    fields = ("start", "end", "of", "speed", "mirrored")
    return {
        "dancing": dancing,
        "showings": [{name: getattr(one, name) for name in fields} for one in stretches if one.of],
    }


def _shows(stretch: "Stretch") -> str:
    if stretch.of:
        start, end = map(clock_time, stretch.of)
        return f"{start} to {end} again, at {stretch.speed:.0%}{', mirrored' * stretch.mirrored}"
    return {"dance": "the dance", "showing": "other dancing", "talk": "no dancing", "empty": "nobody"}[stretch.kind]


def _counts(beats: "Beats | None") -> dict[str, Any]:
    from coach.music.beats import as_beat

    if not beats or not (beat := as_beat(beats)):
        return {"bpm": None, "beats": [], "ones": [], "bars": [], "metre": None, "doubt": None}
    bar = beats.metre or 4
    return {
        "bpm": beat.bpm,
        "beats": beat.times,
        "ones": beat.times[beats.one :: beat.counts],
        "bars": beat.times[beats.one % bar :: bar],
        "metre": beats.metre,
        "doubt": beat.doubt,
    }


def _beat_words(beats: "Beats") -> str:
    metre = {3: ", in three", 4: ", in four"}.get(beats.metre or 0, "")
    said = f"{beats.bpm:g} beats a minute{metre}, with a count of one at {clock_time(beats.times[beats.one])}."
    if not beats.sure:
        return f"I can't hear a steady beat in it. My best guess is {beats.bpm:g} beats a minute, and it is not used."
    if not beats.metre:
        return f"{said} I am unsure of the metre."
    return said if beats.sure_of_one else f"{said} I am unsure of the count of one."


def _about_sound(file: str, beats: "Beats | None", as_json: bool) -> None:
    from coach.errors import naming
    from coach.media.sound import read_sound

    with naming(file):
        silent = beats is None and read_sound(Path(file)) is None
    if as_json:
        write_json(_counts(beats))
    else:
        say(_beat_words(beats) if beats else "It is silent, or under a second long." if silent else "It has no beat.")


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
