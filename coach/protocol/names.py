"""Names that users type. They may be in any script, and are always treated as text."""

import unicodedata
from typing import Literal

from coach.errors import CoachError
from coach.words import say

LONGEST_NAME = 120


def checked_name(name: str, of: Literal["dance", "dancer", "phrase", "group"]) -> str:
    """`name` without spaces at its ends, in composed form. The error says what it is the name `of`."""
    whose = say(f"whose.{of}")
    name = unicodedata.normalize("NFC", name).strip()
    if not 0 < len(name) <= LONGEST_NAME:
        raise CoachError(say("error.name_length", whose=whose, most=LONGEST_NAME))
    if any(unicodedata.category(letter) in ("Cc", "Cs", "Zl", "Zp") or _reserved(letter) for letter in name):
        raise CoachError(say("error.name_controls", whose=whose))
    if name in (".", ".."):
        raise CoachError(say("error.name_dots", whose=whose, name=name))
    return name


def _reserved(letter: str) -> bool:
    """Unicode's noncharacters, for which an MQTT broker drops the connection."""
    return ord(letter) & 0xFFFE == 0xFFFE or 0xFDD0 <= ord(letter) <= 0xFDEF
