"""A dance as it is stored and sent: its author's manifest, and a layer over that from each who has changed it.

A library writes in one layer only, so putting two copies together is a union, and comes out the same in any order.
Each change says which others it was made in sight of, and replaces only those. Where people have changed one part
without knowing of each other, both changes stay: words and notes are joined, and of the rest a library shows its own.
"""

from collections.abc import Iterable
from functools import cached_property
from typing import Annotated, Any, Literal, NamedTuple

import msgspec
from msgspec import Meta, Struct
from msgspec.structs import replace

from coach.api.notes import LONGEST_NOTE, LONGEST_WORDS
from coach.errors import StorageError
from coach.library.manifests import Manifest, check
from coach.library.records import Id, Revision, mint_id, next_revision
from coach.words import say

VERSION = 1

#: The parts that are fields of a manifest. Each count's words, and each phrase's note, is a part too.
FIELDS = ("name", "tracking", "trim", "phrases", "beat", "heard", "media", "stretches")
Part = Annotated[str, Meta(pattern=rf"^({'|'.join(FIELDS)}|(words|phrases) [-+0-9.e ]{{1,60}})\Z")]


class Change(Struct, frozen=True, omit_defaults=True):
    """One person's value for one part."""

    #: As JSON has it. For words or a note, null clears them.
    value: Any
    revision: Revision
    #: By layer, the revision of this part that it replaces.
    over: dict[Id, Revision] = {}
    #: It only takes back an earlier change, and so gives way to any that it did not know of.
    yields: bool = False
    #: If it has been cut down for sharing: the revision of the dance at that time.
    cut: Revision | None = None

    @property
    def rank(self) -> tuple[int, bool, int]:
        """Of one person's values: the later; then the whole before an excerpt; then the later excerpt."""
        return self.revision, self.cut is None, self.cut or 0


Layers = dict[Id, dict[Part, Change]]


class Layered(NamedTuple):
    """A change, and whose it is."""

    layer: str
    change: Change


class Dance(Struct, frozen=True, kw_only=True, dict=True):
    """One record in the `dances` folder. The layer that has the dance's own id is the author's."""

    version: int = VERSION
    id: Id
    slug: str
    layers: Layers
    #: Whether this library made the dance or was given it. Of one that several can make alike, that is unknown.
    origin: Literal["made", "given", "unknown"]
    #: The layers that are this library's own work, and the one of them that it writes in.
    own: tuple[Id, ...] = ()
    writes: Id | None = None
    #: Those that were the own work of a library whose backup this one has restored.
    inherited: tuple[Id, ...] = ()
    #: When it entered this library, and when each field of its manifest last changed here.
    added: Revision = 0
    changed: dict[str, Revision] = {}
    #: The user has corrected what coach found in its video, so coach does not look again.
    corrected: bool = False
    #: Whether this library's pupils see it by their links. None until the teacher has said, or has offered it.
    is_set: bool | None = None

    @cached_property
    def revision(self) -> int:
        """That of the latest change by anyone."""
        return max([self.added, *(change.revision for layer in self.layers.values() for change in layer.values())])

    @property
    def users_layers(self) -> tuple[str, ...]:
        """All that this library's user has written, here or before a restore."""
        return tuple(sorted({*self.inherited, *self.own}))

    @cached_property
    def values(self) -> dict[str, Any]:
        """Each part as this library shows it."""
        values = {}
        for part in sorted({part for layer in self.layers.values() for part in layer}):
            standing = [one.change.value for one in self.standing(part)]
            values[part] = _joined(standing) if is_note(part) else next(iter(standing), None)
        return values

    @cached_property
    def manifest(self) -> Manifest:
        """It raises a `CoachError` unless the dance is one that an edit could have made."""
        fields = {part: value for part, value in self.values.items() if not is_note(part)}
        notes: dict[str, list[Any]] = {"words": [], "phrases": []}
        for part, value in self.values.items():
            if is_note(part) and value is not None:
                notes[part.split()[0]].append(value)
        try:
            manifest = msgspec.convert({**fields, "notes": notes, "id": self.id, "slug": self.slug}, Manifest)
        except msgspec.ValidationError:
            raise StorageError(say("error.damaged")) from None
        check(manifest)
        words = sorted(manifest.notes.words, key=lambda one: one.time)
        phrases = sorted(manifest.notes.phrases, key=lambda one: one.start)
        return replace(manifest, notes=replace(manifest.notes, words=tuple(words), phrases=tuple(phrases)))

    def changes_to(self, part: str) -> list[Layered]:
        """Everyone's, whether they have been replaced or not."""
        return [Layered(layer, changes[part]) for layer, changes in self.layers.items() if part in changes]

    def standing(self, part: str) -> list[Layered]:
        """The changes that no other has replaced, with the one to show first."""
        changes = self.changes_to(part)

        def is_replaced(one: Layered) -> bool:
            return any(other.change.over.get(one.layer, -1) >= one.change.revision for other in changes)

        def precedence(one: Layered) -> tuple[object, ...]:
            return not one.change.yields, one.layer in self.own, one.layer in self.inherited, one.change.rank, one.layer

        return sorted((one for one in changes if not is_replaced(one)), key=precedence, reverse=True)

    @cached_property
    def beneath(self) -> "Dance":
        """The dance without the user's own changes. The author's has nothing beneath it, and is as it is."""
        if self.origin == "made":
            return self
        return replace(self, layers={one: self.layers[one] for one in self.layers if one not in self.users_layers})


