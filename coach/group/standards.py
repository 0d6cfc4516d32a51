"""What each dancer is held against when there is no teacher: the group's middle, on the side that they dance."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from coach.api.groups import Choreographed, Marked, Span
from coach.group.lags import Pace, steady_lags
from coach.group.middle import delayed, middle_of
from coach.group.unison import FoundStretch, find_choreography, is_canon_throughout
from coach.group.view import flat_of, in_a_picture
from coach.motion.motion import ABSENT, Floats, Motion
from coach.reference.reference import Reference

#: Seconds either side of a change of sides in which nobody is judged, since its moment is not known exactly.
CHANGING_SIDES = 0.6


class Standards:
    """Of `motions` that are seen from the front. Dancers are given by their indices among those."""

    def __init__(self, motions: Sequence[Motion], sizes: Sequence[float], marked: Marked) -> None:
        """Their `sizes` are those that they have in the film."""
        self.pace = pace = Pace(motions)
        self._duration = float(motions[0].times[-1])
        found = find_choreography(motions, steady_lags(motions, pace), pace)
        self._found = [one for one in found if not _is_within(one.stretch, marked.in_unison)]
        self._found += [FoundStretch(Choreographed(*span, "marked")) for span in marked.not_in_unison]
        #: The stretches in which nobody is judged.
        self.left_out = [_span(one.stretch) for one in self._found if one.stretch.kind != "mirror"]
        # Also where the halves were meant to be in unison, since the middle of the two would be neither's.
        alike = [_flipped(motion, _other_side(index, found)) for index, motion in enumerate(motions)]
        #: Each one's seconds behind the middle.
        self.lags = steady_lags([without(motion, self.left_out) for motion in alike], pace)
        whole = Choreographed(0.0, round(self._duration, 2), "canon")
        self.is_canon = is_canon_throughout(self.lags, pace) and not _is_within(whole, marked.in_unison)
        if self.is_canon:
            self._found.append(FoundStretch(whole))
        self._in_time = [delayed(motion, -(lag or 0)) for motion, lag in zip(alike, self.lags, strict=True)]
        self._middle = middle_of(self._in_time, sizes)
        self._reference = cache(self._build)

    @property
    def choreographed(self) -> list[Choreographed]:
        """In order."""
        return sorted((one.stretch for one in self._found), key=_span)

    def other_side(self, dancer: int) -> tuple[Span, ...]:
        """The stretches in which someone is meant to mirror the rest."""
        return _other_side(dancer, self._found)

    def not_by_the_dance(self, dancer: int) -> list[Span]:
        """The stretches in which someone is not meant to do what one teacher does.

        Those who mirror the rest for most of the film are judged on that side, and so not in the rest of it.
        """
        mirroring = self.other_side(dancer)
        if 2 * sum(end - start for start, end in mirroring) <= self._duration:
            return [*self.left_out, *mirroring]
        borders = [0.0, *(t for span in mirroring for t in span), self._duration]
        return [
            *self.left_out,
            *(span for span in zip(borders[::2], borders[1::2], strict=True) if span[1] - span[0] > 0.3),
        ]

    def entry(self, dancer: int) -> float:
        """The seconds by which someone is meant to be behind the middle."""
        return (self.lags[dancer] or 0.0) if self.is_canon else 0.0

    def reference(self, dancer: int) -> Reference:
        """In a duo it is the other dancer, since their middle would hide half of every difference."""
        partner = 1 - dancer if len(self._in_time) == 2 else None
        return self._reference(partner, self.other_side(dancer), self.entry(dancer))

    def _build(self, partner: int | None, other_side: tuple[Span, ...], entry: float) -> Reference:
        motion = self._middle if partner is None else self._in_time[partner]
        changes = [
            t for one in self._found if one.other_side for t in _span(one.stretch) if 0 < t < self._duration - 0.3
        ]
        unsure = [(t - CHANGING_SIDES, t + CHANGING_SIDES) for t in changes]
        return Reference(without(_flipped(delayed(motion, entry), other_side), [*self.left_out, *unsure]))


def during(times: Floats, spans: Sequence[Span]) -> np.ndarray[tuple[int], np.dtype[np.bool_]]:
    """Whether each of `times` is in any of the `spans`."""
    inside = np.zeros(len(times), bool)
    for start, end in spans:
        inside |= (start <= times) & (times <= end)
    return inside


def without(motion: Motion, spans: Sequence[Span]) -> Motion:
    """With nobody in view in the `spans`."""
    gone = during(motion.times, spans)[:, None, None]
    return motion.remade(motion.times, lambda array: np.where(gone, ABSENT[: array.shape[2]], array))


def _flipped(motion: Motion, spans: Sequence[Span]) -> Motion:
    """As its mirror image in the `spans`."""
    mirrored, flip = motion.mirrored(), during(motion.times, spans)[:, None, None]
    joints = np.where(flip, mirrored.with_extra(), motion.with_extra())
    return in_a_picture(motion.times, joints, np.where(flip, flat_of(mirrored), flat_of(motion)))


def _other_side(dancer: int, found: Sequence[FoundStretch]) -> tuple[Span, ...]:
    return tuple(_span(one.stretch) for one in found if dancer in one.other_side)


def _span(stretch: Choreographed) -> Span:
    return stretch.start, stretch.end


def _is_within(stretch: Choreographed, spans: Sequence[Span]) -> bool:
    """Whether most of it is in one of them. Dismissing someone can move a found stretch a little."""
    return any(
        2 * (min(end, stretch.end) - max(start, stretch.start)) > stretch.end - stretch.start for start, end in spans
    )
