"""The dances that are kept in the data folder."""

import re
import shutil
import unicodedata
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

from coach.errors import CoachError, NotFoundError, naming
from coach.library import built, layers
from coach.library.deletions import Deletions
from coach.library.folder import flush_to_disk, locked, patiently, scratch_beside, storing
from coach.library.layers import Dance
from coach.library.manifests import Manifest, build
from coach.library.media import is_sound_copy
from coach.library.motions import Motions
from coach.library.records import (
    ID_PATTERN,
    Index,
    delete_record,
    next_revision,
    read_record,
    unless_damaged,
    write_record,
)
from coach.reference.reference import Reference
from coach.words import say

#: Motions and media to keep with a change, by their names: each as its bytes, or a file to copy.
Files = Mapping[str, Path | bytes]

_ID = re.compile(ID_PATTERN)


class Label(NamedTuple):
    """What a dance is called."""

    slug: str
    name: str


class Listing(NamedTuple):
    """The dances that can be opened, by name; and by id, why each other one cannot."""

    manifests: list[Manifest]
    problems: dict[str, str]


class Dances:
    """Their records, and the motions and media that those name. A `handle` is a dance's id or its slug."""

    def __init__(self, folder: Path) -> None:
        self.motions = Motions(folder)
        self._folder = folder
        self._deletions = Deletions(folder)
        self._index = Index(folder / "dances", _ID.fullmatch, self._label)

    def path(self, dance_id: str) -> Path:
        """Where a dance's record is kept."""
        return self._folder / "dances" / f"{dance_id}.json"

    def file_path(self, name: str) -> Path:
        """Where a motion or a file of media is kept."""
        return self._folder / "media" / name if "." in name else self.motions.path(name)

    def has_sound_file(self, name: str) -> bool:
        """Whether a motion or a file of media is there, and still has the content that it is named after."""
        return is_sound_copy(self.file_path(name)) if "." in name else self.motions.is_sound(name)

    def labels(self) -> dict[str, Label | None]:
        """By id. A damaged dance has none."""
        return self._index.read()

    def _label(self, dance_id: str) -> Label | None:
        with suppress(CoachError):
            if dance := self.read(dance_id):
                return Label(dance.slug, dance.manifest.name)
        return None

    def id_of(self, handle: str) -> str | None:
        """None if the library has no such dance."""
        labels = self.labels()
        if handle in labels:
            return handle
        slug = unicodedata.normalize("NFC", handle)
        return next((dance_id for dance_id, label in labels.items() if label and label.slug == slug), None)

    def read(self, dance_id: str) -> Dance | None:
        """The record with this id, if there is one."""
        dance = read_record(self.path(dance_id), Dance, layers.VERSION)
        with naming(self.path(dance_id)):
            if dance and dance.manifest.id != dance_id:
                raise CoachError(say("error.damaged"))
        return dance

    def record(self, handle: str) -> Dance | None:
        """The record of a dance, if there is one."""
        dance_id = self.id_of(handle)
        return self.read(dance_id) if dance_id else None

    def find(self, handle: str) -> Manifest | None:
        """The manifest of a dance, if there is one."""
        dance = self.record(handle)
        return dance.manifest if dance else None

    def is_set(self, handle: str) -> bool:
        """Whether there is such a dance, and pupils see it."""
        with suppress(CoachError):
            if dance := self.record(handle):
                return bool(dance.is_set)
        return False

    def listing(self) -> Listing:
        """Every dance."""
        listing = Listing([], {})
        for dance_id in self.labels():
            try:
                if dance := self.read(dance_id):  # another writer may just have deleted it
                    with naming(dance.manifest.name):
                        self.motions.check_present(dance.manifest.tracking.motion)
                    listing.manifests.append(dance.manifest)
            except CoachError as error:
                listing.problems[dance_id] = str(error)
        listing.manifests.sort(key=lambda manifest: (manifest.name.casefold(), manifest.slug))
        return listing

    def free_slug(self, wanted: str, taken: Collection[str] = ()) -> str:
        """`wanted`, with a number if a dance has that already."""
        used = {*taken, *(label.slug for label in self.labels().values() if label)}
        numbered = (f"{wanted[:100]}-{number}" for number in count(2))
        return wanted if wanted not in used else next(slug for slug in numbered if slug not in used)

    def entering(self, dance: Dance, taken: Collection[str] = ()) -> Dance:
        """`dance` under a slug that is free here."""
        return replace(dance, slug=self.free_slug(dance.slug, taken), changed={})

    def added_now(self, dance: Dance) -> Dance:
        """`dance` as the user has just asked for it, which overrules any earlier deletion of it."""
        return replace(dance, added=next_revision(max(dance.added, self._deletions.dances().get(dance.id, 0))))

    def add(self, dance: Dance, files: Files) -> Manifest:
        """Keep a dance with its files. If the library has it already, that only mends the files."""
        with self.keeping(files):
            return self._enter(dance)

    def add_unless_deleted(self, dance: Dance, files: Files) -> None:
        """As `add`, for another server's copy. A deletion may be under way, so that is checked under the lock."""
        with suppress(NotFoundError), self.keeping(files):
            if dance.revision <= self._deletions.dances().get(dance.id, -1):
                raise NotFoundError(say("error.dance_deleted"))  # and so its files go again
            self.motions.check_present(dance.manifest.tracking.motion)
            self._enter(dance)

    def _enter(self, dance: Dance) -> Manifest:
        if own := self.sound(dance.id):
            return own.manifest
        dance = self.entering(dance)
        write_record(self.path(dance.id), dance)
        return dance.manifest

    def sound(self, dance_id: str) -> Dance | None:
        """The record with this id, unless it is missing or damaged. One that a newer coach wrote raises."""
        return unless_damaged(lambda: self.read(dance_id))

    def change(self, dance_id: str, change: Callable[[Dance], Dance], files: Files | None = None) -> Dance:
        """Keep what `change` makes of a dance as it is now, with the `files` that it then needs."""
        with self.keeping(files or {}):
            if (before := self.read(dance_id)) is None:
                raise NotFoundError(say("error.dance_deleted"))
            after = stamped(before, change(before))
            if after != before:
                write_record(self.path(dance_id), after)
        return after

    def edit(self, dance_id: str, edit: Callable[[Manifest], Manifest], files: Files | None = None) -> Manifest:
        """As `change`, for a change to its manifest that this library's user makes."""
        return self.change(dance_id, lambda dance: layers.edited(dance, edit(dance.manifest)), files).manifest

    def give_slug(self, dance_id: str, slug: str) -> Label | None:
        """Let a dance have this slug. Any other that had it gets this one's, and its new label is returned."""
        holder = self.id_of(slug)
        if holder == dance_id or (own := self._label(dance_id)) is None:
            return None
        if holder:
            self.change(holder, lambda dance: replace(dance, slug=own.slug))
        self.change(dance_id, lambda dance: replace(dance, slug=slug))
        return self._label(holder) if holder else None

    def remove(self, dance_id: str, revision: int | None = None) -> int | None:
        """Delete a record, however damaged, and give the revision of that deletion.

        Another server's deletion has its own `revision`, and a dance that was added or edited after that stays.
        """
        self.sound(dance_id)  # before the lock, so that a newer coach's folder is left untouched
        with locked("delete the dance", self._folder):
            dance = self.sound(dance_id)
            last = dance.revision if dance else 0
            if revision is not None and last > revision:
                return None
            delete_record(self.path(dance_id))
            revision = revision or next_revision(last)
            self._deletions.add_dance(dance_id, revision)
        return revision

    @contextmanager
    def keeping(self, files: Files, what: str = "save the dance") -> Iterator[None]:
        """Hold the lock, with `files` in their places. If the block fails, those that were new go again."""
        with storing(what, self._folder), ExitStack() as stack:
            # A video takes long to copy, so that is done before the lock is taken.
            copies = {}
            for name, source in files.items():
                copies[self.file_path(name)] = copy = stack.enter_context(scratch_beside(self.file_path(name)))
                if isinstance(source, bytes):
                    copy.write_bytes(source)
                else:
                    shutil.copyfile(source, copy)
                flush_to_disk(copy)
            sound = {self.file_path(name) for name in files if self.has_sound_file(name)}
            stack.enter_context(locked(what, self._folder))
            new = [target for target in copies if not target.exists()]
            try:
                for target, copy in copies.items():
                    if target in new or target not in sound:  # Windows replaces no video that is being played
                        patiently(copy.replace, target)
                yield
            except BaseException:
                for target in new:
                    target.unlink(missing_ok=True)
                raise

    def open(self, manifest: Manifest) -> Reference:
        """The reference that `manifest` describes, which is built only if the cache lacks it."""
        return built.load_or(manifest, lambda: self._build(manifest))

    def prepare(self, manifest: Manifest) -> Reference | None:
        """Build a reference, and leave it for `built.load` if that can be done: a pipe is slow for a long one."""
        reference = self._build(manifest)
        return None if built.keep(manifest, reference) else reference

    def _build(self, manifest: Manifest) -> Reference:
        return build(manifest, self.motions.load(manifest.tracking.motion))


def stamped(before: Dance, after: Dance) -> Dance:
    """`after`, noting which fields now differ from `before`. It raises unless `after` makes sense."""
    _ = after.manifest
    revision = next_revision(max(before.changed.values(), default=0))
    changed = dict.fromkeys(layers.fields_of(layers.differing(before, after)), revision)
    return replace(after, changed=before.changed | changed)