def is_note(part: str) -> bool:
    """Whether a part is a count's words or a phrase's note."""
    return part not in FIELDS


def values_of(manifest: Manifest) -> dict[str, Any]:
    """Its parts, as JSON has them."""
    fields = msgspec.json.decode(msgspec.json.encode(manifest))
    values = {part: fields[part] for part in FIELDS}
    for words in fields["notes"]["words"]:
        values[f"words {words['time']:z.3f}"] = words
    for note in fields["notes"]["phrases"]:
        values[f"phrases {note['start']:z.3f} {note['end']:z.3f}"] = note
    return values


def new_dance(manifest: Manifest, *, made_here: bool) -> Dance:
    """Unless it is `made_here`, every library that makes it gets the very same layer."""
    layers = {manifest.id: {part: Change(value, 0) for part, value in values_of(manifest).items()}}
    dance = Dance(id=manifest.id, slug=manifest.slug, layers=layers, origin="unknown")
    return replace(dance, origin="made", own=(dance.id,), writes=dance.id) if made_here else dance


def edited(dance: Dance, after: Manifest) -> Dance:
    """`dance`, with whatever differs in `after` written in this library's layer."""
    before = values_of(dance.manifest)
    wanted = dict.fromkeys(before) | values_of(after)
    return with_values(dance, {part: value for part, value in wanted.items() if value != before.get(part)})


def with_values(dance: Dance, values: dict[str, Any]) -> Dance:
    """`dance`, with these parts written in this library's layer."""
    if not values:
        return dance
    writes = dance.writes or mint_id()
    revision = next_revision(dance.revision)
    layer = dict(dance.layers.get(writes, {}))
    for part, value in values.items():
        over = layer[part].over if part in layer else {}
        over = over | {one.layer: one.change.revision for one in dance.changes_to(part) if one.layer != writes}
        yields = dance.origin != "made" and value == dance.beneath.values.get(part)
        layer[part] = Change(value, revision, over, yields)
    own = tuple(sorted({*dance.own, writes}))
    return replace(dance, layers=dance.layers | {writes: layer}, own=own, writes=writes)


def union(first: Layers, second: Layers) -> Layers:
    """All that either has."""
    layers = {layer: dict(changes) for layer, changes in first.items()}
    for layer, changes in second.items():
        known = layers.setdefault(layer, {})
        for part, change in changes.items():
            if part not in known or _outranks(change, known[part]):
                known[part] = change
    return layers


def _outranks(change: Change, other: Change) -> bool:
    if change.rank != other.rank:
        return change.rank > other.rank
    # Two copies of one folder can write in the same millisecond. Two excerpts that were cut alike are as good.
    return change.cut is None and msgspec.json.encode(change.value) > msgspec.json.encode(other.value)


def fields_of(parts: Iterable[str]) -> list[str]:
    """The fields of a manifest that these parts are in."""
    return sorted({"notes" if is_note(part) else part for part in parts})


def differing(first: Dance, second: Dance) -> list[str]:
    """The parts that the two show differently."""
    return [part for part in first.values | second.values if first.values.get(part) != second.values.get(part)]


def _joined(notes: list[Any]) -> Any:
    """One from all that several people have said of the same count or phrase; None if all have cleared it."""
    notes = [note for note in notes if note is not None]
    if len(notes) < 2:
        return next(iter(notes), None)
    try:
        longest = LONGEST_WORDS if "time" in notes[0] else LONGEST_NOTE
        texts = dict.fromkeys(note["text"] for note in reversed(notes) if note["text"])
        joined = notes[0] | {"text": " · ".join(texts)[:longest]}
        for marked in {"free", "important"} & joined.keys():
            joined[marked] = sorted({limb for note in notes for limb in note[marked]})
    except (TypeError, KeyError):
        raise StorageError(say("error.damaged")) from None
    return joined
