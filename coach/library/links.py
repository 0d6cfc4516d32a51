"""Pupils' links. Each is a token that opens coach as one dancer, and is kept until it is revoked."""

import hmac
import re
import secrets
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Annotated, NamedTuple

from msgspec import Meta, Struct

from coach.errors import CoachError, NotFoundError
from coach.library.dancers import UNNAMED, Dancers
from coach.library.folder import locked
from coach.library.records import ID_PATTERN, Index, delete_record, read_record, write_record
from coach.protocol.names import checked_name
from coach.words import say

VERSION = 1


class Link(Struct, frozen=True, kw_only=True):
    """One record in the `links` folder, which is named by its dancer's id."""

    version: int = VERSION
    token: Annotated[str, Meta(min_length=16)]


class LinkedPupil(NamedTuple):
    """Whom a token stands for."""

    #: The id that the link is kept under, and all that are that person's.
    id: str
    ids: frozenset[str]
    name: str


class Links:
    """The `links` folder. Like the access token, it is in no backup."""

    def __init__(self, folder: Path, dancers: Dancers) -> None:
        self._folder = folder
        self._dancers = dancers
        self._index = Index(folder / "links", re.compile(ID_PATTERN).fullmatch, self._token_of)

    def tokens(self) -> dict[str, str]:
        """By dancer's id. A damaged record opens nothing."""
        return {dancer_id: token for dancer_id, token in self._index.read().items() if token}

    def names(self) -> set[str]:
        """Of everyone who has a link."""
        roster = self._dancers.roster()
        return {roster.person(dancer_id).name for dancer_id in self.tokens()}

    def pupil_with(self, offered: str) -> LinkedPupil | None:
        """Whose token this is, if anyone's."""
        for dancer_id, token in self.tokens().items():
            if hmac.compare_digest(offered.encode(errors="replace"), token.encode()):
                roster = self._dancers.roster()
                person = roster.person(dancer_id)
                return LinkedPupil(dancer_id, frozenset({dancer_id, *roster.ids_of(person)}), person.name)
        return None

    def add(self, name: str) -> str:
        """The token of the dancer with this name, who is put on the roster. One who has a link keeps it."""
        if checked_name(name, "dancer") == UNNAMED:
            raise CoachError(say("error.link_for_me", name=UNNAMED))
        self._dancers.set_role(name, "pupil")
        with locked("keep the pupil's link", self._folder):
            dancer_id = self._dancers.meet(name)
            tokens = self.tokens()
            if linked := self._dancers.ids_named(name) & tokens.keys():
                return tokens[min(linked)]
            link = Link(token=secrets.token_hex(16))
            write_record(self._path(dancer_id), link)
        return link.token

    def revoke(self, name: str) -> str:
        """End a pupil's link, and return its token. Their takes stay."""
        ids = self._dancers.ids_named(name)
        tokens = self.tokens()
        if not (linked := ids & tokens.keys()):
            raise NotFoundError(say("error.no_link", name=name[:130]))
        self.forget(ids)
        return tokens[min(linked)]

    def forget(self, dancer_ids: Collection[str]) -> None:
        """Delete any links that these dancers have."""
        with locked("revoke the link", self._folder):
            for dancer_id in dancer_ids:
                delete_record(self._path(dancer_id))

    def _path(self, dancer_id: str) -> Path:
        return self._folder / "links" / f"{dancer_id}.json"

    def _token_of(self, dancer_id: str) -> str | None:
        with suppress(CoachError):
            if link := read_record(self._path(dancer_id), Link, VERSION):
                return link.token
        return None
