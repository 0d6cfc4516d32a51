"""The data folder as a whole."""

import dataclasses
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from coach.api.classes import Role
from coach.api.reading import Click
from coach.errors import CoachError, NotFoundError, StorageError
from coach.formats.capture import Recording
from coach.library import built, migration
from coach.library.adding import Draft
from coach.library.dancers import Dancers
from coach.library.dances import Dances, Label
from coach.library.deletions import Deletions
from coach.library.erasing import Erasure
from coach.library.folder import COMMITTED, FOLDERS, clear_scratch, locked, make_private, storing
from coach.library.groups import Groups, Member
from coach.library.jobs import Jobs
from coach.library.journals import Extent
from coach.library.layers import new_dance
from coach.library.lessons import Lessons
from coach.library.links import Links
from coach.library.manifests import Manifest, tracking_of
from coach.library.motions import pack
from coach.library.records import Id, mint_id, read_record, unless_damaged, write_record
from coach.library.sweeping import sweep
from coach.library.takes import Take, Takes
from coach.motion.motion import Motion
from coach.practice.practice import Practice
from coach.practice.whole_take import practice_for, run_take
from coach.reference.reference import Reference
from coach.words import say

VERSION = 2


class Identity(Struct, frozen=True):
    """The file `library.json`. By its id a library knows its own backups."""

    id: Id
    version: int = VERSION


