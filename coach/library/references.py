"""The references that are kept in the data folder."""

import hashlib
import re
import shutil
from collections.abc import Iterable
from pathlib import Path
from typing import Literal

import msgspec
from msgspec.structs import replace

from coach.api import ReferenceSummary
from coach.errors import CoachError, NotFoundError
from coach.formats.capture import Recording
from coach.library.cards import Card, StoredMedia, build, card_for, decode_card, summary_of, trimmed
from coach.library.folder import replacing, storing
from coach.library.motions import Motions
from coach.motion.motion import Floats, Motion
from coach.reference.reference import Reference
from coach.search.codes import features_of

#: The kinds of file that browsers play, and their media types.
MEDIA_TYPES = {
    "mp4": "video/mp4",
    "m4v": "video/mp4",
    "mov": "video/mp4",
    "webm": "video/webm",
    "mkv": "video/webm",
    "ogv": "video/ogg",
    "mp3": "audio/mpeg",
    "m4a": "audio/mp4",
    "aac": "audio/aac",
    "wav": "audio/wav",
    "ogg": "audio/ogg",
    "oga": "audio/ogg",
    "opus": "audio/ogg",
    "flac": "audio/flac",
}
PICTURE_SUFFIX = "xy1"


class References:
    """Cards, and the motions and media that they name. A card is written last, so none is ever half-made."""

    def __init__(self, folder: Path) -> None:
        self.motions = Motions(folder)
        self._folder = folder
        self._cards = folder / "references"
        self._media = folder / "media"

    def _path(self, reference_id: str) -> Path:
        return self._cards / f"{hashlib.sha256(reference_id.encode(errors='replace')).hexdigest()[:16]}.json"

    def _read(self, path: Path) -> Card:
        with storing("read a reference", self._folder):
            data = path.read_bytes()
        try:
            return decode_card(data)
        except CoachError as error:
            raise type(error)(f"{path}: {error}") from None

    def find(self, reference_id: str) -> Card | None:
        """The card with this id, if there is one."""
        path = self._path(reference_id)
        with storing("read a reference", self._folder):
            return self._read(path) if path.is_file() else None

    def cards(self) -> tuple[list[Card], list[ReferenceSummary]]:
        """The cards by name, and an entry for each file that could not be read."""
        cards, unreadable = [], []
        for path in sorted(self._cards.glob("*.json")):
            try:
                cards.append(self._read(path))
            except CoachError as error:
                unreadable.append(ReferenceSummary(path.name, path.name, 0, None, str(error)))
        return sorted(cards, key=lambda card: card.name.casefold()), unreadable

    def summaries(self) -> list[ReferenceSummary]:
        """Every reference, readable or not."""
        cards, unreadable = self.cards()
        return [*map(summary_of, cards), *unreadable]

    def _free_id(self, name: str, also_taken: Iterable[str]) -> str:
        """An id made from `name` that no reference has."""
        taken = set(also_taken)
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
        taken: Iterable[str] = (),
    ) -> Card:
        """Keep a new reference, with copies of its `media` and `picture`. Nothing is kept unless all is well.

        Its id is made from `name`, and is none of those `taken`.
        """
        motion = recording.dance
        card = card_for(motion, self._free_id(name, taken), name)
        if recording.calibration > 1:
            card = replace(card, trim=(float(motion.times[recording.calibration] - motion.times[0]), card.length))
        build(card, motion)
        if media is not None:
            suffix = media.suffix.lower()[1:]
            if suffix not in MEDIA_TYPES:
                raise CoachError(f"{media.name}: music or video must be one of {', '.join(MEDIA_TYPES)}")
            kind: Literal["video", "audio"] = "video" if MEDIA_TYPES[suffix].startswith("video") else "audio"
            tracked = _stored_name(picture, PICTURE_SUFFIX) if picture else None
            card = replace(card, media=StoredMedia(_stored_name(media, suffix), kind, offset, tracked))
        new = [path for path in self._files(card) if not path.exists()]
        try:
            with storing("save the reference", self._folder):
                for source, target in zip((media, picture), self._files(card)[1:], strict=False):
                    if source and target in new:
                        with replacing(target) as scratch:
                            shutil.copyfile(source, scratch)
            self.save(card, motion)
        except BaseException:
            for path in filter(Path.exists, new):
                path.unlink()
            raise
        return card

    def save(self, card: Card, motion: Motion | None) -> None:
        """Keep `card`, in place of any with its id. Its `motion` is needed unless that is stored already."""
        self.find(card.id)  # refuses to overwrite a newer coach's card
        if motion is not None:
            self.motions.keep(card.motion, motion)
        with storing("save the reference", self._folder), replacing(self._path(card.id)) as scratch:
            scratch.write_bytes(msgspec.json.format(msgspec.json.encode(card)))

    def open(self, card: Card, motion: Motion | None = None) -> Reference:
        """Build the reference that `card` describes. Its `motion` is needed unless that is stored."""
        return build(card, motion or self.motions.load(card.motion))

    def features(self, card: Card, motion: Motion | None = None) -> Floats:
        """What a search needs of that reference."""
        return features_of(trimmed(card, motion or self.motions.load(card.motion)))

    def media_path(self, name: str) -> Path:
        """Where a card's media or picture is kept."""
        return self._media / name

    def remove(self, reference_id: str) -> Card:
        """Delete a card. Its files stay until `sweep`."""
        card = self.find(reference_id)
        if card is None:
            raise NotFoundError(f"the library has no reference {reference_id!r}")
        with storing("delete the reference", self._folder):
            self._path(reference_id).unlink()
        return card

    def sweep(self, gone: Iterable[Card], motions_in_use: set[str]) -> None:
        """Delete the files of cards that are `gone`, unless another card or a take still needs them."""
        cards, unreadable = self.cards()
        if unreadable:  # it may need any of them
            return
        needed = {path for card in cards for path in self._files(card)} | set(map(self.motions.path, motions_in_use))
        with storing("delete the reference's files", self._folder):
            for path in {path for card in gone for path in self._files(card)} - needed:
                path.unlink(missing_ok=True)

    def _files(self, card: Card) -> list[Path]:
        names = (card.media.file, card.media.picture) if card.media else ()
        return [self.motions.path(card.motion), *(self._media / name for name in names if name)]


def _stored_name(path: Path, suffix: str) -> str:
    try:
        with path.open("rb") as file:
            if not file.peek(1):
                raise CoachError(f"{path.name}: the file is empty")
            return f"{hashlib.file_digest(file, 'sha256').hexdigest()[:32]}.{suffix}"
    except OSError as error:
        raise CoachError(f"{path}: {(error.strerror or 'cannot be read').lower()}") from None
