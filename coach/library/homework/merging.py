"""What a library makes of a dance or a dancer that comes in a file. Nothing here touches the disk."""

from collections.abc import Collection
from typing import NamedTuple

from msgspec.structs import replace

from coach.api.homework import Updated
from coach.library import layers
from coach.library.dancers import UNNAMED, Dancer, Roster
from coach.library.layers import Dance


class Trust(NamedTuple):
    """What kind of file it is, and how much the user wants of it."""

    backup: bool
    restore: bool


def new_here(sent: Dance, trust: Trust, *, is_own_backup: bool) -> Dance:
    """A dance that the library lacks. From a backup it is as much the user's as it was; but this is another writer."""
    if trust.backup:
        is_set = sent.is_set if is_own_backup else None
        return replace(sent, own=(), writes=None, inherited=sent.users_layers, is_set=is_set)
    return Dance(id=sent.id, slug=sent.slug, layers=sent.layers, origin="given")


def merged(own: Dance, sent: Dance, trust: Trust) -> Dance:
    """Both copies' work.

    An author takes in no layer that they do not know, so nothing that a pupil sends changes their dance. Where the
    author is unknown, it is whoever shares the dance.
    """
    trusted = trust.restore or own.origin == "given" or (own.origin == "unknown" and not trust.backup)
    taken = {layer: changes for layer, changes in sent.layers.items() if trusted or layer in own.layers}
    dance = replace(own, layers=layers.union(own.layers, taken))
    if trust.backup and trusted and own.origin == sent.origin:  # it may be the user's work on another machine
        dance = replace(dance, inherited=tuple(sorted({*own.inherited, *sent.users_layers} - {*own.own})))
    if trust.restore:
        dance = layers.with_values(dance, {part: sent.values[part] for part in _cleared(dance, sent)})
    return dance


def _cleared(dance: Dance, sent: Dance) -> list[str]:
    """The words and notes that `sent` has, and that this library has cleared."""
    cleared = []
    for part, note in sent.values.items():
        if layers.is_note(part) and note and any(one.layer in dance.users_layers for one in dance.standing(part)):
            now = dance.values[part]
            if now is None or (note.get("text") and not now.get("text")):
                cleared.append(part)
    return cleared


def in_words(fields: Collection[str]) -> str:
    """Fields of a manifest, as a user would call them."""
    called = {"tracking": "motion", "media": "music or video", "heard": "beat", "stretches": "showings"}
    return ", ".join(dict.fromkeys(called.get(field, field) for field in fields))


def what_changed(before: Dance, after: Dance) -> Updated:
    """For the user."""
    changed = layers.fields_of(layers.differing(before, after))
    beneath = layers.fields_of(layers.differing(before.beneath, after.beneath))
    return Updated(after.slug, after.manifest.name, changed, kept=[field for field in beneath if field not in changed])


class Introductions:
    """Finds the people of a file among a library's dancers, or a place for them."""

    def __init__(self, own: Roster, *, is_own_backup: bool) -> None:
        self.roster = own
        #: The records that are new or changed.
        self.changed: dict[str, Dancer] = {}
        self._is_own_backup = is_own_backup
        #: Or whoever next dances at this computer would be taken for a pupil who gave no name.
        self._reserved = [] if is_own_backup else [UNNAMED]

    def recognise(self, sent: Dancer, ids: Collection[str], same_takes: Collection[str]) -> Dancer | None:
        """Who has any of these `ids` here. `same_takes` are the ids of those here who have one of the sent takes.

        The latter only counts between dancers from before there were ids, whom two libraries numbered apart.
        """
        known = [one for one in sorted(ids) if one in self.roster.records]
        if sent.predates_ids:
            known += [one for one in sorted(same_takes) if self.roster.person(one).predates_ids]
        return self.roster.person(known[0]) if known else None

    def update(self, own: Dancer, sent: Dancer, ids: Collection[str]) -> None:
        """Someone who is known. A name that was given in this library stays."""
        if not own.named_here and sent.named > own.named:
            others = Roster({one: record for one, record in self.roster.records.items() if one != own.id})
            name = own.name if sent.name == own.name else others.free_name(sent.name, self._reserved)
            own = replace(own, name=name, named=sent.named)
            self._keep(own)
        self._join(own, ids)

    def add(self, sent: Dancer, ids: Collection[str], idle: Dancer | None) -> Dancer:
        """Someone new. They take the place of an `idle` dancer, who has their name and has danced nothing."""
        takes_over = idle is not None and sent.name not in self._reserved
        name = sent.name if takes_over else self.roster.free_name(sent.name, self._reserved)
        dancer = replace(sent, name=name, named_here=sent.named_here and self._is_own_backup, same_as=None)
        if not self._is_own_backup:
            dancer = replace(dancer, role="pupil")
        if idle and takes_over:
            self._keep(replace(idle, same_as=dancer.id))
        self._keep(dancer)
        self._join(dancer, ids)
        return dancer

    def _join(self, person: Dancer, ids: Collection[str]) -> None:
        for dancer_id in set(ids) - self.roster.records.keys():
            self._keep(replace(person, id=dancer_id, same_as=person.id))

    def _keep(self, dancer: Dancer) -> None:
        self.changed[dancer.id] = dancer
        self.roster = Roster(self.roster.records | {dancer.id: dancer})
