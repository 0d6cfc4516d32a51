"""Bringing what releases 1.0.0 to 1.2.0 stored up to date, once. Nothing else knows their formats.

They knew a dance by its slug and its recording, and a dancer by their name. The ids are worked out from those, so two
libraries agree on them, and an upgrade that is cut off can be run again.
A damaged dance or take is carried over as it is.
"""

import re
import shutil
import sqlite3
from collections import Counter
from collections.abc import Mapping
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from coach.api.jobs import Job
from coach.api.notes import NO_NOTES, Notes
from coach.api.reading import Click
from coach.api.tutorials import Stretch
from coach.errors import CoachError
from coach.lesson.memory import Mark
from coach.lesson.sitting import Sitting
from coach.library import jobs, journals
from coach.library.adding import derived_id, offered_id
from coach.library.dancers import Dancer, Dancers
from coach.library.dances import Dances
from coach.library.deletions import Deletions
from coach.library.folder import locked, replacing, scratch_name
from coach.library.layers import Change, Dance, Layers, is_note, values_of
from coach.library.lessons import Learning, Lessons, Whose, edition_of, union
from coach.library.manifests import Manifest, StoredMedia, Tracking, check, slug_for
from coach.library.records import Revision, write_record
from coach.library.takes import Take, Takes, is_id
from coach.messages import Beat, Phrase, Report, Start
from coach.protocol.names import checked_name
from coach.reference.window import later

#: Seconds that another coach waits for an upgrade, which copies each journal once.
LONGEST = 3600.0
#: Left in the old `references` folder. An old coach sees a newer version there, and so deletes no motion or video.
GUARD = "upgraded.json"
#: The parts whose changes were dated as `added`.
_CHANGED_WITH_FILES = ("tracking", "media", "heard", "stretches")
#: What reading an old file raises if it is damaged.
_DAMAGE = (CoachError, ValueError, LookupError, TypeError, AttributeError, RecursionError)


class OldMedia(StoredMedia, frozen=True):
    """Its offset was that of the motion's first frame."""

    clicks: tuple[Click, ...] = ()


class OldManifest(Struct, frozen=True):
    """Its times counted from the motion's first frame, but for those of its stretches."""

    id: str
    name: str
    motion: str
    length: float
    trim: tuple[float, float] | None = None
    phrases: tuple[Phrase, ...] | None = None
    beat: Beat | None = None
    heard: Beat | None = None
    media: OldMedia | None = None
    revisions: dict[str, Revision] = {}
    job: str | None = None
    first_source: str | None = None
    notes: Notes = NO_NOTES
    stretches: tuple[Stretch, ...] = ()

    @property
    def video(self) -> OldMedia | None:
        """The video that it was tracked from."""
        return self.media if self.media and (self.media.tracked or self.media.picture) else None

    @property
    def start(self) -> float:
        """Where on the dance's time line its times counted from."""
        return self.video.offset if self.video else 0.0

    @property
    def key(self) -> tuple[str, str]:
        """Its slug, and the recording that it was made from."""
        return self.id, self.first_source or (self.video.file if self.video else self.motion)[:16]

    @property
    def first_slug(self) -> str:
        """Without the number that a library added if the slug was taken. "Part 2" has a number of its own."""
        numbered = re.fullmatch(r"(.+)-([2-9]|[1-9][0-9])", self.id)
        return numbered[1] if numbered and not self.name.endswith(numbered[2]) else self.id


class OldHeader(Struct):
    """What a journal's first line held beside the take's settings."""

    dancer: str
    started: float
    card: OldManifest
    film: StoredMedia | None = None


class OldLesson(Struct):
    """Versions 1 and 2."""

    dancer: str
    reference: str
    marks: tuple[Mark, ...] = ()
    sitting: Sitting | None = None
    revision: int = 0
    updated: Revision = 0


def is_needed(folder: Path) -> bool:
    """Whether a folder that has no `library.json` holds anything."""
    return any((folder / name).is_dir() for name in ("references", "takes", "lessons", "jobs", "dances"))


