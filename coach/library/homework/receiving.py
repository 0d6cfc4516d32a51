"""Adding what a `.coach` file holds. It is a union: nothing that the library has is lost by it.

All the slow work is done in a scratch folder. The lock is held only to merge the small records and to rename, and then
either all of it arrives or none.
"""

import filecmp
import time
from contextlib import suppress
from pathlib import Path

import msgspec
from msgspec.structs import replace

from coach.api.homework import Namesake, Received
from coach.errors import CoachError, naming
from coach.library import built, lessons, marking
from coach.library.dancers import Dancer, Roster
from coach.library.dances import stamped
from coach.library.folder import commit, locked, make_private, scratch_folder, storing
from coach.library.groups import GroupFilm, Member
from coach.library.homework import merging
from coach.library.homework.merging import Introductions, Trust
from coach.library.homework.sending import files_named_in
from coach.library.homework.unpacking import Unpacked, unpack
from coach.library.layers import Dance
from coach.library.lessons import Whose
from coach.library.library import Library
from coach.library.records import write_record
from coach.library.takes import Take


def receive(library: Library, source: Path, *, restore: bool = False) -> Received:
    """To `restore` is also to bring back what has been deleted or cleared here."""
    with storing("receive the file", library.folder), scratch_folder(library.folder) as scratch:
        with naming(source.name):
            unpacked = unpack(source, scratch / "sent", library)
        library.create()
        make_private(scratch / "staged")
        return _Arrival(library, unpacked, Library(scratch / "staged"), restore).run()