class Library:
    """Dances, dancers, takes, groups' films and lessons. Making one touches no file; `open` makes it ready."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.dances = Dances(folder)
        self.dancers = Dancers(folder)
        self.links = Links(folder, self.dancers)
        self.takes = Takes(folder)
        self.groups = Groups(folder)
        self.lessons = Lessons(folder)
        self.jobs = Jobs(folder)
        self.deletions = Deletions(folder)

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker process keeps one library for each folder, and so its indexes."""
        return _shared, (self.folder,)

    @classmethod
    def open(cls, folder: Path, *, create: bool = False) -> "Library":
        """The library in `folder`, brought up to date. If there is none, it is empty, and made only if asked."""
        library = cls(folder)
        if library.id:
            with suppress(OSError):  # one that cannot be written can still be read
                make_private(folder)
            clear_scratch(folder)
            if (folder / COMMITTED).exists():
                with locked("finish an import", folder):
                    pass
        elif create or migration.is_needed(folder):
            library.create()
        return library

    @property
    def id(self) -> str | None:
        """None until the library has been made."""
        identity = unless_damaged(lambda: read_record(self.folder / "library.json", Identity, VERSION))
        return identity.id if identity else None

    def create(self) -> None:
        """Make the library if it is not there, from whatever an earlier release left in its folder."""
        if self.id is not None:
            return
        with storing("make or upgrade the library", self.folder):
            make_private(self.folder)
        with locked("make or upgrade the library", self.folder, patience=migration.LONGEST):
            if self.id is None:
                migration.upgrade(self.folder)
                write_record(self.folder / "library.json", Identity(mint_id()))
                make_private(self.folder)

    def add_dance(self, draft: Draft) -> Manifest:
        """Keep a new dance, of which this library is the author. Nothing is kept unless all is well."""
        self.create()
        return self.dances.add(self.dances.added_now(new_dance(draft.manifest, made_here=True)), draft.files)

    def offer_dance(self, draft: Draft) -> Label | None:
        """Have a dance from `as_offered`, under its own slug. Returns the new label of any other that had that slug."""
        manifest = draft.manifest
        own = self.dances.sound(manifest.id)
        needed = own.manifest.files if own else []
        if own is None or not all(self.dances.file_path(name).exists() for name in needed):
            self.create()
            self.dances.add(new_dance(manifest, made_here=False), draft.files)
            migration.claim_lessons(self.folder, manifest)
        with suppress(StorageError):  # a library that cannot be written can still offer what it has
            self.dances.change(manifest.id, self.dances.added_now)
            if own is None or own.is_set is None:
                self.set_for_class(manifest.id, is_set=True)
        return self.dances.give_slug(manifest.id, manifest.slug)

    def set_for_class(self, handle: str, *, is_set: bool) -> None:
        """Let the pupils who have links see a dance, or take it back."""
        self.dances.change(self._dance_id(handle), lambda dance: replace(dance, is_set=is_set))

    def _dance_id(self, handle: str) -> str:
        if (dance_id := self.dances.id_of(handle)) is None:
            raise NotFoundError(f"the library has no dance {handle!r:.130}; `coach references` lists them")
        return dance_id

    def retrack(self, dance_id: str, motion: Motion, clicks: tuple[Click, ...]) -> Manifest:
        """Give a dance the motion of whom `clicks` point out, which is on its time line. Earlier takes keep the old."""
        tracking = tracking_of(motion, float(motion.times[0]), clicks)

        def retracked(manifest: Manifest) -> Manifest:
            media = manifest.media and replace(manifest.media, picture=None, tracked=True)
            return replace(manifest, tracking=tracking, media=media)

        manifest = self.dances.edit(dance_id, retracked, {tracking.motion: pack(motion)})
        self.sweep()
        return manifest

    def learners_of(self, dance_id: str) -> list[str]:
        """The names of those whose lessons would go with a dance."""
        roster = self.dancers.roster()
        return sorted({roster.person(whose.dancer).name for whose in self.lessons.all() if whose.dance == dance_id})

    def remove_dance(self, handle: str) -> None:
        """Delete a dance, and everyone's lessons in it. Takes that were danced against it keep its motion and music."""
        self.apply_deletion(self._dance_id(handle), None)

    def apply_deletion(self, dance_id: str, revision: int | None) -> None:
        """The same, for a deletion with this `revision` that another server has made."""
        if (revision := self.dances.remove(dance_id, revision)) is None:
            return
        with locked("delete the dance's lessons", self.folder):
            self.lessons.forget(dance=dance_id)
        try:
            self._erase_traces(Erasure(dance=dance_id))
        finally:
            self.deletions.add_dance(dance_id, revision)  # a disk that was full may have room now

    def begin_take(self, take_id: str, take: Take) -> None:
        """Create a take, which from now on keeps the files of its dance from being deleted."""
        self.takes.begin(take_id, take)
        # If the dance still has the motion, then any sweep that finds it unneeded will also find this take.
        dance = self.dances.sound(take.dance.id)
        if dance is None or dance.manifest.tracking.motion != take.dance.tracking.motion:
            self.takes.delete(take_id)
            raise StorageError("its dance was deleted or tracked again as it began")

    def danced_to(self, take: Take) -> Manifest:
        """A take's dance as it was then. Homework brings no music or video, so that has the library's own."""
        if take.dance.media and self.dances.file_path(take.dance.media.file).exists():
            return take.dance
        with suppress(CoachError):
            if now := self.dances.find(take.dance.id):
                media = now.media if now.media and not now.media.picture else None
                return replace(take.dance, media=media)
        return replace(take.dance, media=None)

    def delete_takes(self, take_ids: list[str]) -> None:
        """Delete takes, and all that only they needed."""
        for take_id in take_ids:
            self.takes.check_deletable(take_id)
        try:
            with locked("delete the take", self.folder):
                for take_id in take_ids:
                    self.takes.delete(take_id)
                    self.deletions.add(take_id)
                    built.forget(take_id)
        finally:
            self._erase_traces(Erasure(take_ids))

    def delete_dancer(self, name: str) -> None:
        """With their link, their results in groups, and their takes and lessons. Lessons go only once takes have."""
        ids = self.dancers.ids_named(name)
        self.links.forget(ids)
        self._erase_traces(Erasure(dancer=name, groups=self.groups.showing(ids).keys()))
        self.groups.remove_dancers(ids)
        self.delete_takes(self.takes.of(ids))
        with locked("delete the dancer", self.folder):
            self.lessons.forget(dancers=ids)
            for dancer_id in ids:
                self.dancers.remove(dancer_id)
                self.deletions.add(dancer_id)

    def delete_group(self, group_id: str) -> None:
        """A group's film, with the takes that were made of it, which would keep its video."""
        if not self.groups.path(group_id).exists():
            raise NotFoundError(say("error.no_group"))
        group = self.groups.sound(group_id)
        members = group.members if group else ()
        self.delete_takes([member.take for member in members if member.take and self.takes.exists(member.take)])
        self.groups.delete(group_id)
        self.deletions.add(group_id)
        self.drop_stand_ins(members)
        self._erase_traces(Erasure(groups=[group_id]))

    def drop_stand_ins(self, members: Iterable[Member]) -> None:
        """Delete the dancers who only stood in for these, if they have been left with nothing."""
        roster, in_use = self.dancers.roster(), self.dancer_names()
        for member in members:
            dancer = roster.named(member.stand_in or "")
            if dancer and dancer.name not in in_use and not dancer.role:
                with locked("delete the dancer", self.folder):
                    self.dancers.remove(dancer.id)

    def set_role(self, name: str, role: Role | None) -> None:
        """As `Dancers.set_role`. Only a pupil keeps a link, so that no link is out of the roster's sight."""
        if role != "pupil":
            self.links.forget(self.dancers.ids_named(name))
        self.dancers.set_role(name, role)

    def move_take(self, take_id: str, name: str) -> None:
        """Make a take another dancer's. A video that was exported of it bears the old name, and so goes."""
        dancer_id = self.dancers.meet(name)
        self.takes.set_dancer(take_id, dancer_id)
        self.groups.follow_take(take_id, dancer_id)
        self._erase_traces(Erasure([take_id]))

    def discard_take(self, take_id: str) -> None:
        """Delete a take that never came to be one."""
        self.takes.delete(take_id)
        self.sweep()

    def dancer_names(self) -> list[str]:
        """Everyone who has a take, a lesson or a place in a group's film."""
        ids = {key.dancer for key in self.takes.keys().values() if key} | {one.dancer for one in self.lessons.all()}
        ids |= {one.dancer for group in self.groups.all().values() if group for one in group.members if one.dancer}
        roster = self.dancers.roster()
        return sorted({roster.person(dancer_id).name for dancer_id in ids})

    def replay(self, take_id: str) -> tuple[Recording, Reference, Practice]:
        """A take, the reference as it was then, and a practice that will give the same feedback again."""
        take, recording = self.takes.read(take_id), self.takes.frames(take_id)
        reference = self.dances.open(take.dance)
        if take.film:  # the settings that 1.2.0 stored do not say so
            recording = dataclasses.replace(recording, start=replace(recording.start, filmed=True))
        return recording, reference, practice_for(reference, recording.start, recording.motion.sensor)

    def recover(self, take_id: str) -> None:
        """Work out the report of a take that was cut short; or delete it, if that was before its first frame."""
        if not self.takes.extent(take_id).frames:
            self.discard_take(take_id)
            return
        recording, _, practice = self.replay(take_id)
        report = run_take(practice, recording.events())[1]
        with locked("record the take", self.folder):
            take = self.takes.read(take_id)
            # An import may have brought the whole take meanwhile.
            if take.report is None and take.frames <= len(recording.motion):
                self.takes.finish(take_id, Extent(len(recording.motion), practice.seconds), report)

    def _erase_traces(self, erasure: Erasure) -> None:
        """Every deletion ends here."""
        for job in filter(None, map(self.jobs.read, self.jobs.ids())):
            if erasure.covers(job):
                self.jobs.remove(job.id)
        if left := self.sweep():
            raise StorageError(
                f"it is no longer listed, but {left[0]} could not be deleted. Make that folder writable and close "
                "any program that plays the file; it then goes with the next deletion"
            )

    def clear_scratch(self) -> None:
        """Delete the half-written files of processes that were killed."""
        for folder in (self.folder, *(self.folder / name for name in FOLDERS), *self.folder.glob("jobs/*")):
            clear_scratch(folder)

    def sweep(self) -> list[Path]:
        """Delete the files that nothing needs any more. Returns those that could not be deleted."""
        self.clear_scratch()
        with locked("delete the files that are no longer needed", self.folder):
            return sweep(self.folder)


@lru_cache(maxsize=8)
def _shared(folder: Path) -> Library:
    return Library(folder)
