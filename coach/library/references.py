"""The references that are kept in the data folder."""

import filecmp
import hashlib
import re
import shutil
from collections.abc import Collection, Iterable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Literal

import msgspec
from msgspec.structs import replace

from coach.api.dances import ReferenceEdit, ReferenceSummary
from coach.api.reading import Click
from coach.api.tutorials import Stretch
from coach.errors import CoachError, ConflictError, NotFoundError, StorageError, naming
from coach.formats.capture import Recording
from coach.library import built, revisions
from coach.library.editing import SHORTEST_DANCE, check_offset, edited
from coach.library.folder import flush_to_disk, locked, replacing, scratch_beside, storing
from coach.library.manifests import (
    Manifest,
    build,
    decode_manifest,
    files_of,
    manifest_for,
    summary_of,
    trimmed,
    with_music,
    with_stretches,
    with_video,
)
from coach.library.media import describe_media
from coach.library.motions import Motions, digest_of, pack
from coach.library.revisions import Deletion
from coach.media.sound import seconds_of
from coach.motion.motion import Motion, present
from coach.reference.reference import Reference, check_danceable


class References:
    """Manifests, and the motions and media that they name.

    Every change reads and writes under the folder's lock. A manifest is written last, so none is ever half-made.
    """

    def __init__(self, folder: Path) -> None:
        self.motions = Motions(folder)
        self._folder = folder
        self._manifests = folder / "references"
        self._deletions = folder / "deleted"
        self._media = folder / "media"

    def _path(self, reference_id: str) -> Path:
        return self._manifests / f"{_file_stem(reference_id)}.json"

    def _deletion_path(self, reference: Manifest | Deletion) -> Path:
        return self._deletions / f"{_file_stem(reference.id)}-{reference.motion}.json"

    def _read(self, path: Path) -> Manifest | None:
        with storing("read a reference", self._folder):
            try:
                data = path.read_bytes()
            except (FileNotFoundError, NotADirectoryError):
                return None
        with naming(path):
            return decode_manifest(data)

    def find(self, reference_id: str) -> Manifest | None:
        """The manifest with this id, if there is one."""
        return self._read(self._path(reference_id))

    def manifests(self) -> tuple[list[Manifest], list[ReferenceSummary]]:
        """The manifests by name, and an entry for each file that could not be read."""
        manifests: list[Manifest] = []
        unreadable = []
        for path in sorted(self._manifests.glob("*.json")):
            try:
                if manifest := self._read(path):  # another writer may just have deleted it
                    manifests.append(manifest)
            except CoachError as error:
                unreadable.append(ReferenceSummary(path.name, path.name, 0, None, str(error)))
        return sorted(manifests, key=lambda manifest: manifest.name.casefold()), unreadable

    def summaries(self) -> list[ReferenceSummary]:
        """Every reference, readable or not."""
        manifests, unreadable = self.manifests()
        return [*map(summary_of, manifests), *unreadable]

    def _free_id(self, name: str, taken: Collection[str]) -> str:
        """An id made from `name` that no reference has."""
        stem = re.sub(r"[^\w.-]+", "-", name).strip("-.")[:80] or "dance"
        ids = (stem if number == 1 else f"{stem}-{number}" for number in range(1, 100_000))
        return next(free for free in ids if free not in taken and not self._path(free).exists())

    def add(
        self,
        recording: Recording,
        name: str,
        *,
        media: Path | None = None,
        offset: float = 0.0,
        picture: Path | None = None,
        tracked: bool = False,
        clicks: tuple[Click, ...] = (),
        job: str | None = None,
        taken: Collection[str] = (),
    ) -> Manifest:
        """Keep a new reference, with copies of its `media` and `picture`. Nothing is kept unless all is well.

        Its id is made from `name`, and is none of those `taken`.
        """
        motion = recording.dance
        manifest = replace(manifest_for(motion, name), job=job)
        if recording.calibration > 1:
            manifest = replace(
                manifest, trim=(float(motion.times[recording.calibration] - motion.times[0]), manifest.length)
            )
        check_danceable(trimmed(manifest, motion))
        if (seconds := manifest.kept[1] - manifest.kept[0] + 1 / motion.fps) < SHORTEST_DANCE - 0.01:
            raise CoachError(f"a dance must last at least a second, and this lasts {seconds:.1f} s")
        if media is not None:
            check_offset(offset, manifest.length, None if tracked else seconds_of(media))
            stored = replace(describe_media(media, offset, picture), clicks=clicks)
            manifest = with_video(manifest, stored, media, motion) if tracked else with_music(manifest, stored, media)
        with storing("save the reference", self._folder), ExitStack() as stack:
            # A video takes long to copy, so that is done before the lock is taken.
            copies = {target: stack.enter_context(scratch_beside(target)) for target in self._files(manifest)}
            for source, copy in zip((None, media, picture), copies.values(), strict=False):
                shutil.copyfile(source, copy) if source else copy.write_bytes(pack(motion))
                flush_to_disk(copy)
            with locked("save the reference", self._folder):
                manifest = self.as_new(replace(manifest, id=self._free_id(manifest.name, taken)))
                new = [target for target in copies if not target.exists()]
                try:
                    for target, copy in copies.items():
                        if target in new or not filecmp.cmp(copy, target):  # one that is there may be damaged
                            copy.replace(target)
                    self._write(manifest)
                except BaseException:
                    for target in new:
                        target.unlink(missing_ok=True)
                    raise
        return manifest

    def as_new(self, manifest: Manifest) -> Manifest:
        """`manifest` as added now, which overrules any earlier deletion of it."""
        return revisions.newly_added(manifest, self.deletion(manifest))

    def edit(self, before: Manifest, edit: ReferenceEdit, unstored: Motion | None) -> Manifest:
        """Make an `edit` of the manifest `before`, and keep whatever else has changed since that was read.

        An `unstored` reference enters the library with its first edit.
        """
        with locked("save the reference", self._folder):
            current = self.find(before.id)
            if current is None and (unstored is None or self.is_deleted(before)):
                raise NotFoundError(f"the dance {before.name!r} has been deleted")
            if current and current.motion != before.motion:
                raise ConflictError(
                    f"the library has another dance with the id {before.id!r}; rename the file to edit this one"
                )
            after = edited(before, edit)
            if after != before:
                revisions.check_unchanged(current or before, edit)
            manifest = revisions.with_changes(current or before, before, after)
            if unstored is not None:
                self.motions.keep(manifest.motion, unstored)
            self._write(manifest)
        return manifest

    def retrack(self, before: Manifest, motion: Motion, clicks: tuple[Click, ...]) -> Manifest:
        """Give a video's reference a better `motion` on the same timeline, and keep all that has been said of it."""
        digest = digest_of(motion)
        with locked("save the reference", self._folder):
            current = self.find(before.id)
            if current is None or current.motion != before.motion or current.media is None:
                raise ConflictError(f"the dance {before.name!r} has been deleted or tracked again meanwhile")
            if digest == current.motion:
                return current
            media, revision = (
                replace(current.media, picture=None, tracked=True, clicks=clicks),
                revisions.next_revision(current.revision),
            )
            manifest = replace(
                current, motion=digest, media=media, revisions=replace(current.revisions, added=revision)
            )
            self.motions.keep(digest, motion)
            self._write(manifest)
            self._record(replace(revisions.deletion_of(current), retracked=True))  # so that other servers let go of it
        return manifest

    def set_stretches(self, before: Manifest, found: tuple[Stretch, ...], file: Path | None = None) -> None:
        """Keep what was `found` in another `file`; or in the reference's own, unless the user has corrected it."""
        name = describe_media(file, 0.0, None).file if file else None
        with ExitStack() as stack, storing("save the video", self._folder):
            if file and name:
                shutil.copyfile(file, copy := stack.enter_context(scratch_beside(self.media_path(name))))
                flush_to_disk(copy)
            stack.enter_context(locked("save the reference", self._folder))
            current = self.find(before.id)
            if current is None or current.source != before.source:
                raise ConflictError(f"the dance {before.name!r} has been deleted meanwhile")
            if name:
                copy.replace(self.media_path(name))
            elif current.revisions.stretches:
                return
            others = [one for one in current.stretches if one.video != name]
            own = [replace(one, video=name) for one in found]
            after = with_stretches(current, (*others, *own) if name else (*own, *others))
            if current.trim != with_stretches(replace(current, trim=None, stretches=()), current.stretches).trim:
                after = replace(after, trim=current.trim)  # the user's own
            changed = revisions.with_changes(current, current, after)
            self._write(replace(changed, revisions=replace(changed.revisions, stretches=current.revisions.stretches)))

    def set_music(self, before: Manifest, after: Manifest, file: Path, unstored: Motion | None) -> None:
        """Give the reference `before` the music of `after`, which is in `file`, and the beat that goes with it."""
        assert after.media
        with storing("save the music", self._folder), scratch_beside(self.media_path(after.media.file)) as copy:
            shutil.copyfile(file, copy)
            flush_to_disk(copy)
            with locked("save the music", self._folder):
                current = self.find(before.id) or (None if unstored is None or self.is_deleted(before) else before)
                if current is None or (current.motion, current.media) != (before.motion, before.media):
                    raise ConflictError(f"the dance {before.name!r} has been deleted or changed meanwhile")
                if unstored is not None:
                    self.motions.keep(before.motion, unstored)
                copy.replace(self.media_path(after.media.file))
                manifest = revisions.with_changes(current, before, after)
                self._write(replace(manifest, media=after.media, heard=after.heard, first_source=after.first_source))

    def keep_media(self, name: str, source: Path) -> None:
        """Store a copy of a file, under a `name` that something in the library already has for it."""
        with storing("save the video", self._folder):
            if not self.media_path(name).exists():
                with replacing(self.media_path(name)) as scratch:
                    shutil.copyfile(source, scratch)

    def merge(self, other: Manifest) -> None:
        """Take what is newer in another server's copy of a reference, if this library has that reference."""
        with locked("save the reference", self._folder):
            own = self.find(other.id)
            if own and own.motion == other.motion and (manifest := revisions.merged(own, other)) != own:
                self._write(manifest)

    def receive(self, sent: Manifest) -> tuple[Manifest, Literal["added", "updated", "known"]]:
        """Take a reference from another library, whose files are here. Hold the folder's lock."""
        own = self.copy_of(sent)
        if own is None:
            free = sent.id if not self._path(sent.id).exists() else self._free_id(sent.id, ())
            manifest = replace(sent, id=free, job=None)
            deletion = self.deletion(manifest)
            added = max(sent.revisions.added, deletion.revision + 1 if deletion else 0)
            self._write(manifest := replace(manifest, revisions=replace(sent.revisions, added=added)))
            return manifest, "added"
        manifest = revisions.updated(own, sent)
        if manifest != own:
            self._write(manifest)
        return manifest, "updated" if manifest != own else "known"

    def copy_of(self, sent: Manifest) -> Manifest | None:
        """This library's copy of another's reference. It may have had to take another id."""
        ids = re.compile(rf"{re.escape(re.sub(r'-[0-9]+$', '', sent.id))}(-[0-9]+)?")
        alike = [one for one in self.manifests()[0] if one.source == sent.source and ids.fullmatch(one.id)]
        return min(alike, key=lambda one: one.id != sent.id, default=None)

    def _write(self, manifest: Manifest) -> None:
        with replacing(self._path(manifest.id)) as scratch:
            scratch.write_bytes(msgspec.json.format(msgspec.json.encode(manifest)))
        self._deletion_path(manifest).unlink(missing_ok=True)

    def open(self, manifest: Manifest, motion: Motion | None = None) -> Reference:
        """Build the reference that `manifest` describes. Its `motion` is needed unless that is stored."""
        return build(manifest, motion or self.motions.load(manifest.motion))

    def prepare(self, manifest: Manifest, motion: Motion | None = None) -> Reference | None:
        """As `open`, but leave the reference for `built.load` if that can be done: a pipe is slow for a long one."""
        reference = self.open(manifest, motion)
        return None if built.keep(manifest, reference) else reference

    def dancing(self, manifest: Manifest, motion: Motion | None = None) -> tuple[float, float]:
        """When the teacher is first and last in view, without building the reference."""
        kept = trimmed(manifest, motion or self.motions.load(manifest.motion))
        seen = kept.times[present(kept.joints).any(axis=1)] - kept.times[0]
        return (float(seen[0]), float(seen[-1])) if len(seen) else (0.0, manifest.length)

    def media_path(self, name: str) -> Path:
        """Where a manifest's media or picture is kept."""
        return self._media / name

    def remove(self, reference_id: str, unstored: Manifest | None = None) -> None:
        """Delete a manifest, or the `unstored` one with its id. Its files stay until the library is swept.

        A damaged manifest can also be named by its file, as `summaries` lists it.
        """
        with locked("delete the reference", self._folder):
            listed = next((path for path in self._manifests.glob("*.json") if path.name == reference_id), None)
            path = listed or self._path(reference_id)
            try:
                kept = self._read(path)
            except StorageError:
                path.unlink()
                kept = None
                if unstored is None:
                    return
            copies = [
                manifest
                for manifest in (kept, unstored)
                if manifest and (unstored is None or manifest.motion == unstored.motion)
            ]
            if not copies:
                raise NotFoundError(f"the library has no reference {reference_id!r}")
            self._record(revisions.deletion_of(max(copies, key=lambda manifest: manifest.revision)))

    def apply(self, deletion: Deletion) -> None:
        """Take another server's deletion. A copy that was added or edited after it stays."""
        with locked("delete the reference", self._folder):
            self._record(deletion)

    def _record(self, deletion: Deletion) -> None:
        """The deletion is written first: if the manifest outlives a crash, the deletion still outranks it elsewhere."""
        known = self.deletion(deletion)
        if known is None or known.revision < deletion.revision:
            with replacing(self._deletion_path(deletion)) as scratch:
                scratch.write_bytes(msgspec.json.encode(deletion))
        if (manifest := self.find(deletion.id)) and deletion.ends(manifest):
            self._path(manifest.id).unlink()

    def deletion(self, reference: Manifest | Deletion) -> Deletion | None:
        """The last deletion of a reference with this id and motion, if there was one."""
        return _read_deletion(self._deletion_path(reference))

    def is_deleted(self, manifest: Manifest) -> bool:
        """Whether this library has seen `manifest` deleted."""
        deletion = self.deletion(manifest)
        return deletion is not None and deletion.ends(manifest)

    def deletions(self) -> list[Deletion]:
        """Every deletion that this library has seen."""
        return list(filter(None, map(_read_deletion, self._deletions.glob("*.json"))))

    def manifest_texts(self) -> Iterable[bytes]:
        """Every manifest as it is stored, readable or not."""
        return map(Path.read_bytes, self._manifests.glob("*.json"))

    def _files(self, manifest: Manifest) -> list[Path]:
        return [self.motions.path(manifest.motion), *map(self.media_path, files_of(manifest))]


def _file_stem(reference_id: str) -> str:
    return hashlib.sha256(reference_id.encode(errors="replace")).hexdigest()[:16]


def _read_deletion(path: Path) -> Deletion | None:
    with suppress(OSError, msgspec.DecodeError):
        deletion = msgspec.json.decode(path.read_bytes(), type=Deletion)
        return deletion if deletion.version <= revisions.VERSION else None
    return None