class _Arrival:
    def __init__(self, library: Library, sent: Unpacked, staged: Library, restore: bool) -> None:
        self._library = library
        self._sent = sent
        self._staged = staged
        self._trust = Trust(sent.contents.backup, restore)
        #: What the user has deleted stays deleted, unless they ask or this is their own library's backup.
        self._undeletes = restore or sent.contents.library == library.id
        self._is_own_backup = self._may_be_own_backup()
        self._received = Received(left_out=sent.left_out)
        #: The takes that are staged, each with the record that it is to replace.
        self._takes: dict[str, Take | None] = {}
        #: Those of them that bring only a marking.
        self._only_marked: set[str] = set()
        self._returning: list[str] = []
        self._needed: set[str] = set()
        self._slugs: list[str] = []
        self._in_groups = {one.dancer for group in sent.groups.values() for one in group.members if one.dancer}
        self._now = round(time.time(), 3)

    def run(self) -> Received:
        library = self._library
        was_empty = not (library.dances.labels() or library.takes.keys() or library.groups.all())
        unsound = {name for name in self._sent.files if not library.dances.has_sound_file(name)}
        self._stage_takes()
        with locked("receive the file", library.folder):
            self._check_takes_unchanged()
            for dance in self._sent.dances:
                self._stage_dance(dance)
            self._stage_groups(self._stage_dancers())
            for name in self._needed & self._sent.files:
                if name in unsound or not library.dances.file_path(name).exists():
                    self._sent.library.dances.file_path(name).replace(self._staged.dances.file_path(name))
            commit(self._staged.folder, library.folder)
            for returned in self._returning:
                library.deletions.withdraw(returned)
            for name in self._sent.contents.deleted if was_empty else ():
                library.deletions.keep(name)
        for take_id in (take_id for take_id, replaced in self._takes.items() if replaced):
            built.forget(take_id)
        if self._received.updated or any(self._takes.values()):
            library.sweep()
        dances = library.dances.labels()
        added = self._takes.keys() - self._only_marked
        self._received.takes = len(added)
        self._received.waiting = sum(self._sent.takes[take_id].dance.id not in dances for take_id in added)
        return self._received

    def _may_be_own_backup(self) -> bool:
        """One from another library is someone else's if this one has made a dance that that one has not."""
        if not self._trust.backup:
            return False
        dances = self._library.dances
        made_here = {dance.id for dance in map(dances.sound, dances.labels()) if dance and dance.origin == "made"}
        made_there = {dance.id for dance in self._sent.dances if dance.writes == dance.id}
        return self._undeletes or made_here <= made_there

    def _stage_takes(self) -> None:
        deleted = 0
        for take_id, sent in self._sent.takes.items():
            own = self._library.takes.sound(take_id)
            if own is None and self._library.deletions.has(take_id):
                if not self._undeletes:
                    deleted += 1
                    continue
                self._returning.append(take_id)
            if own and own.started != sent.started:
                self._received.left_out.append(f"the take {take_id}: the library has another take with that id")
                continue
            is_fuller = own is None or self._has_more_frames(take_id, sent)
            take = _completed(own, sent, is_fuller=is_fuller) if own else self._as_new(sent)
            markings = marking.union(take.markings, sent.markings, is_own_backup=self._is_own_backup)
            if markings != take.markings and not self._trust.backup:
                self._received.marked += 1
                if take == own and not is_fuller:
                    self._only_marked.add(take_id)
            take = replace(take, markings=markings)
            self._needed.update(take.files)
            if is_fuller:
                self._sent.library.takes.journal(take_id).replace(self._staged.takes.journal(take_id))
            if is_fuller or take != own:
                write_record(self._staged.takes.path(take_id), take)
                self._takes[take_id] = own
        if deleted:
            self._received.restorable.append(f"{deleted} {'take' if deleted == 1 else 'takes'} deleted here")

    def _as_new(self, sent: Take) -> Take:
        received = sent.received if self._trust.backup else self._now
        return replace(sent, markings=(), received=received)

    def _has_more_frames(self, take_id: str, sent: Take) -> bool:
        """Than the library's copy, which may have been exported while it was live, or be damaged."""
        with suppress(CoachError, OSError):
            if filecmp.cmp(
                self._library.takes.journal(take_id), self._sent.library.takes.journal(take_id), shallow=False
            ):
                return False
            return sent.frames > self._library.takes.extent(take_id).frames
        return True

    def _check_takes_unchanged(self) -> None:
        """One that was moved or deleted while the file was being read stays so."""
        for take_id, before in list(self._takes.items()):
            if before and self._library.takes.sound(take_id) != before:
                self._staged.takes.delete(take_id)
                del self._takes[take_id]

    def _stage_dance(self, sent: Dance) -> None:
        dances = self._library.dances
        name = sent.manifest.name
        own = dances.sound(sent.id)
        if own is None and self._trust.backup and not self._undeletes and sent.id in self._library.deletions.dances():
            self._received.restorable.append(f"the dance {name}, which was deleted here")
            return
        if own is None:
            new = merging.new_here(sent, self._trust, is_own_backup=self._is_own_backup)
            dance = dances.entering(dances.added_now(new), self._slugs)
            self._slugs.append(dance.slug)
            self._received.added.append(dance.slug)
        else:
            try:
                dance = self._updated(own, sent)
            except CoachError as error:
                self._received.left_out.append(f"the dance {name}: {error}")
                return
        self._needed.update(files_named_in(msgspec.json.encode(dance)))
        if dance != own:
            write_record(self._staged.dances.path(dance.id), dance)

    def _updated(self, own: Dance, sent: Dance) -> Dance:
        dance = stamped(own, merging.merged(own, sent, self._trust))
        update = merging.what_changed(own, dance)
        if update.changed or update.kept:
            self._received.updated.append(dance.slug)
            self._received.changes.append(update)
        if not self._trust.restore:
            restored = merging.merged(own, sent, self._trust._replace(restore=True))
            if others := merging.what_changed(dance, restored).changed:
                self._received.restorable.append(f"the file's {merging.in_words(others)} for {own.manifest.name}")
        return dance

    def _stage_groups(self, roster: Roster) -> None:
        """Without anyone who has been deleted here. A film that is here keeps what has been said of it."""
        library = self._library
        for group_id, sent in self._sent.groups.items():
            own = library.groups.sound(group_id)
            if own is None and library.deletions.has(group_id) and not self._undeletes:
                self._received.restorable.append(f"the film of {sent.name}, which was deleted here")
                continue
            present = [member for member in sent.members if member.dancer is None or member.dancer in roster.records]
            if own is None or (own.followed is not None and sent.followed is None):
                group = sent.with_members(present)
            else:
                numbers = {member.number for member in own.members}
                returning = [one for one in present if one.number not in numbers and sent.followed is None]
                group = _with_returning(own, sent, returning)
            self._needed.update(group.files)
            if group != own:
                write_record(self._staged.groups.path(group_id), group)
                self._returning.append(group_id)
                self._received.groups += 1

    def _stage_dancers(self) -> Roster:
        """Returns the library's dancers as they will then be."""
        sent = self._sent
        introductions = Introductions(self._library.dancers.roster(), is_own_backup=self._is_own_backup)
        ids_of: dict[Dancer, set[str]] = {}
        wanted = {take.dancer for take in sent.takes.values()} | {whose.dancer for whose in sent.lessons}
        wanted |= self._in_groups
        if self._is_own_backup:  # the roster also has pupils who have yet to dance
            wanted |= {dancer.id for dancer in sent.roster.records.values() if dancer.role}
        for dancer_id in wanted:
            person = sent.roster.person(dancer_id)
            ids_of.setdefault(person, {person.id, *sent.roster.ids_of(person)}).add(dancer_id)
        for person in sorted(ids_of, key=lambda person: (person.name, person.id)):
            if self._introduce(introductions, person, ids_of[person]):
                for whose in (whose for whose in sent.lessons if whose.dancer in ids_of[person]):
                    self._stage_lesson(whose)
        for dancer in introductions.changed.values():
            write_record(self._staged.dancers.path(dancer.id), dancer)
        return introductions.roster

    def _introduce(self, introductions: Introductions, person: Dancer, ids: set[str]) -> bool:
        """Whether the person has a place in the library afterwards."""
        library = self._library
        take_ids = [take_id for take_id, take in self._sent.takes.items() if take.dancer in ids]
        keys = library.takes.keys()
        same_takes = {key.dancer for take_id in take_ids if (key := keys.get(take_id))}
        if own := introductions.recognise(person, ids, same_takes):
            introductions.update(own, person, ids)
            return True
        brings_takes = any(take_id in self._takes for take_id in take_ids)
        if not (brings_takes or self._undeletes) and any(map(library.deletions.has, ids)):
            self._received.restorable.append(f"the dancer {person.name}, who was deleted here")
            return False
        namesake = introductions.roster.named(person.name)
        brings_marks = any(one.marks for whose, one in self._sent.lessons.items() if whose.dancer in ids)
        if namesake and not (brings_takes or brings_marks or ids & self._in_groups):  # they have only opened a lesson
            return False
        idle = namesake if namesake and namesake.id not in introductions.changed and self._is_idle(namesake) else None
        listed = introductions.add(person, ids, idle)
        if listed.name != person.name:
            self._received.namesakes.append(Namesake(person.name, listed.name))
        self._returning += ids
        return True

    def _is_idle(self, dancer: Dancer) -> bool:
        library = self._library
        ids = library.dancers.roster().ids_of(dancer)
        learned = any(library.lessons.sound(whose).marks for whose in library.lessons.all() if whose.dancer in ids)
        # A link must not come to open a stranger's takes.
        return not (learned or library.takes.of(ids) or ids & library.links.tokens().keys())

    def _stage_lesson(self, whose: Whose) -> None:
        own = self._library.lessons.sound(whose)
        sent = self._sent.lessons[whose]
        learning = lessons.union(own, sent)
        marked = {(mark.start, mark.end) for mark in learning.marks}
        forgotten = [mark for mark in sent.marks if (mark.start, mark.end) not in marked]
        if forgotten and self._trust.restore:
            learning = lessons.with_marks(learning, forgotten)
        elif forgotten and self._trust.backup:
            self._received.restorable.append("what was learned of a dance before its lesson was begun again")
        if learning != own:
            write_record(self._staged.lessons.path(whose), learning)
        if learning.marks != own.marks:
            self._received.lessons += 1


def _with_returning(own: GroupFilm, sent: GroupFilm, returning: list[Member]) -> GroupFilm:
    """The library's film, with the results that the `sent` copy has for these people."""
    numbers = {member.number for member in returning}
    placings = [*own.findings.dancers, *(one for one in sent.findings.dancers if one.number in numbers)]
    moments = [one for one in sent.findings.moments if one.dancer in numbers]
    moments += own.findings.moments
    return own.with_members([*own.members, *returning], replace(own.findings, dancers=placings, moments=moments))


def _completed(own: Take, sent: Take, *, is_fuller: bool) -> Take:
    """The library's take, with what only the `sent` copy has. It stays whose the library says it is."""
    if is_fuller or (own.report is None and sent.report and sent.frames >= own.frames):
        own = replace(own, frames=sent.frames, seconds=sent.seconds, report=sent.report)
    if sent.film and (own.film is None or (own.film_is_cut and not sent.film_is_cut)):
        own = replace(own, film=sent.film, film_is_cut=sent.film_is_cut)
    return own
