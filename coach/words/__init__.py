"""All that the coach says is a key with arguments, and is worded last, from one catalogue for each language.

An entry begins in lower case, so that it can stand inside another. The pages read the same files.
"""

from __future__ import annotations

import json
from collections.abc import Callable
from functools import cache
from pathlib import Path

from msgspec import Struct

CATALOGUES = Path(__file__).parent


class Saying(Struct, frozen=True, omit_defaults=True):
    """An entry of the catalogue, and what fills its gaps: names, whole numbers or other sayings."""

    key: str
    args: dict[str, str | int | Saying] = {}

    @property
    def text(self) -> str:
        """In English."""
        return worded(self)

    def with_texts(self, change: Callable[[str], str]) -> Saying:
        """With a `change` made to each argument that is text, however deep it lies."""
        args = dict(self.args)
        for name, arg in args.items():
            if isinstance(arg, str):
                args[name] = change(arg)
            elif isinstance(arg, Saying):
                args[name] = arg.with_texts(change)
        return Saying(self.key, args)

    def __str__(self) -> str:
        """In English, as it stands inside a sentence."""
        return _filled(self, catalogue("en"), first=False)


def say(key: str, **args: str | int | Saying) -> Saying:
    """The saying with this key."""
    return Saying(key, args)


@cache
def catalogue(language: str) -> dict[str, str]:
    """The entries of a language, and the English for any that it lacks."""
    path = CATALOGUES / f"{language}.json"
    entries: dict[str, str] = json.loads(path.read_text("utf-8")) if path.exists() else {}
    return entries if language == "en" else catalogue("en") | entries


def worded(saying: Saying, language: str = "en") -> str:
    """As it is shown: with a capital first, unless it begins with a name."""
    return _filled(saying, catalogue(language), first=True)


def _filled(saying: Saying, entries: dict[str, str], *, first: bool) -> str:
    entry = entries[saying.key]
    args = {
        name: _filled(arg, entries, first=first and entry.startswith(f"{{{name}}}")) if isinstance(arg, Saying) else arg
        for name, arg in saying.args.items()
    }
    return (entry[:1].upper() + entry[1:] if first else entry).format(**args)


def phrase_called(name: str) -> Saying:
    """A phrase that has only a letter is "Phrase A"."""
    return say("where.phrase" if len(name) <= 2 else "where.named", name=name)


def clock_time(seconds: float) -> str:
    """Such as 1:04."""
    minutes, seconds = divmod(int(seconds), 60)
    return f"{minutes}:{seconds:02}"
