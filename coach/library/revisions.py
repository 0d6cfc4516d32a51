"""Putting changes to a reference in order, so that an older one never undoes a newer.

A revision is the time of a change in milliseconds, and is always above the revision that it replaces, whatever
the clock says. Each field has its own, so edits of different fields never compete.
"""

import time

from msgspec import UNSET, Struct
from msgspec.structs import replace

from coach.api.dances import ReferenceEdit
from coach.errors import ConflictError
from coach.library.manifests import Digest, Manifest, Revisions
from coach.messages import encode

VERSION = 1

#: The fields of a manifest that can be edited and that travel between servers.
SHARED_FIELDS = ("name", "trim", "phrases", "beat", "notes")
EDITED_FIELDS = (*SHARED_FIELDS, "stretches")


class Deletion(Struct, frozen=True, kw_only=True):
    """Says that a reference was deleted, so that an old copy of it cannot come back."""

    version: int = VERSION
    id: str
    motion: Digest
    revision: int
    #: The dance goes on with a better motion, so only this one is gone.
    retracked: bool = False

    def ends(self, manifest: Manifest) -> bool:
        """Whether `manifest` is the deleted reference, and has not been added again or edited since."""
        return (manifest.id, manifest.motion) == (self.id, self.motion) and manifest.revision <= self.revision


def next_revision(last: int) -> int:
    """The revision of a change that is made now."""
    return max(time.time_ns() // 1_000_000, last + 1)


def deletion_of(manifest: Manifest) -> Deletion:
    """The record of deleting `manifest` now."""
    return Deletion(id=manifest.id, motion=manifest.motion, revision=next_revision(manifest.revision))


def newly_added(manifest: Manifest, deletion: Deletion | None) -> Manifest:
    """`manifest` as added now. It outranks the `deletion` of an earlier copy, but not another server's live edits."""
    floor = deletion.revision if deletion else 0
    return replace(manifest, revisions=Revisions(next_revision(floor), **dict.fromkeys(SHARED_FIELDS, floor)))


def with_changes(current: Manifest, before: Manifest, after: Manifest) -> Manifest:
    """`current`, with what an edit changed between `before` and `after`."""
    changed = {name: getattr(after, name) for name in EDITED_FIELDS if getattr(after, name) != getattr(before, name)}
    revisions = replace(current.revisions, **dict.fromkeys(changed, next_revision(current.revision)))
    media, heard = current.media, after.heard if after.heard != before.heard else current.heard
    if media and after.media and after.media != before.media:
        media = replace(media, offset=after.media.offset)
    if (media, heard) != (current.media, current.heard) or after.media != before.media or "stretches" in changed:
        revisions = replace(revisions, added=next_revision(current.revision))
    return replace(current, **changed, revisions=revisions, media=media, heard=heard)


def check_unchanged(current: Manifest, edit: ReferenceEdit) -> None:
    """Refuse an edit that was made in sight of an older revision, if it would undo or misplace a later change."""
    if edit.revision is None:
        return
    given = [name for name in (*EDITED_FIELDS, "offset") if getattr(edit, name) is not UNSET]
    timed = ["trim"] if given != ["name"] else []  # an edit's times count from the trimmed start
    for name in (*given, *timed):
        if getattr(current.revisions, name, 0) > edit.revision:
            raise ConflictError(f"the dance's {name} was changed elsewhere meanwhile; look at it again, then edit")


def merged(own: Manifest, other: Manifest) -> Manifest:
    """`own`, with each field that is newer in `other`, another copy of the same reference."""

    def rank(manifest: Manifest, name: str) -> tuple[int, bytes]:
        # Two edits in one millisecond must come out the same everywhere. Fields never edited stay as they are.
        revision: int = getattr(manifest.revisions, name)
        return revision, encode(getattr(manifest, name)) if revision else b""

    newer = [name for name in SHARED_FIELDS if rank(other, name) > rank(own, name)]
    revisions = {name: getattr(other.revisions, name) for name in newer}
    return replace(
        own,
        **{name: getattr(other, name) for name in newer},
        revisions=replace(own.revisions, **revisions, added=max(own.revisions.added, other.revisions.added)),
    )


def updated(own: Manifest, other: Manifest) -> Manifest:
    """As `merged`, for a copy that has come with its files. The motion and media are those that changed last."""
    manifest = merged(own, other)
    if other.revisions.added <= own.revisions.added:
        return manifest
    kept = ("motion", "length", "media", "heard", "stretches", "first_source")
    return replace(manifest, **{name: getattr(other, name) for name in kept})
