"""Choosing what goes in a `.coach` file. Whatever is damaged is left out and named, and spoils nothing else."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import msgspec
from msgspec.structs import replace

from coach.api.homework import Selection, Sent, Work
from coach.errors import CoachError, NotFoundError
from coach.library.dancers import Dancer
from coach.library.folder import scratch_folder, storing
from coach.library.homework import container
from coach.library.homework.container import Contents
from coach.library.homework.excerpts import Excerpts
from coach.library.lessons import Whose
from coach.library.library import Library
from coach.library.records import ID_PATTERN, next_revision
from coach.library.takes import Take
from coach.protocol.names import checked_name
from coach.words import say

_FILE_NAME = re.compile(rf'"({ID_PATTERN}\.[a-z0-9]+)"|"motion":"({ID_PATTERN})"')


class Film(NamedTuple):
    """A take's film that the library does not have. It starts at `began` on the clock of the take's frames."""

    path: Path
    began: float


def files_named_in(record: bytes) -> list[str]:
    """The motions and media that an encoded record names, in any of its layers."""
    return [media or motion for media, motion in _FILE_NAME.findall(record.decode())]


def work_of(library: Library, dancer: str) -> list[Work]:
    """What the dancer of this name could send, dance by dance."""
    ids = library.dancers.ids_named(dancer)
    labels = library.dances.labels()
    work: dict[str, Work] = {}
    for take_id, take in library.takes.readable(library.takes.of(ids)).items():
        own = work.setdefault(take.dance.id, Work(take.dance.id, take.dance.name))
        own.takes.append(take_id)
        if take.film:
            own.films += 1
    for whose in library.lessons.all():
        if whose.dancer in ids and library.lessons.sound(whose).marks:
            work.setdefault(whose.dance, Work(whose.dance, whose.dance[:8])).lessons = True
    for own in work.values():
        if label := labels.get(own.dance):
            own.name = label.name
    return sorted(work.values(), key=lambda own: own.name.casefold())


def export(library: Library, selection: Selection, target: Path, films: Mapping[str, Film] | None = None) -> Sent:
    """Write a `.coach` file. `films` are from a browser, by their takes' ids."""
    if library.id is None:
        raise NotFoundError(f"there is no library in {library.folder}; check the name of the data folder")
    if selection.everything:
        return _Backup(library).write(target)
    with storing("gather the files", library.folder), scratch_folder(library.folder) as scratch:
        return _Parcel(library, selection, films or {}, Excerpts(library, scratch)).write(target)


class _Packing:
    """The members of a file, as they are gathered."""

    def __init__(self, library: Library) -> None:
        self.library = library
        self.members: dict[str, Path | bytes] = {}
        self.sent = Sent()

    @contextmanager
    def leaving_out(self, what: str) -> Iterator[None]:
        """If the block fails, say that `what` is not in the file."""
        try:
            yield
        except CoachError as error:
            self.sent.left_out.append(f"{what}: {error}")

    def name_of(self, path: Path) -> str:
        """A member has the name that its file has in a data folder."""
        return path.relative_to(self.library.folder).as_posix()

    def add_record(self, path: Path, record: msgspec.Struct) -> bytes:
        """Returns it, encoded."""
        self.members[self.name_of(path)] = encoded = msgspec.json.encode(record)
        return encoded

    def whole_take(self, take_id: str) -> Take | None:
        """A take's record, having checked its frames; None if it has none yet."""
        take = self.library.takes.read(take_id)
        frames, seconds = self.library.takes.extent(take_id)
        if take.report and not frames:
            raise CoachError("its frames have been lost")
        if not frames:
            return None
        return take if take.report else replace(take, frames=frames, seconds=seconds)

    def add_take(self, take_id: str, take: Take) -> None:
        """With its frames."""
        journal = self.library.takes.journal(take_id)
        self.members[self.name_of(journal)] = journal
        self.add_record(self.library.takes.path(take_id), take)
        self.sent.takes += 1
        if take.film:
            self.sent.films += 1

    def finish(self, target: Path, contents: Contents) -> Sent:
        """A file with nothing in it could only replace a better one."""
        if not (self.sent.dances or self.sent.takes or self.sent.lessons or self.sent.groups):
            raise CoachError(next(iter(self.sent.left_out), "there is nothing to save yet"))
        for name in container.write(target, contents, self.members):
            self.sent.left_out.append(f"{name}: it was deleted meanwhile")
        return self.sent


class _Backup(_Packing):
    """A whole library, with its original videos. It writes nothing in the data folder, which may be full."""

    def write(self, target: Path) -> Sent:
        library = self.library
        needed_by: dict[str, str] = {}
        for dance_id, label in library.dances.labels().items():
            with self.leaving_out(f"the dance {label.name if label else dance_id}"):
                if dance := library.dances.read(dance_id):
                    encoded = self.add_record(library.dances.path(dance_id), dance)
                    for name in files_named_in(encoded):
                        if name in dance.manifest.files or library.dances.file_path(name).exists():
                            needed_by[name] = f"the dance {dance.manifest.name}"
                    self.sent.dances += 1
        for take_id in sorted(library.takes.newest_first()):
            with self.leaving_out(f"the take {take_id}"):
                if take := self.whole_take(take_id):
                    self.add_take(take_id, take)
                    for name in take.files:
                        needed_by.setdefault(name, f"the take {take_id}")
        for group_id, listed in library.groups.all().items():
            with self.leaving_out(f"the film of {listed.name}" if listed else "a group's film"):
                group = library.groups.read(group_id)
                self.add_record(library.groups.path(group_id), group)
                for name in group.files:
                    needed_by.setdefault(name, f"the film of {group.name}")
                self.sent.groups += 1
        self._add_dancers()
        for name, owner in needed_by.items():
            path = library.dances.file_path(name)
            if library.dances.has_sound_file(name):
                self.members[self.name_of(path)] = path
            else:
                self.sent.left_out.append(f"{self.name_of(path)}, of {owner}: it is damaged or missing")
        for job in filter(None, map(library.jobs.read, library.jobs.ids())):
            if job.asked.video and (job.result is None or (job.asked.kind == "group" and job.stage != "done")):
                self.sent.left_out.append(f"{job.asked.video}: it is still being worked on")
        return self.finish(target, Contents(backup=True, library=library.id, deleted=library.deletions.names()))

    def _add_dancers(self) -> None:
        library = self.library
        roster = library.dancers.roster()
        for dancer in roster.records.values():
            self.add_record(library.dancers.path(dancer.id), dancer)
            with self.leaving_out(f"the name of {dancer.name}"):
                library.dancers.read(dancer.id)  # the roster has a stand-in for a damaged record
        for whose in library.lessons.all():
            with self.leaving_out(f"what {roster.person(whose.dancer).name} has learned of a dance"):
                self.add_record(library.lessons.path(whose), library.lessons.read(whose))
                self.sent.lessons += 1


