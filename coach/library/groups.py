"""Groups' films. Each has one record, which names its video, everyone's motion, and what was found."""

import re
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from msgspec import Meta, Struct
from msgspec.structs import replace

from coach.api.groups import Findings, Marked, Share, ranked
from coach.errors import CoachError, NotFoundError, naming
from coach.library.dancers import Roster
from coach.library.folder import locked
from coach.library.manifests import Manifest, StoredMedia, check
from coach.library.records import ID_PATTERN, Id, Index, delete_record, read_record, unless_damaged, write_record
from coach.library.takes import ID_PATTERN as TAKE_PATTERN
from coach.library.takes import LATEST_START
from coach.messages import Level, MusicPiece, Seconds
from coach.words import say

VERSION = 1

_ID = re.compile(ID_PATTERN)
_Date = Annotated[float, Meta(ge=0, le=LATEST_START)]


class Appearance(Struct, frozen=True):
    """What someone may be known by in the next film. It is nothing of their face or their body."""

    #: The colours of their clothes, as `video/looks.py` has them. Null is one that was never seen.
    clothes: Annotated[tuple[float | None, ...], Meta(min_length=15, max_length=15)]
    x: Share
    #: Their size in the picture as a share of the largest person's, which says how far back they stand.
    size: Annotated[float, Meta(gt=0, le=1)]


class Member(Struct, frozen=True, kw_only=True):
    """Someone in a film."""

    #: From 1, from the left.
    number: int
    motion: Id
    appearance: Appearance
    #: They are no part of the group, and are not judged.
    dismissed: bool = False
    dancer: Id | None = None
    #: A take must be someone's. So until they are named they are a dancer of this name, who has nothing else.
    stand_in: str | None = None
    take: Annotated[str, Meta(pattern=rf"^{TAKE_PATTERN}\Z")] | None = None

    def name_in(self, roster: Roster) -> str | None:
        """None until they have been named: in the film, or by renaming their stand-in."""
        name = self.dancer and roster.person(self.dancer).name
        return None if name == self.stand_in else name


class GroupFilm(Struct, frozen=True, kw_only=True):
    """One record in the `groups` folder."""

    version: int = VERSION
    name: str
    #: Seconds since 1970: when it was added, and when the user says that it was made.
    added: _Date
    filmed: _Date
    film: StoredMedia
    duration: Seconds
    #: While it is being tracked, the seconds of it that have been.
    followed: Seconds | None = None
    level: Level = "normal"
    #: The dance that they are held against, as it then was; and where its music is in the film, if it can be heard.
    dance: Manifest | None = None
    pieces: tuple[MusicPiece, ...] = ()
    members: tuple[Member, ...]
    marked: Marked = Marked()
    findings: Findings

    @property
    def files(self) -> list[str]:
        """The motions and media that it keeps from being deleted."""
        return [self.film.file, *(member.motion for member in self.members), *(self.dance.files if self.dance else ())]

    def with_members(self, members: Collection[Member], findings: Findings | None = None) -> "GroupFilm":
        """With the results of these alone, from its own or from other `findings`. The group's own marks stay."""
        findings = findings or self.findings
        numbers = {member.number for member in members}
        placings = ranked(placing for placing in findings.dancers if placing.number in numbers)
        moments = [moment for moment in findings.moments if moment.dancer in numbers]
        ordered = tuple(sorted(members, key=lambda member: member.number))
        return replace(self, members=ordered, findings=replace(findings, dancers=placings, moments=moments))


class Groups:
    """The `groups` folder."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._index = Index(folder / "groups", _ID.fullmatch, self._read_if_sound)

    def path(self, group_id: str) -> Path:
        """Where a film's record is kept."""
        if not _ID.fullmatch(group_id):
            raise NotFoundError(say("error.no_group"))
        return self._folder / "groups" / f"{group_id}.json"

    def read(self, group_id: str) -> GroupFilm:
        """It raises if the record is missing or damaged."""
        if (group := read_record(self.path(group_id), GroupFilm, VERSION)) is None:
            raise NotFoundError(say("error.no_group"))
        if group.dance:
            with naming(self.path(group_id)):
                check(group.dance)
        return group

    def sound(self, group_id: str) -> GroupFilm | None:
        """None if it is missing or damaged. One that a newer coach wrote raises."""
        return unless_damaged(lambda: self.read(group_id))

    def _read_if_sound(self, group_id: str) -> GroupFilm | None:
        with suppress(CoachError):
            return self.read(group_id)
        return None

    def all(self) -> dict[str, GroupFilm | None]:
        """By id. One that cannot be read is None."""
        return self._index.read()

    def showing(self, dancers: Collection[str]) -> dict[str, GroupFilm]:
        """Those in which any of these dancers is."""
        return {
            group_id: group
            for group_id, group in self.all().items()
            if group and any(member.dancer in dancers for member in group.members)
        }

    def change(self, group_id: str, change: Callable[[GroupFilm], GroupFilm]) -> GroupFilm:
        """Nobody else writes it meanwhile, so `change` must be quick."""
        with locked("keep the group's film", self._folder):
            group = change(self.read(group_id))
            write_record(self.path(group_id), group)
        return group

    def remove_dancers(self, dancers: Collection[str]) -> None:
        """Take their motions and results out of every film. The videos still show them."""

        def without_them(group: GroupFilm) -> GroupFilm:
            return group.with_members([member for member in group.members if member.dancer not in dancers])

        for group_id in self.showing(dancers):
            self.change(group_id, without_them)

    def follow_take(self, take_id: str, dancer: str) -> None:
        """A take has been moved to another dancer, so that is who was in its film."""

        def moved(group: GroupFilm) -> GroupFilm:
            members = (replace(one, dancer=dancer) if one.take == take_id else one for one in group.members)
            return replace(group, members=tuple(members))

        for group_id, group in self.all().items():
            if group and any(member.take == take_id for member in group.members):
                self.change(group_id, moved)

    def delete(self, group_id: str) -> None:
        """Only its record."""
        with locked("delete the group's film", self._folder):
            delete_record(self.path(group_id))
