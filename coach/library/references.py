"""The references that are kept in the data folder."""

import hashlib
import re
import shutil
from collections.abc import Collection, Iterable
from contextlib import ExitStack, suppress
from pathlib import Path

import msgspec
from msgspec.structs import replace

from coach.api import ReferenceEdit, ReferenceSummary
from coach.errors import CoachError, ConflictError, NotFoundError, StorageError
from coach.formats.capture import Recording
from coach.library import revisions
from coach.library.cards import Card, build, card_for, decode_card, edited, summary_of, trimmed
from coach.library.folder import flush_to_disk, locked, replacing, scratch_beside, storing
from coach.library.media import describe_media
from coach.library.motions import Motions, pack
from coach.library.revisions import Deletion
from coach.motion.motion import Floats, Motion
from coach.reference.reference import Reference
from coach.search.codes import features_of


class References:
    """Cards, and the motions and media that they name.

    Every change reads and writes under the folder's lock. A card is written last, so none is ever half-made.
    """

    def __init__(self, folder: Path) -> None:
        self.motions = Motions(folder)
        self._folder = folder
        self._cards = folder / "references"
        self._deletions = folder / "deleted"
        self._media = folder / "media"

    def _path(self, reference_id: str) -> Path:
        return self._cards / f"{_file_stem(reference_id)}.json"

    def _deletion_path(self, reference: Card | Deletion) -> Path:
        return self._deletions / f"{_file_stem(reference.id)}-{reference.motion}.json"

    def _read(self, path: Path) -> Card | None:
        with storing("read a reference", self._folder):
            try:
                data = path.read_bytes()
            except (FileNotFoundError, NotADirectoryError):
                return None
        try:
            return decode_card(data)
        except CoachError as error:
            raise type(error)(f"{path}: {error}") from None

    def find(self, reference_id: str) -> Card | None:
        """The card with this id, if there is one."""
        return self._read(self._path(reference_id))

    def cards(self) -> tuple[list[Card], list[ReferenceSummary]]:
        """The cards by name, and an entry for each file that could not be read."""
        cards: list[Card] = []
        unreadable = []
        for path in sorted(self._cards.glob("*.json")):
            try:
                if card := self._read(path):  # another writer may just have deleted it
                    cards.append(card)
            except CoachError as error:
                unreadable.append(ReferenceSummary(path.name, path.name, 0, None, str(error)))
        return sorted(cards, key=lambda card: card.name.casefold()), unreadable

    def summaries(self) -> list[ReferenceSummary]:
        """Every reference, readable or not."""
        cards, unreadable = self.cards()
        return [*map(summary_of, cards), *unreadable]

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
        taken: Collection[str] = (),
    ) -> Card:
        """Keep a new reference, with copies of its `media` and `picture`. Nothing is kept unless all is well.

        Its id is made from `name`, and is none of those `taken`.
        """
        motion = recording.dance
        card = card_for(motion, name)
        if recording.calibration > 1:
            card = replace(card, trim=(float(motion.times[recording.calibration] - motion.times[0]), card.length))
        build(card, motion)
        if media is not None:
            card = replace(card, media=describe_media(media, offset, picture))
        with storing("save the reference", self._folder), ExitStack() as stack:
            # A video takes long to copy, so that is done before the lock is taken.
            copies = {target: stack.enter_context(scratch_beside(target)) for target in self._files(card)}
            for source, copy in zip((None, media, picture), copies.values(), strict=False):
                shutil.copyfile(source, copy) if source else copy.write_bytes(pack(motion))
                flush_to_disk(copy)
            with locked("save the reference", self._folder):
                card = self.as_new(replace(card, id=self._free_id(card.name, taken)))
                new = [target for target in copies if not target.exists()]
                try:
                    for target in new:
                        copies[target].replace(target)
                    self._write(card)
                except BaseException:
                    for target in new:
                        target.unlink(missing_ok=True)
                    raise
        return card

    def as_new(self, card: Card) -> Card:
        """`card` as added now, which overrules any earlier deletion of it."""
        return revisions.newly_added(card, self.deletion(card))

    def edit(self, before: Card, edit: ReferenceEdit, lent: Motion | None) -> Card:
        """Make an `edit` of the card `before`, and keep whatever else has changed since that was read.

        A reference that is only `lent` enters the library with its first edit.
        """
        with locked("save the reference", self._folder):
            current = self.find(before.id)
            if current is None and (lent is None or self.is_deleted(before)):
                raise NotFoundError(f"the dance {before.name!r} has been deleted")
            if current and current.motion != before.motion:
                raise ConflictError(
                    f"the library has another dance with the id {before.id!r}; rename the file to edit this one"
                )
            revisions.check_unchanged(current or before, edit)
            card = revisions.with_changes(current or before, before, edited(before, edit))
            if lent is not None:
                self.motions.keep(card.motion, lent)
            self._write(card)
        return card

    def merge(self, other: Card) -> None:
        """Take what is newer in another server's copy of a reference, if this library has that reference."""
        with locked("save the reference", self._folder):
            own = self.find(other.id)
            if own and own.motion == other.motion and (card := revisions.merged(own, other)) != own:
                self._write(card)

    def _write(self, card: Card) -> None:
        with replacing(self._path(card.id)) as scratch:
            scratch.write_bytes(msgspec.json.format(msgspec.json.encode(card)))
        self._deletion_path(card).unlink(missing_ok=True)

    def open(self, card: Card, motion: Motion | None = None) -> Reference:
        """Build the reference that `card` describes. Its `motion` is needed unless that is stored."""
        return build(card, motion or self.motions.load(card.motion))

    def features(self, card: Card, motion: Motion | None = None) -> Floats:
        """What a search needs of that reference."""
        return features_of(trimmed(card, motion or self.motions.load(card.motion)))

    def media_path(self, name: str) -> Path:
        """Where a card's media or picture is kept."""
        return self._media / name

    def remove(self, reference_id: str, lent: Card | None = None) -> None:
        """Delete a card, or the one that is `lent` under its id. Its files stay until the library is swept.

        A damaged card can also be named by its file, as `summaries` lists it.
        """
        with locked("delete the reference", self._folder):
            listed = next((path for path in self._cards.glob("*.json") if path.name == reference_id), None)
            path = listed or self._path(reference_id)
            try:
                kept = self._read(path)
            except StorageError:
                path.unlink()
                kept = None
                if lent is None:
                    return
            copies = [card for card in (kept, lent) if card and (lent is None or card.motion == lent.motion)]
            if not copies:
                raise NotFoundError(f"the library has no reference {reference_id!r}")
            self._record(revisions.deletion_of(max(copies, key=lambda card: card.revision)))

    def apply(self, deletion: Deletion) -> None:
        """Take another server's deletion. A copy that was added or edited after it stays."""
        with locked("delete the reference", self._folder):
            self._record(deletion)

    def _record(self, deletion: Deletion) -> None:
        """The deletion is written first: if the card outlives a crash, the deletion still outranks it elsewhere."""
        known = self.deletion(deletion)
        if known is None or known.revision < deletion.revision:
            with replacing(self._deletion_path(deletion)) as scratch:
                scratch.write_bytes(msgspec.json.encode(deletion))
        if (card := self.find(deletion.id)) and deletion.ends(card):
            self._path(card.id).unlink()

    def deletion(self, reference: Card | Deletion) -> Deletion | None:
        """The last deletion of a reference with this id and motion, if there was one."""
        return _read_deletion(self._deletion_path(reference))

    def is_deleted(self, card: Card) -> bool:
        """Whether this library has seen `card` deleted."""
        deletion = self.deletion(card)
        return deletion is not None and deletion.ends(card)

    def deletions(self) -> list[Deletion]:
        """Every deletion that this library has seen."""
        return list(filter(None, map(_read_deletion, self._deletions.glob("*.json"))))

    def card_texts(self) -> Iterable[bytes]:
        """Every card as it is stored, readable or not."""
        return map(Path.read_bytes, self._cards.glob("*.json"))

    def _files(self, card: Card) -> list[Path]:
        names = (card.media.file, card.media.picture) if card.media else ()
        return [self.motions.path(card.motion), *(self._media / name for name in names if name)]


def _file_stem(reference_id: str) -> str:
    return hashlib.sha256(reference_id.encode(errors="replace")).hexdigest()[:16]


def _read_deletion(path: Path) -> Deletion | None:
    with suppress(OSError, msgspec.DecodeError):
        deletion = msgspec.json.decode(path.read_bytes(), type=Deletion)
        return deletion if deletion.version <= revisions.VERSION else None
    return None