def upgrade(folder: Path, known_dancers: Mapping[str, str] | None = None) -> None:
    """Upgrade a data folder or an unpacked `.coach` file, in place. `known_dancers` gives some names their ids."""
    _Upgrade(folder, known_dancers or {}).run()


def claim_lessons(folder: Path, manifest: Manifest) -> None:
    """Give a dance from `--reference` the old lessons that had its slug, and no sign of their recording."""
    lessons = Lessons(folder)
    with locked("keep what was learned", folder):
        for whose in lessons.all():
            if whose.dance == offered_id(manifest.slug, ""):
                old = lessons.sound(whose)
                own = Whose(whose.dancer, manifest.id)
                moved = replace(old, marks=later(old.marks, manifest.tracking.start))
                write_record(lessons.path(own), union(lessons.sound(own), moved))
                lessons.path(whose).unlink()


class _Upgrade:
    """New files are written beside the old, which are deleted last."""

    def __init__(self, folder: Path, known_dancers: Mapping[str, str]) -> None:
        self._folder = folder
        self._dances = Dances(folder)
        self._dancers = Dancers(folder)
        self._takes = Takes(folder)
        self._lessons = Lessons(folder)
        self._known_dancers = known_dancers
        self._dancer_ids = {one.name: one.id for one in self._dancers.roster().records.values()}
        self._dance_ids: dict[tuple[str, str], str] = {}
        #: The dance that each slug last meant.
        self._by_slug: dict[str, OldManifest] = {}
        self._obsolete: list[Path] = []

    def run(self) -> None:
        was_used = any(self._folder.glob("references/*")) or any(self._folder.glob("takes/*"))
        manifests = self._read_manifests()
        self._choose_ids(manifests)
        for old in manifests:
            self._dance(old)
        reports = self._indexed_reports()
        for journal in sorted(self._folder.glob("takes/*.jsonl")):
            if is_id(journal.stem):
                self._take(journal, reports)
        self._by_slug |= {old.id: old for old in manifests}
        for path in sorted(self._folder.glob("lessons/*.json")):
            if "-" not in path.stem:
                self._lesson(path)
        self._jobs(manifests)
        self._deletions()
        self._delete_the_old()
        if was_used:
            (self._folder / "references").mkdir()
            (self._folder / "references" / GUARD).write_text('{"version": 2}')

    def _read_manifests(self) -> list[OldManifest]:
        manifests = []
        for path in sorted(self._folder.glob("references/*.json")):
            if path.name == GUARD:
                continue
            try:
                old = msgspec.json.decode(path.read_bytes(), type=OldManifest)
                self._manifest(old)
                manifests.append(old)
            except _DAMAGE:
                shutil.copyfile(path, self._dances.path(derived_id("damaged", path.name)))
        return manifests

    def _choose_ids(self, manifests: list[OldManifest]) -> None:
        """One recording that was added twice under one name is two dances."""
        firsts = Counter((old.first_slug, old.key[1]) for old in manifests)
        for old in manifests:
            slug = old.first_slug if firsts[old.first_slug, old.key[1]] == 1 else old.id
            self._dance_ids[old.key] = offered_id(slug, old.key[1])

    def _dance_id(self, old: OldManifest) -> str:
        return self._dance_ids.get(old.key) or offered_id(old.first_slug, old.key[1])

    def _dancer_id(self, name: str, first_work: object) -> str:
        """Two libraries' dancers of one name stay apart, unless their `first_work` is the same."""
        name = checked_name(name, "dancer")
        if name not in self._dancer_ids:
            dancer_id = self._known_dancers.get(name) or derived_id("dancer", name, first_work)
            write_record(self._dancers.path(dancer_id), Dancer(id=dancer_id, name=name, predates_ids=True))
            self._dancer_ids[name] = dancer_id
        return self._dancer_ids[name]

    def _manifest(self, old: OldManifest) -> Manifest:
        media = old.media and StoredMedia(
            old.media.file, old.media.kind, old.media.offset - old.start, old.media.picture, old.media.tracked
        )
        timed = {name: getattr(old, name) for name in ("trim", "phrases", "beat", "heard", "notes")}
        manifest = Manifest(
            id=self._dance_id(old),
            slug=slug_for(old.id) if re.search(r"[/\\]", old.id) else old.id,
            name=old.name,
            tracking=Tracking(old.motion, old.start, old.start + old.length, old.media.clicks if old.media else ()),
            media=media,
            stretches=old.stretches,
            **{name: later(value, old.start) if old.start else value for name, value in timed.items()},
        )
        check(manifest)
        return msgspec.json.decode(msgspec.json.encode(manifest), type=Manifest)  # which checks its bounds

    def _dance(self, old: OldManifest) -> None:
        """Who made each old change is not known, so each gets a layer, which every copy that has it will agree on."""
        manifest = self._manifest(old)
        layers: Layers = {}
        for part, value in values_of(manifest).items():
            field = "notes" if is_note(part) else part
            revision = old.revisions.get("added" if part in _CHANGED_WITH_FILES else field, 0)
            layer = derived_id("layer", manifest.id, revision) if revision else manifest.id
            layers.setdefault(layer, {})[part] = Change(value, revision)
        corrected = bool(old.revisions.get("stretches"))
        dance = Dance(id=manifest.id, slug=manifest.slug, layers=layers, origin="unknown", corrected=corrected)
        write_record(self._dances.path(dance.id), dance)

    def _indexed_reports(self) -> dict[str, tuple[int | None, float | None, bytes | None]]:
        """Frames, seconds and report, as far as the index can be read. Release 1.0.0 kept reports only there."""
        rows = {}
        if (index := self._folder / "index.sqlite3").exists():
            with suppress(sqlite3.Error), closing(sqlite3.connect(index)) as database:
                for take_id, *row in database.execute("SELECT id, frames, seconds, report FROM takes"):
                    rows[take_id] = tuple(row)
        return rows

    def _take(self, journal: Path, indexed: Mapping[str, tuple[int | None, float | None, bytes | None]]) -> None:
        with journal.open("rb") as file:
            line = file.readline()
        record = self._takes.path(journal.stem)
        if record.exists() and b'"card"' not in line:  # an earlier run got this far
            with suppress(*_DAMAGE):
                self._remember(self._takes.read(journal.stem).dance)
            return
        frames, seconds, indexed_report = indexed.get(journal.stem, (None, None, None))
        try:
            header = msgspec.json.decode(line, type=OldHeader)
            settings = msgspec.json.decode(line, type=Start)
            if not frames or seconds is None:
                frames, seconds = journals.extent_of(journal)
            take = Take(
                dancer=self._dancer_id(header.dancer, journal.stem),
                dance=self._manifest(header.card),
                started=header.started,
                settings=settings,
                film=header.film,
                frames=frames,
                seconds=seconds,
                report=_report(journal.with_suffix(".report"), indexed_report),
            )
            msgspec.json.decode(msgspec.json.encode(take), type=Take)  # which checks its bounds
        except _DAMAGE:
            record.write_bytes(line)  # it keeps the files that it names
            return
        self._by_slug[header.card.id] = header.card
        write_record(record, take)
        with replacing(journal) as scratch, journal.open("rb") as old, scratch.open("wb") as new:
            old.readline()
            new.write(journals.first_line(settings))
            shutil.copyfileobj(old, new)

    def _remember(self, manifest: Manifest) -> None:
        """Note the dance of a take that has been upgraded, since a lesson may know it only by its slug."""
        video = None
        if manifest.video:
            video = OldMedia(manifest.video.file, "video", manifest.tracking.start, tracked=True)
        old = OldManifest(manifest.slug, manifest.name, manifest.tracking.motion, 0, media=video)
        self._dance_ids.setdefault(old.key, manifest.id)
        self._by_slug[manifest.slug] = old

    def _lesson(self, path: Path) -> None:
        """In a `.coach` file a lesson came with its dance's manifest."""
        self._obsolete.append(path)
        data = path.read_bytes()
        try:
            fields = msgspec.json.decode(data)
            old = msgspec.convert(fields.get("lesson", fields), OldLesson)
            dance = msgspec.convert(fields["dance"], OldManifest) if "dance" in fields else None
            dance = dance or self._by_slug.get(old.reference)
            dancer_id = self._dancer_id(old.dancer, msgspec.json.encode(old))
            whose = Whose(dancer_id, self._dance_id(dance) if dance else offered_id(old.reference, ""))
            # Of two marks for one stretch, the later in the list counted.
            marks = [replace(mark, date=old.updated + number) for number, mark in enumerate(old.marks, 1)]
            learning = Learning(marks=later(tuple(marks), dance.start if dance else 0.0))
            if dance and dance.length and old.revision == _parts_revision(dance):
                learning = replace(learning, sitting=old.sitting, edition=edition_of(self._manifest(dance)))
        except _DAMAGE:
            return  # it counted as nothing learned
        write_record(self._lessons.path(whose), union(self._lessons.sound(whose), learning))

    def _jobs(self, manifests: list[OldManifest]) -> None:
        """They named dances by their slugs."""
        ids = {slug: self._dance_id(old) for slug, old in self._by_slug.items()}
        added = {old.job: old.id for old in manifests}
        for path in self._folder.glob(f"jobs/*/{jobs.RECORD}"):
            with suppress(*_DAMAGE):
                job = msgspec.json.decode(path.read_bytes(), type=Job)
                if job.version == 1:
                    result = job.result or added.get(job.id)
                    asked = replace(job.asked, target=ids.get(job.asked.target, job.asked.target))
                    result = result and ids.get(result, result)
                    write_record(path, replace(job, version=jobs.VERSION, asked=asked, result=result))

    def _deletions(self) -> None:
        """A dance's mark has only its motion, so that of one from a video cannot be matched with any copy."""
        deletions = Deletions(self._folder)
        for path in self._folder.glob("deleted/takes/*.gone1"):
            deletions.keep(path.name)
        for path in self._folder.glob("deleted/*.json"):
            self._obsolete.append(path)
            with suppress(*_DAMAGE):
                mark = msgspec.json.decode(path.read_bytes())
                dance_id = offered_id(mark["id"], mark["motion"])
                if not mark.get("retracked") and not self._dances.path(dance_id).exists():
                    deletions.add_dance(dance_id, int(mark["revision"]))

    def _delete_the_old(self) -> None:
        """The manifests go last and all at once, since a second run needs all of them or none."""
        folder = self._folder
        for path in (*self._obsolete, *folder.glob("takes/*.report"), *folder.glob("index.sqlite3*")):
            path.unlink()
        (folder / "index.damaged").unlink(missing_ok=True)
        if (folder / "references").exists():
            shutil.rmtree((folder / "references").rename(folder / scratch_name()))
        shutil.rmtree(self._folder / "deleted" / "takes", ignore_errors=True)
        cache = self._folder / "Cache"  # where it lay on Windows
        if any((cache / name).exists() for name in ("built", "tracking", "phone.pem")):
            shutil.rmtree(cache, ignore_errors=True)


def _parts_revision(old: OldManifest) -> int:
    return max(old.revisions.get(name, 0) for name in ("trim", "phrases", "beat", "stretches"))


def _report(path: Path, indexed: bytes | None) -> Report | None:
    """None if neither copy can be read: the take is then judged again."""
    with suppress(OSError, *_DAMAGE):
        return _with_spans(msgspec.json.decode(path.read_bytes())["report"])
    with suppress(*_DAMAGE):
        return _with_spans(msgspec.json.decode(indexed or b""))
    return None


def _with_spans(fields: Any) -> Report:
    """Faults did not say where in the dance they ended. The music's speed gives the best guess."""
    for fault in fields["faults"]:
        lasted = (fault["end"] - fault["start"]) * (fields.get("slowest") or 1)
        fault["end_position"] = round(fault["position"] + lasted, 3)
    return msgspec.convert(fields, Report)
