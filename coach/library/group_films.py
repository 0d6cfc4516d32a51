"""Judging a group's film and keeping it: when it is added, and again when the user says more about it."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace as changed
from pathlib import Path
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from coach.api.groups import GroupEdit, Marked, Span
from coach.api.takes import Ability
from coach.errors import CoachError, ConflictError, FormatError
from coach.formats.capture import Recording
from coach.formats.video_import import VideoImport
from coach.group import Entrant, Examined, SetDance, examine
from coach.group.onlookers import onlookers_among
from coach.group.standards import without
from coach.group.view import mean_x
from coach.library.film_timing import Music, lined_up, on_the_clock, without_stretches
from coach.library.group_takes import keep_takes
from coach.library.groups import Appearance, GroupFilm, Member
from coach.library.library import Library
from coach.library.manifests import Manifest
from coach.library.media import describe_media
from coach.library.motions import digest_of, pack
from coach.library.records import write_record
from coach.messages import Level, MusicPiece, Start
from coach.motion.motion import Motion
from coach.protocol.names import checked_name
from coach.reference.reference import Reference
from coach.video import looks
from coach.video.track import Track
from coach.words import say


class Followed(NamedTuple):
    """Everyone in a film from the left, judged but not yet kept."""

    members: list[Member]
    motions: list[Motion]
    pieces: list[MusicPiece]
    #: How it was lined up with its dance, if it has one.
    how: str
    examined: Examined


def judge_tracks(
    video: VideoImport,
    tracks: Sequence[Track],
    level: Level,
    dance: tuple[Reference, Music | None] | None,
    *,
    chosen: bool = False,
) -> Followed:
    """Against a `dance` and its music, if there is one. Onlookers are dismissed, unless the user has `chosen` them."""
    if len(tracks) < (1 if dance else 2):
        raise FormatError(say("error.not_a_group" if tracks else "error.no_dancer"))
    people = sorted(((video.motion(track), track) for track in tracks), key=lambda one: mean_x(one[0]))
    motions = [motion for motion, _ in people]
    sizes = [float(np.nanmedian(track.regions[:, 2])) for _, track in people]
    onlookers = [False] * len(motions) if chosen else onlookers_among(motions)
    members = []
    for index, (motion, track) in enumerate(people):
        clothes = looks.median(track.looks[track.seen][:, looks.CLOTHES]).ravel().round(1).tolist()
        known = tuple(colour if np.isfinite(colour) else None for colour in clothes)
        appearance = Appearance(known, round(mean_x(motion), 3), sizes[index] / max(sizes))
        members.append(
            Member(number=index + 1, motion=digest_of(motion), appearance=appearance, dismissed=onlookers[index])
        )
    pieces: list[MusicPiece] = []
    how, set_dance = "", None
    if dance:
        reference, music = dance
        clearest = max(range(len(people)), key=lambda index: sizes[index] * people[index][1].seen.sum())
        take = Recording(motions[clearest], Start(level=level, either_side=True, filmed=True))
        _, pieces, how = lined_up(take, video.video.path, reference, music)
        set_dance = _set_dance(reference, pieces, music.start if music else 0.0)
    entrants = [Entrant(one.number, motion) for one, motion in zip(members, motions, strict=True) if not one.dismissed]
    return Followed(members, motions, pieces, how, examine(entrants, Marked(), level, set_dance))


def _set_dance(reference: Reference, pieces: Sequence[MusicPiece], dance_starts: float) -> SetDance:
    def as_take(motion: Motion, start: Start, left_out: Sequence[Span]) -> Recording:
        take = Recording(motion, replace(start, either_side=True, sensor="camera", aspect=motion.aspect))
        if played := without_stretches(pieces, left_out):
            return on_the_clock(take, played, dance_starts)
        return changed(take, motion=without(motion, left_out), start=replace(take.start, mode="free"))

    return SetDance(reference, as_take)


class NewGroupFilm(NamedTuple):
    """What is known of a group's film before anyone has been followed."""

    id: str
    name: str
    #: A file of it that browsers play.
    film: Path
    duration: float
    level: Level
    dance: Manifest | None


