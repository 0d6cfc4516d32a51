"""`coach group`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from coach.cli.options import (
    FILE,
    check_overwrite,
    data_option,
    force_option,
    json_option,
    level_option,
    open_library,
    people_option,
    read_options,
    teachers_options,
)
from coach.cli.output import clock_time, progress_bar, say, table, warn, write_json

if TYPE_CHECKING:
    from coach.api.groups import Findings
    from coach.api.reading import Click
    from coach.library.exports.of_group import MarkedFilm
    from coach.messages import Level


@click.command("group")
@click.argument("video", type=FILE)
@click.option("--reference", metavar="DANCE", help="Hold each against this file or dance, and not against the group.")
@people_option
@level_option
@click.option("--name", help="The group's name. Films with one name are compared on the Progress page.")
@click.option(
    "--keep/--no-keep", default=None, help="Keep it in the library. The default if DANCE is there, or with --name."
)
@click.option("-o", "--out", type=FILE, help="Also write the marked film, as .mp4.")
@force_option
@json_option
@teachers_options
@data_option
def command(
    video: Path,
    reference: str | None,
    people: "tuple[Click, ...]",
    level: "Level | None",
    name: str | None,
    keep: bool | None,
    out: Path | None,
    force: bool,
    as_json: bool,
    **reading: Any,
) -> None:
    """Judge everyone in a film of a group: how together they are, who is off, and the moments to clean.

    Each is held against the group's middle, or with --reference against a dance. A dance in the library gives each a
    take of their own. Name the people on the Groups page.
    """
    from coach.cli.convert import write_video
    from coach.library.exports.of_group import write_marked_film

    if out and out.suffix.lower() != ".mp4":
        raise click.UsageError(f"{out}: the marked film's name must end in .mp4")
    if out and out.exists() and video.exists() and out.samefile(video):
        raise click.UsageError(f"{out}: that is the film itself; give the marked one another name")
    if out:
        check_overwrite(out, force=force)
    film = _judge(video, reference, people, level or "normal", name, keep, reading)
    if out:
        write_video(out, lambda target, progress: write_marked_film(film, target, progress))
    if as_json:
        write_json(_as_json(film))
        return
    _describe(film)
    if out:
        say(f"Wrote {out}.")


def _judge(
    path: Path,
    reference: str | None,
    clicks: "tuple[Click, ...]",
    level: "Level",
    name: str | None,
    keep: bool | None,
    reading: dict[str, Any],
) -> "MarkedFilm":
    from coach.cli.pairs import in_library, open_teacher
    from coach.cli.sources import for_browsers
    from coach.errors import naming
    from coach.formats.video_import import VideoImport
    from coach.library.adding import derived_id
    from coach.library.exports.of_group import MarkedFilm, marked_film
    from coach.library.group_films import NewGroupFilm, judge_tracks, keep_group
    from coach.library.playing import folder_in_cache
    from coach.media.files import is_video, opened
    from coach.protocol.names import checked_name
    from coach.video import cache

    if not is_video(path):
        raise click.UsageError(f"{path}: a group is followed in a video, such as .mp4 or .mov")
    with naming(path), opened(path):
        pass  # so that a file that is missing or damaged is named before anything else is done
    manifest = in_library(reference, None) if reference else None
    keep = (manifest is not None or name is not None) if keep is None else keep
    if keep and reference and not manifest:
        raise click.UsageError("a film is kept only with a dance that is in the library; `coach references add` it")
    name = checked_name(path.stem[:100] if name is None else name, "group")
    group_id = derived_id("group", cache.fingerprint(path), manifest, clicks, level, name)
    # The same command again finds the film that it kept, with whatever has been said of it since.
    if keep and (kept := open_library().groups.sound(group_id)) and kept.followed is None:
        return marked_film(open_library(), group_id)
    teacher = open_teacher(reference, read_options(reading, teachers=True)) if reference else None
    with naming(path), progress_bar(f"Following everyone in {path.name}") as progress:
        video = VideoImport(path, cache.default_folder(), lambda _, share: progress(share))
        dance = teacher and (teacher.reference, teacher.music)
        followed = judge_tracks(video, video.everyone(clicks), level, dance, chosen=bool(clicks))
    for warning in video.warnings:
        warn(f"{path}: {warning}")
    if followed.how and not followed.pieces:
        warn(f"{path}: {followed.how}")
    for member in followed.members:
        if member.dismissed:
            warn(f"{path}: someone at the back, at {member.appearance.x:.2f} of its width, is taken for an onlooker")
    if not keep:
        motions = {member.number: motion for member, motion in zip(followed.members, followed.motions, strict=True)}
        return MarkedFilm(video.video, name, followed.examined.findings, motions, {})
    film = for_browsers(path, folder_in_cache(), video.video.quarter_turns, untagged=manifest is not None)
    keep_group(open_library(), NewGroupFilm(group_id, name, film, video.video.duration, level, manifest), followed)
    return marked_film(open_library(), group_id)


def _as_json(film: "MarkedFilm") -> dict[str, Any]:
    """A moment's dancer is an index into `dancers`."""
    import msgspec

    findings: dict[str, Any] = msgspec.to_builtins(film.findings)
    numbers = [dancer.number for dancer in film.findings.dancers]
    for dancer in findings["dancers"]:
        dancer["name"] = film.names.get(dancer["number"])
    for moment in findings["moments"]:
        moment["dancer"] = numbers.index(moment["dancer"])
    return findings


def _describe(film: "MarkedFilm") -> None:
    findings: Findings = film.findings

    def called(number: int) -> str:
        return film.names.get(number, f"Dancer {number}")

    together = "could not be judged" if findings.together is None else f"{findings.together:.0f} of 100"
    say(f"{film.name}: together {together}\n")
    rows = (
        [
            called(one.number),
            f"{one.x:.2f}",
            f"{one.seen:.0%}",
            None if one.lag is None else f"{10 * round(100 * one.lag):+} ms",
            None if one.score is None else round(one.score),
            one.rank,
            "Not seen well enough to rank." if one.rank is None else next((tip.text for tip in one.tips), ""),
        ]
        for one in findings.dancers
    )
    table(["From the left", "At", "Seen", "Behind", "Score", "Rank", "Practise"], rows)
    for stretch in findings.choreographed:
        say(f"Not in unison from {clock_time(stretch.start)} to {clock_time(stretch.end)}: {stretch.kind}.")
    if findings.moments:
        say("\nTo clean:")
    for number, moment in enumerate(findings.moments, 1):
        when = f"{clock_time(moment.start)} to {clock_time(moment.end)}"
        say(f"  {number}. {when}, {called(moment.dancer)}: {moment.text}")
