"""A reference: the teacher's dance, and all that is learned from it once."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from coach.errors import CoachError
from coach.messages import Attention, Beat, Phrase
from coach.motion.body import N_SEGMENTS
from coach.motion.motion import Floats, Motion
from coach.motion.pose import LEAST_BODY, TRUST, mirrored_lines, poses, turned
from coach.motion.resample import bridge, resample, smooth
from coach.reference.attention import find_attention, schedule
from coach.reference.blocks import build_blocks
from coach.reference.counts import beats_since_first, phrases_in_eights
from coach.reference.eigenspaces import find_eigenspaces
from coach.reference.outlines import describe, is_of_small_parts, outline_spaces, speeds, well_tracked
from coach.reference.phrases import find_phrases
from coach.reference.turns import find_heading, find_turns

#: Frames a second, of every reference and of the coach's own pulse, whatever the source's rate.
RATE = 30.0

#: Seconds. A shorter motion has nothing to follow.
SHORTEST_REFERENCE = 0.3
#: Seconds either side over which the teacher's poses are averaged, to find the centre that they reach from.
CENTRE_SPAN = 0.7
#: Radians, or trunks, a second. However slow the dance, less than this is a held pose.
LEAST_SPEED = 0.03
#: Seconds of smoothing before the teacher's speed is taken, so that jitter is not activity.
SPEED_SMOOTHING = 0.15
#: A dance is symmetric if its segments are nearly always this near (about 15°) to their mirror images.
SYMMETRIC = 0.25
#: A reference needs this many segments, which is one arm,
FEWEST_SEGMENTS = 2
#: each seen for at least this share of it.
LEAST_SEEN = 0.2


class Reference:
    """A dance to practise. It never changes, so any number of dancers can share one."""

    def __init__(self, motion: Motion, *, phrases: Sequence[Phrase] | None = None, beat: Beat | None = None) -> None:
        """Learn from `motion`. `phrases` that cover it from end to end replace those it would find."""
        #: The teacher, from time 0 at RATE.
        self.motion = resample(motion, RATE)
        self.beat = beat
        self.duration = max(len(self.motion) - 1, 0) / RATE
        danced = _checked_poses(self.motion)
        lines = bridge(danced[..., :3], danced[..., 3] > 0)
        danced[..., :3] = lines / np.maximum(np.linalg.norm(lines, axis=2, keepdims=True), 1e-9)

        #: (frames,) radians turned to the left.
        self.heading = find_heading(danced, RATE)
        self.turns = find_turns(self.heading, RATE)
        #: (frames, lines, 4) with the heading removed: the teacher always faces +Z.
        self.poses = turned(danced, np.exp(1j * self.heading))
        #: (frames, lines, 3)
        self.centres = smooth(np.ascontiguousarray(self.poses[..., :3]), CENTRE_SPAN * RATE)
        speed = (
            np.linalg.norm(np.gradient(smooth(danced[..., :3], SPEED_SMOOTHING * RATE), axis=0), axis=2).mean(axis=1)
            * RATE
        )
        #: For each frame, how much is going on by this dance's own standard: 0 in a held pose, up to 1.
        self.activity = _activity(speed)
        #: (frames,) whether the teacher is in view. Nothing is asked of the dancer during a title card or a gap.
        self.shown = danced[:, :N_SEGMENTS, TRUST].sum(axis=1) >= LEAST_BODY
        self.blocks = build_blocks(danced)
        self.phrases = list(phrases or self._find_phrases())
        self.eigenspaces = find_eigenspaces(self.poses, self.phrases, RATE)
        self.outlines = describe(self.motion, RATE)
        self.outline_spaces = outline_spaces(self.outlines, self.phrases, RATE, self.motion.profile.depth_speed_weight)
        span_speeds = speeds(self.outlines, RATE)
        #: Whether the dance is mostly of the head, hands or feet, so that only its outlines can be followed.
        self.of_small_parts = is_of_small_parts(span_speeds)
        if self.of_small_parts or self.motion.profile.guesses_depth:
            self.activity = _activity(span_speeds.mean(axis=1) * self.shown)
        #: (frames,) whether the teacher was tracked well enough to judge a dancer by.
        self.judged = self.shown & well_tracked(self.outlines, RATE)
        self._borders = [phrase.start for phrase in self.phrases[1:]]

        weighed = find_attention(self.motion, RATE)
        self.attention = [point for point, _ in weighed]
        self._watch_from, self._watch = schedule(weighed)

    def _find_phrases(self) -> list[Phrase]:
        """By the music's eights where those are known, and otherwise by the movement."""
        if self.beat and self.beat.doubt != "beat":
            return phrases_in_eights(self.poses, RATE, self.beat)
        return find_phrases(self.poses, RATE)

    @cached_property
    def mirrored(self) -> Reference:
        """The mirror image, with the same phrases."""
        return Reference(self.motion.mirrored(), phrases=self.phrases, beat=self.beat)

    @cached_property
    def symmetric(self) -> bool:
        """Whether the dance is its own mirror image."""
        apart = np.linalg.norm(self.poses[..., :3] - mirrored_lines(self.poses)[..., :3], axis=2)
        return bool(np.percentile(apart[:, :N_SEGMENTS].mean(axis=1), 90) < SYMMETRIC)

    def phrase_at(self, position: float) -> int:
        """The index of the phrase at `position` seconds."""
        return bisect_right(self._borders, position)

    def count_at(self, position: float) -> tuple[int, int] | None:
        """Which eight, and which count of it from 1 to 8, is nearest to `position`, if the tempo is known."""
        if self.beat is None or self.beat.doubt == "beat":
            return None
        eight, count = divmod(round(beats_since_first(self.beat, position)), 8)
        return eight + 1, count + 1

    def attention_at(self, position: float) -> list[Attention]:
        """The attention points that are moving at `position` or are about to, the largest first."""
        return self._watch[bisect_right(self._watch_from, position)]


def check_danceable(motion: Motion) -> None:
    """Raise what `Reference` would, at a fraction of its time and memory."""
    _checked_poses(resample(motion, RATE))


def _checked_poses(even: Motion) -> Floats:
    if (seconds := max(len(even) - 1, 0) / RATE) < SHORTEST_REFERENCE:
        raise CoachError(f"a reference needs {SHORTEST_REFERENCE} s of motion, and this has {seconds:.2f} s")
    danced = poses(even.joints, even.profile)
    if (danced[:, :N_SEGMENTS, TRUST].mean(axis=0) > LEAST_SEEN).sum() < FEWEST_SEGMENTS:
        raise CoachError("a reference needs a dancer, and this shows no arms or legs for most of its length")
    return danced


def _activity(speed: Floats) -> list[float]:
    activity: list[float] = (speed**2 / (speed**2 + max(speed.mean() / 2, LEAST_SPEED) ** 2)).tolist()
    return activity