def keep_group(library: Library, new: NewGroupFilm, followed: Followed, *, until: float | None = None) -> GroupFilm:
    """In place of any with its id. One that has only been followed `until` some time gets no takes yet."""
    library.create()
    earlier = library.groups.sound(new.id)
    now = earlier.added if earlier else round(time.time(), 3)
    group = GroupFilm(
        name=checked_name(new.name, "group"),
        added=now,
        filmed=now,
        film=describe_media(new.film, 0.0),
        duration=round(new.duration, 3),
        followed=round(new.duration if until is None else until, 1),
        level=new.level,
        dance=new.dance,
        pieces=tuple(followed.pieces),
        members=tuple(followed.members),
        findings=followed.examined.findings,
    )
    files: dict[str, Path | bytes] = {digest_of(motion): pack(motion) for motion in followed.motions}
    if not library.dances.file_path(group.film.file).exists() or not earlier:
        files[group.film.file] = new.film
    with library.dances.keeping(files, "keep the group's film"):
        if new.dance:
            library.dances.motions.check_present(new.dance.tracking.motion)
        write_record(library.groups.path(new.id), group)
    library.deletions.withdraw(new.id)
    if until is None:
        group = _replace(library, new.id, group, replace(group, followed=None), followed.examined.takes)
    library.sweep()
    return group


def edit_group(library: Library, group_id: str, edit: GroupEdit) -> None:
    """It is judged again if the change bears on that."""
    before = library.groups.read(group_id)
    if before.followed is not None:
        raise ConflictError(say("error.group_unfinished"))
    group = _edited(library, before, edit)
    takes = None
    if (_abilities(library, group), group.marked) != (_abilities(library, before), before.marked):
        findings, takes = _judge_again(library, group)
        group = replace(group, findings=findings)
    _replace(library, group_id, before, group, takes)


def _edited(library: Library, group: GroupFilm, edit: GroupEdit) -> GroupFilm:
    members = {member.number: member for member in group.members}
    for number in {*edit.names, *edit.dismissed} - members.keys():
        raise CoachError(say("error.no_such_member", number=number))
    marked = edit.marked or group.marked
    if not all(
        0 <= start < end and start < group.duration for start, end in (*marked.not_in_unison, *marked.in_unison)
    ):
        raise CoachError(say("error.stretch_outside"))
    name = group.name if edit.name is None else checked_name(edit.name, "group")
    given = {number: checked_name(one, "dancer") if one.strip() else None for number, one in edit.names.items()}
    roster = library.dancers.roster()
    for number, dismissed in edit.dismissed.items():
        if dismissed and not members[number].name_in(roster):
            given.setdefault(number, None)  # they need no stand-in
    names = [*filter(None, given.values())]
    names += [roster.person(one.dancer).name for one in group.members if one.dancer and one.number not in given]
    for twice in (one for one in names if names.count(one) > 1):
        raise CoachError(say("error.named_twice", name=twice))
    for number, dancer in given.items():
        members[number] = replace(members[number], dancer=dancer and library.dancers.meet(dancer), stand_in=None)
    for number, dismissed in edit.dismissed.items():
        members[number] = replace(members[number], dismissed=dismissed)
    filmed = group.filmed if edit.filmed is None else edit.filmed
    return replace(group, name=name, filmed=filmed, marked=marked, members=tuple(members.values()))


def _abilities(library: Library, group: GroupFilm) -> dict[int, Ability]:
    """Of those who are judged, by their numbers."""
    roster = library.dancers.roster()
    return {
        member.number: roster.person(member.dancer).ability if member.dancer else Ability()
        for member in group.members
        if not member.dismissed
    }


def _judge_again(library: Library, group: GroupFilm) -> Examined:
    abilities = _abilities(library, group)
    entrants = [
        Entrant(member.number, library.dances.motions.load(member.motion), abilities[member.number])
        for member in group.members
        if member.number in abilities
    ]
    dance = None
    if group.dance:
        dance = _set_dance(library.dances.open(group.dance), group.pieces, group.dance.media_start)
    return examine(entrants, group.marked, group.level, dance)


def _replace(
    library: Library, group_id: str, before: GroupFilm, group: GroupFilm, takes: Mapping[int, Recording] | None
) -> GroupFilm:
    """Write `group`, unless the record is no longer as it was `before`."""

    def write(members: tuple[Member, ...]) -> GroupFilm:
        def if_unchanged(stored: GroupFilm) -> GroupFilm:
            if stored != before:
                raise ConflictError(say("error.group_changed"))
            return replace(group, members=members)

        return library.groups.change(group_id, if_unchanged)

    return keep_takes(library, group_id, before, group, takes or {}, write)
