"""A reference: the teacher's dance, and all that is learned from it once."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from coach.api.notes import NO_NOTES, Count, Notes
from coach.errors import CoachError
from coach.messages import Attention, Beat, Phrase
from coach.motion.body import N_SEGMENTS
from coach.motion.motion import Floats, Motion
from coach.motion.pose import TRUST, mirrored_lines, poses, turned
from coach.motion.resample import bridge, check_length, resample, smooth
from coach.reference.attention import find_attention, schedule
from coach.reference.counts import beats_since_first, count_of, phrases_in_eights
from coach.reference.describing import Describer
from coach.reference.eigenspaces import find_eigenspaces
from coach.reference.notes import marks_by_frame, mirrored
from coach.reference.phrases import find_phrases
from coach.reference.teacher import Teacher
from coach.reference.turns import find_heading, find_turns
from coach.words import say

#: Frames a second, of every reference and of the coach's own pulse, whatever the source's rate.
RATE = 30.0

#: Seconds. A shorter motion has nothing to follow.
SHORTEST_REFERENCE = 0.3
#: A dance is symmetric where its segments are this near (about 15°, in a suit) to their mirror images,
SYMMETRIC = 0.25
#: over about this many seconds either side.
SYMMETRIC_SPAN = 0.7
#: A reference needs this many segments, which is one arm,
FEWEST_SEGMENTS = 2
#: each seen for at least this share of the time that anyone is in view.
LEAST_SEEN = 0.2


class Reference:
    """A dance to practise. It never changes, so any number of dancers can share one."""

    def __init__(
        self,
        motion: Motion,
        *,
        phrases: Sequence[Phrase] | None = None,
        beat: Beat | None = None,
        notes: Notes = NO_NOTES,
    ) -> None:
        """Learn from `motion`. `phrases` that cover it from end to end replace those it would find."""
        #: The teacher, from time 0 at RATE.
        self.motion = resample(motion, RATE)
        self.beat = beat
        self._sure_beat = beat if beat and beat.doubt != "beat" else None
        self.notes = notes
        #: (frames, limbs) the teacher's marks, as `notes.py` has them.
        self.marks = marks_by_frame(notes, len(self.motion), RATE)
        self.duration = max(len(self.motion) - 1, 0) / RATE
        danced = _checked_poses(self.motion)
        lines = bridge(danced[..., :3], danced[..., 3] > 0)
        danced[..., :3] = lines / np.maximum(np.linalg.norm(lines, axis=2, keepdims=True), 1e-9)

        #: (frames,) radians turned to the left.
        self.heading = find_heading(danced, RATE)
        self.turns = find_turns(self.heading, RATE)
        #: (frames, lines, 4) with the heading removed: the teacher always faces +Z.
        self.poses = turned(danced, np.exp(1j * self.heading))
        self.teacher = Teacher(self.motion, RATE)
        #: As `Teacher` describes them.
        self.shown, self.judged = self.teacher.shown, self.teacher.judged
        self.activity: list[float] = self.teacher.activity.tolist()
        self.phrases = list(phrases or self._find_phrases())
        self.eigenspaces = find_eigenspaces(self.teacher.front, self.phrases, RATE, self.motion.profile)
        self._borders = [phrase.start for phrase in self.phrases[1:]]

        weighed = find_attention(self.motion, RATE)
        self.attention = [point for point, _ in weighed]
        self._watch_from, self._watch = schedule(weighed)
        self._describer = Describer(self.teacher, weighed, self.turns, self.motion.profile, RATE)

    def _find_phrases(self) -> list[Phrase]:
        """By the music's eights where those are known, and otherwise by the movement."""
        if self._sure_beat:
            return phrases_in_eights(self.poses, RATE, self._sure_beat)
        return find_phrases(self.poses, RATE)

    @cached_property
    def mirrored(self) -> Reference:
        """The mirror image, with the same phrases."""
        return Reference(self.motion.mirrored(), phrases=self.phrases, beat=self.beat, notes=mirrored(self.notes))

    @cached_property
    def counts(self) -> list[Count]:
        """In order, each with its words."""
        return self._describer.counts(self._sure_beat, self.notes)

    @cached_property
    def symmetric(self) -> NDArray[np.bool_]:
        """(frames,) whether the dance is its own mirror image around each."""
        apart = np.linalg.norm(self.poses[..., :3] - mirrored_lines(self.poses)[..., :3], axis=2)
        return (
            smooth(apart[:, :N_SEGMENTS].mean(axis=1), SYMMETRIC_SPAN * RATE) < SYMMETRIC * self.motion.profile.spread
        )

    def phrase_at(self, position: float) -> int:
        """The index of the phrase at `position` seconds."""
        return bisect_right(self._borders, position)

    def count_at(self, position: float) -> tuple[int, int] | None:
        """Which eight or bar, and which count of it, is nearest to `position`, if the tempo is known."""
        beat = self._sure_beat
        return count_of(beat, round(beats_since_first(beat, position))) if beat else None

    def counts_between(self, start: float, end: float) -> list[Count]:
        """Those after `start`, up to `end`."""
        first, last = (bisect_right(self.counts, time, key=lambda count: count.time) for time in (start, end))
        return self.counts[first:last]

    def attention_at(self, position: float) -> list[Attention]:
        """The attention points that are moving at `position` or are about to, the largest first."""
        return self._watch[bisect_right(self._watch_from, position)]


def check_danceable(motion: Motion) -> None:
    """Raise what `Reference` would, at a fraction of its time and memory; or that it is too long to become one."""
    check_length(motion)
    _checked_poses(resample(motion, RATE))


def _checked_poses(even: Motion) -> Floats:
    if (seconds := max(len(even) - 1, 0) / RATE) < SHORTEST_REFERENCE:
        raise CoachError(f"a reference needs {SHORTEST_REFERENCE} s of motion, and this has {seconds:.2f} s")
    danced = poses(even.joints, even.profile)
    trust = danced[:, :N_SEGMENTS, TRUST]
    least = max(LEAST_SEEN * trust.any(axis=1).sum(), SHORTEST_REFERENCE * RATE / 2)
    if (trust.sum(axis=0) > least).sum() < FEWEST_SEGMENTS:
        raise CoachError(say("error.no_limbs"))
    return danced
