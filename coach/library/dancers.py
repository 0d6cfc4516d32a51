"""Dancers. Each has one small record, and takes and lessons name them by its id."""

import re
import threading
import unicodedata
from collections.abc import Collection, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from coach.api.classes import Role
from coach.api.takes import Ability
from coach.errors import CoachError, NotFoundError
from coach.library.folder import locked, storing
from coach.library.records import (
    ID_PATTERN,
    Id,
    Index,
    Revision,
    delete_record,
    mint_id,
    next_revision,
    read_record,
    write_record,
)
from coach.messages import all_aside
from coach.protocol.names import checked_name

VERSION = 1
#: What the pages call someone who has given no name. In each library it is whoever sits at that computer.
UNNAMED = "Me"


class Dancer(Struct, frozen=True, kw_only=True):
    """One record in the `dancers` folder."""

    version: int = VERSION
    id: Id
    #: No other dancer in a library has it, so it is their handle in commands and the protocol.
    name: str
    named: Revision = 0
    #: Whether the name was given in this library. If not, it follows what the dancer's files call them.
    named_here: bool = True
    #: The dancer whom this one has turned out to be.
    same_as: Id | None = None
    #: Their id was made in an upgrade, so another library may know them by another.
    predates_ids: bool = False
    ability: Ability = Ability()
    #: What they are in this library's class, if anyone has said.
    role: Role | None = None


class Roster:
    """A library's dancers at one moment. A person may have several ids, of which one has their name."""

    def __init__(self, records: Mapping[str, Dancer]) -> None:
        self.records = dict(records)
        self._by_name: dict[str, Dancer] = {}
        for dancer in self.records.values():
            if self._last_of_chain(dancer) == dancer:
                self._by_name.setdefault(dancer.name, dancer)  # two servers may mint one name at the same moment

    def _last_of_chain(self, dancer: Dancer) -> Dancer:
        passed = []
        while dancer.same_as in self.records and dancer not in passed:
            passed.append(dancer)
            dancer = self.records[dancer.same_as or ""]
        return dancer

    def person(self, dancer_id: str) -> Dancer:
        """The record that has the name of whoever has this id."""
        dancer = self._last_of_chain(self.records.get(dancer_id) or nameless(dancer_id))
        return self._by_name.get(dancer.name, dancer)

    def named(self, name: str) -> Dancer | None:
        """However the name's letters are composed."""
        return self._by_name.get(unicodedata.normalize("NFC", name).strip())

    def ids_of(self, person: Dancer | None) -> set[str]:
        """All that are one person's."""
        return {one for one in self.records if person and self.person(one).id == person.id}

    def pupils(self) -> set[Dancer]:
        """Those who are on the class's roster."""
        return {person for person in map(self.person, self.records) if person.role == "pupil"}

    def free_name(self, wanted: str, reserved: Collection[str] = ()) -> str:
        """`wanted`, with a number if someone has that already."""
        used = {*self._by_name, *reserved}
        numbered = (f"{wanted[:110]} ({number})" for number in count(2))
        return wanted if wanted not in used else next(name for name in numbered if name not in used)


def nameless(dancer_id: str) -> Dancer:
    """Stands in for a record that is damaged, so that their takes can still be listed, renamed and deleted."""
    return Dancer(id=dancer_id, name=f"Dancer {dancer_id[:6]}", named_here=False)


class Dancers:
    """The `dancers` folder."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._meeting = threading.Lock()
        self._index = Index(folder / "dancers", re.compile(ID_PATTERN).fullmatch, self._read_or_nameless)

    def path(self, dancer_id: str) -> Path:
        """Where a dancer's record is kept."""
        return self._folder / "dancers" / f"{dancer_id}.json"

    def read(self, dancer_id: str) -> Dancer:
        """A dancer's record. It raises if that is damaged."""
        if (dancer := read_record(self.path(dancer_id), Dancer, VERSION)) is None:
            return nameless(dancer_id)
        return replace(dancer, id=dancer_id, name=checked_name(dancer.name, "dancer"))

    def _read_or_nameless(self, dancer_id: str) -> Dancer:
        with suppress(CoachError):
            return self.read(dancer_id)
        return nameless(dancer_id)

    def roster(self) -> Roster:
        """Everyone, as they are now."""
        return Roster(self._index.read())

    def ids_named(self, name: str) -> set[str]:
        """Empty if nobody has this name."""
        roster = self.roster()
        return roster.ids_of(roster.named(name))

    def meet(self, name: str, known_as: str | None = None) -> str:
        """The id of the dancer with this name. A new one gets the id that they are `known_as` elsewhere, if any.

        It does not take the folder's lock, since a live take waits for it.
        """
        name = checked_name(name, "dancer")
        with self._meeting, storing("keep the dancer's name", self._folder):
            roster = self.roster()
            if dancer := roster.named(name):
                return dancer.id
            dancer_id = known_as if known_as and known_as not in roster.records else mint_id()
            write_record(self.path(dancer_id), Dancer(id=dancer_id, name=name, named=next_revision()))
        return dancer_id

    def ability_of(self, name: str) -> Ability:
        """What the dancer of this name has set aside, if there is one."""
        dancer = self.roster().named(name)
        return dancer.ability if dancer else Ability()

    def set_ability(self, name: str, ability: Ability) -> None:
        """For all their takes from now on. It raises if nothing would be left to judge."""
        all_aside(ability.seated, ability.aside)
        dancer_id = self.meet(name)
        with locked("keep what the dancer has set aside", self._folder):
            write_record(self.path(dancer_id), replace(self.read(dancer_id), ability=ability))

    def set_role(self, name: str, role: Role | None) -> None:
        """Put a dancer on the class's roster, call them its teacher, or with None take that back."""
        dancer_id = self.meet(name)
        with locked("keep the roster", self._folder):
            write_record(self.path(dancer_id), replace(self.read(dancer_id), role=role))

    def rename(self, name: str, new_name: str) -> None:
        """With another dancer's name, the two become one."""
        new_name = checked_name(new_name, "dancer")
        with locked("rename the dancer", self._folder):
            roster = self.roster()
            if (dancer := roster.named(name)) is None:
                raise NotFoundError(f"there is no dancer {name!r:.130}")
            for twin in map(roster.records.__getitem__, roster.ids_of(dancer) - {dancer.id}):
                if twin.same_as is None:  # only the name has held them together
                    write_record(self.path(twin.id), replace(twin, same_as=dancer.id))
            other = roster.named(new_name)
            same_as = other.id if other and other != dancer else None
            renamed = replace(dancer, name=new_name, named=next_revision(dancer.named), named_here=True)
            write_record(self.path(dancer.id), replace(renamed, same_as=same_as))
            if other and dancer.role and not other.role:
                write_record(self.path(other.id), replace(other, role=dancer.role))

    def remove(self, dancer_id: str) -> None:
        """Delete a record. Hold the folder's lock."""
        delete_record(self.path(dancer_id))
