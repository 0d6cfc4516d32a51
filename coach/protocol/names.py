"""Names that users type. They may be in any script, and are always treated as text."""

import unicodedata

from coach.errors import CoachError

LONGEST_NAME = 120


def checked_name(name: str, what: str) -> str:
    """`name` without spaces at its ends, in composed form. `what` is whose name it is, for the error."""
    name = unicodedata.normalize("NFC", name).strip()
    if not 0 < len(name) <= LONGEST_NAME:
        raise CoachError(f"{what} name must have 1 to {LONGEST_NAME} characters")
    if any(unicodedata.category(letter) in ("Cc", "Cs", "Zl", "Zp") or _reserved(letter) for letter in name):
        raise CoachError(f"{what} name cannot hold line breaks or control characters")
    if name in (".", ".."):
        raise CoachError(f"{what} name cannot be {name!r}, which has its own meaning in an address")
    return name


def _reserved(letter: str) -> bool:
    """Unicode's noncharacters, for which an MQTT broker drops the connection."""
    return ord(letter) & 0xFFFE == 0xFFFE or 0xFDD0 <= ord(letter) <= 0xFDEF
