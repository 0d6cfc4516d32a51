"""Choosing what goes in a `.coach` file."""

import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

import msgspec
from msgspec.structs import replace

from coach.api.homework import Selection
from coach.api.takes import TakeSummary
from coach.errors import CoachError, NotFoundError
from coach.library.folder import storing
from coach.library.homework import container
from coach.library.lessons import Kept
from coach.library.library import Library
from coach.library.manifests import Manifest, files_of
from coach.library.media import describe_media
from coach.library.motions import pack
from coach.library.reports import encode_report
from coach.library.takes import copy_journal
from coach.motion.motion import Motion
from coach.protocol.names import checked_name


class SentLesson(msgspec.Struct):
    """A lesson's file, with the dance that it is in, by which another library finds its own copy of that."""

    dance: Manifest
    lesson: Kept


class Film(NamedTuple):
    """A take's film that the library does not have. It starts at `began` on the clock of the take's frames."""

    path: Path
    began: float


class Unstored(NamedTuple):
    """What a server offers beside its library."""

    dances: Mapping[str, tuple[Manifest, Motion]] = {}
    media: Mapping[str, Path] = {}
    films: Mapping[str, Film] = {}


NOTHING_UNKEPT = Unstored()


def export(library: Library, selection: Selection, target: Path, unstored: Unstored = NOTHING_UNKEPT) -> None:
    """Write a `.coach` file."""
    with storing("gather the files", library.folder), tempfile.TemporaryDirectory(prefix="coach-export-") as scratch:
        parcel = _Parcel(library, selection, unstored, Path(scratch))
        manifests = library.references.manifests()[0]
        for dance in manifests if selection.everything else map(parcel.dance_called, selection.dances):
            parcel.add_dance(dance)
        takes = _takes_in(library, selection)
        for take in takes:
            parcel.add_take(take)
        danced = {(take.dancer, take.reference) for take in takes}
        known = {one.id: one for one in (*manifests, *(manifest for manifest, _ in unstored.dances.values()))}
        for lesson in library.lessons.all():
            wanted = selection.everything or lesson.dancer == selection.dancer
            if (wanted or (lesson.dancer, lesson.reference) in danced) and lesson.reference in known:
                parcel.add_lesson(lesson, known[lesson.reference])
        if not (parcel.members or selection.everything):
            raise CoachError("there is nothing to send yet")
        container.write(target, parcel.members)


def _takes_in(library: Library, selection: Selection) -> list[TakeSummary]:
    named = [library.takes.summary(take_id) for take_id in selection.takes]
    if damaged := next((take for take in named if take.problem), None):
        raise CoachError(str(damaged.problem))
    others = library.takes.summaries(selection.dancer) if selection.everything or selection.dancer else []
    return [*named, *(take for take in others if not take.problem)]


class _Parcel:
    def __init__(self, library: Library, selection: Selection, unstored: Unstored, scratch: Path) -> None:
        self._library, self._selection, self._unstored, self._scratch = library, selection, unstored, scratch
        self._name = selection.sent_as and checked_name(selection.sent_as, "a dancer's")
        self.members: dict[str, Path | bytes] = {}

    def dance_called(self, reference_id: str) -> Manifest:
        unstored = self._unstored.dances.get(reference_id)
        if manifest := unstored[0] if unstored else self._library.references.find(reference_id):
            return manifest
        raise NotFoundError(
            f"the library has no dance or take {reference_id!r:.60}; `coach references list` lists them"
        )

    def add_dance(self, manifest: Manifest) -> None:
        self.members[f"references/{len(self.members)}.json"] = msgspec.json.encode(replace(manifest, job=None))
        self._add_motion(manifest)
        self._add_media(files_of(manifest))

    def add_take(self, take: TakeSummary) -> None:
        """With its teacher's motion, but not their video, which the teacher has."""
        takes, everything = self._library.takes, self._selection.everything
        header = takes.header(take.id)
        film = header.film if self._selection.film or everything else None
        if self._selection.film and (sent := self._unstored.films.get(take.id)):
            film = describe_media(sent.path, -sent.began, None)
            self.members[f"media/{film.file}"] = sent.path
        elif film:
            self._add_media([film.file])
        journal = self._scratch / take.id
        copy_journal(takes.path(take.id), journal, {"dancer": self._name or header.dancer, "film": film})
        self.members[f"takes/{take.id}.jsonl"] = journal
        if report := take.report or takes.report(take.id):
            self.members[f"takes/{take.id}.report"] = encode_report(report)
        self._add_motion(header.manifest)
        self._add_media(files_of(header.manifest) if everything else ())

    def add_lesson(self, lesson: Kept, dance: Manifest) -> None:
        sent = SentLesson(dance, replace(lesson, dancer=self._name or lesson.dancer))
        self.members[f"lessons/{len(self.members)}.json"] = msgspec.json.encode(sent)

    def _add_motion(self, manifest: Manifest) -> None:
        path, unstored = self._library.references.motions.path(manifest.motion), self._unstored.dances.get(manifest.id)
        self.members[f"motions/{path.name}"] = path if path.exists() or not unstored else pack(unstored[1])

    def _add_media(self, names: Iterable[str]) -> None:
        """A dance that was borrowed from another server has none here."""
        for name in names:
            if (path := self._unstored.media.get(name, self._library.references.media_path(name))).exists():
                self.members[f"media/{name}"] = path