class _Parcel(_Packing):
    """What was chosen for someone else, and no more of it than they need."""

    def __init__(self, library: Library, selection: Selection, films: Mapping[str, Film], excerpts: Excerpts) -> None:
        super().__init__(library)
        self._selection = selection
        self._films = films
        self._excerpts = excerpts
        self._roster = library.dancers.roster()

    def write(self, target: Path) -> Sent:
        library = self.library
        for handle in self._selection.dances:
            if (dance := library.dances.record(handle)) is None:
                raise NotFoundError(f"the library has no dance or take {handle!r:.60}; `coach references` lists them")
            self.add_record(library.dances.path(dance.id), self._excerpts.of_dance(dance))
            self.sent.dances += 1
        chosen = {Whose(take.dancer, take.dance.id) for take in map(self._add_take, self._selection.takes) if take}
        if self._selection.dancer:
            chosen |= self._add_work_of(self._selection.dancer)
        people = {self._roster.person(whose.dancer) for whose in chosen}
        if self._selection.sent_as and len(people) > 1:
            raise CoachError(say("error.several_dancers"))
        for person in people:
            self._add_person(person, {whose.dance for whose in chosen if self._roster.person(whose.dancer) == person})
        self.members |= {
            self.name_of(library.dances.file_path(name)): path for name, path in self._excerpts.files.items()
        }
        self.sent.left_out += self._excerpts.left_out
        return self.finish(target, Contents())

    def _add_work_of(self, name: str) -> set[Whose]:
        if (person := self._roster.named(name)) is None:
            raise NotFoundError(f"there is no dancer {name!r:.130}; `coach takes` lists them")
        work = {own.dance: own for own in work_of(self.library, name)}
        wanted = work if self._selection.danced is None else map(self._dance_id, self._selection.danced)
        chosen = [work[dance_id] for dance_id in wanted if dance_id in work]
        for take_id in (take_id for own in chosen for take_id in own.takes if take_id not in self._selection.takes):
            with self.leaving_out(f"the take {take_id}"):
                self._add_take(take_id)
        self._name_damaged_work(person)
        return {Whose(person.id, own.dance) for own in chosen}

    def _name_damaged_work(self, person: Dancer) -> None:
        """`work_of` cannot offer it, so it is never among what was chosen."""
        library = self.library
        for take_id, key in library.takes.keys().items():
            if key is None:
                with self.leaving_out(f"the take {take_id}, which may be {person.name}'s"):
                    library.takes.read(take_id)
        ids = self._roster.ids_of(person)
        for whose in library.lessons.all():
            if whose.dancer in ids:
                with self.leaving_out(f"what {person.name} has learned of a dance"):
                    library.lessons.read(whose)

    def _dance_id(self, handle: str) -> str:
        """A dance that has been deleted is known only by its id."""
        if (dance_id := self.library.dances.id_of(handle)) is None and not re.fullmatch(ID_PATTERN, handle):
            raise NotFoundError(f"the library has no dance {handle!r:.60}; `coach references` lists them")
        return dance_id or handle

    def _add_take(self, take_id: str) -> Take | None:
        if (take := self.whole_take(take_id)) is None:
            return None
        film = None
        if self._selection.film and take_id in self._films:
            film = self._excerpts.of_film(take_id, self._films[take_id].path, -self._films[take_id].began)
        elif self._selection.film and take.film:
            film = self._excerpts.of_film(take_id, self.library.dances.file_path(take.film.file), take.film.offset)
        dance = self._excerpts.of_danced(take.dance)
        markings = tuple(marking for marking in take.markings if marking.own and self._selection.marking)
        self.add_take(
            take_id,
            replace(take, dance=dance, film=film, film_is_cut=film is not None, markings=markings, received=None),
        )
        return take

    def _add_person(self, person: Dancer, dance_ids: set[str]) -> None:
        """With all their ids, by any of which the receiver may know them."""
        library = self.library
        ids = self._roster.ids_of(person) or {person.id}
        if self._selection.sent_as:
            name = checked_name(self._selection.sent_as, "dancer")
            person = replace(person, name=name, named=next_revision(person.named))
        for dancer_id in ids:
            same_as = None if dancer_id == person.id else person.id
            self.add_record(library.dancers.path(dancer_id), replace(person, id=dancer_id, same_as=same_as, role=None))
        for dance_id in dance_ids:
            learning = library.lessons.of(ids, dance_id)
            if learning.marks or learning.forgotten:
                sent = replace(learning, sitting=None, edition="")
                self.add_record(library.lessons.path(Whose(person.id, dance_id)), sent)
                self.sent.lessons += 1
