"""The teacher's notes: mirrored, and laid out for the judge."""

import re
from typing import cast

import numpy as np
from numpy.typing import NDArray

from coach.api.notes import Notes, OwnWords, PhraseNote
from coach.motion.body import LIMBS, N_LIMBS, Limb, opposite
from coach.reference.window import Window
from coach.words import CATALOGUES, catalogue

FREE, IMPORTANT = -1, 1
#: Seconds. Words that are this far outside the window may belong to a count that is inside it.
NEAREST_COUNT = 0.25


def notes_in(notes: Notes, window: Window) -> Notes:
    """Without those that a trim hides."""
    words = tuple(one for one in notes.words if window.start - NEAREST_COUNT <= one.time <= window.end + NEAREST_COUNT)
    return Notes(words, tuple(one for one in notes.phrases if window.overlap(one.start, one.end)))


def mirrored(notes: Notes) -> Notes:
    """For someone who dances the mirror image."""

    def others(limbs: tuple[Limb, ...]) -> tuple[Limb, ...]:
        return cast(tuple[Limb, ...], tuple(map(opposite, limbs)))

    return Notes(
        tuple(OwnWords(own.time, _sides_swapped(own.text)) for own in notes.words),
        tuple(
            PhraseNote(note.start, note.end, _sides_swapped(note.text), others(note.free), others(note.important))
            for note in notes.phrases
        ),
    )


def _sides_swapped(text: str) -> str:
    """Every "left" for "right" and the other way, in each language that there is a catalogue for."""
    others: dict[str, str] = {}
    for file in CATALOGUES.glob("*.json"):
        left, right = (catalogue(file.stem)[f"side.{side}"] for side in ("left", "right"))
        for case in (str.lower, str.capitalize, str.upper):
            others |= {case(left): case(right), case(right): case(left)}
    return re.sub(rf"(?<![a-zA-Z])({'|'.join(others)})(?![a-zA-Z])", lambda found: others[found[0]], text)


def marks_by_frame(notes: Notes, frames: int, rate: float) -> NDArray[np.int8]:
    """(frames, limbs) FREE, IMPORTANT or 0."""
    marks = np.zeros((frames, N_LIMBS), np.int8)
    for note in notes.phrases:
        during = slice(max(round(note.start * rate), 0), max(round(note.end * rate) + 1, 0))
        for mark, limbs in ((IMPORTANT, note.important), (FREE, note.free)):
            marks[during, [LIMBS.index(limb) for limb in limbs]] = mark
    return marks
