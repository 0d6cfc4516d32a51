"""A real-time dance practice coach. docs/python.md describes the names below; all else is internal."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from coach.errors import CoachError
    from coach.formats import read_motion
    from coach.messages import Feedback, Report
    from coach.motion.motion import Frame, Motion
    from coach.practice.practice import Practice
    from coach.reference.reference import Reference
    from coach_replay.client import Client

__all__ = ["Client", "CoachError", "Feedback", "Frame", "Motion", "Practice", "Reference", "Report", "read_motion"]

# Imported on first use: numba takes half a second to load, and `coach --help` has no need of it.
_HOMES = {
    "Client": "coach_replay.client",
    "CoachError": "coach.errors",
    "Feedback": "coach.messages",
    "Frame": "coach.motion.motion",
    "Motion": "coach.motion.motion",
    "Practice": "coach.practice.practice",
    "Reference": "coach.reference.reference",
    "Report": "coach.messages",
    "read_motion": "coach.formats",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'coach' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
