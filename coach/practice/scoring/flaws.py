"""The plain fault, if there is one, in a stretch that was danced once.

A live cue must come quickly, so it rests on a moment. This looks back over whole seconds, which both finds what the
cues let go and forgives what they said too soon.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coach.messages import Fault, FaultKind, Level
from coach.motion.body import LIMBS, N_LIMBS, TORSO, Limb
from coach.motion.motion import Floats
from coach.motion.parts import END, TWIN, parts_of
from coach.motion.pose import TRUST
from coach.motion.resample import smooth
from coach.motion.sensors import rougher
from coach.practice.diagnosis import cues
from coach.practice.diagnosis.corrections import Danced, Indices, in_hindsight, when
from coach.practice.diagnosis.network import N_OF_THE_BODY, SMALL, SMALL_LEGS, WRONG_MOVE
from coach.reference.places import LEAST_SEEN
from coach.reference.reference import RATE
from coach.words import say


class Plain(NamedTuple):
    """What makes a fault plain. Times are seconds of the dance, and lengths are trunks.

    A weight is the judge's log odds over the level's threshold. The numbers were chosen on real people.
    """

    #: Evidence is averaged over this long, or over the stretch if that is shorter.
    span: float = 3.0
    #: One look's weight counts for at most this much either way; and against a wrong move, for this much.
    most: float = 3.0
    most_for_the_steps: float = 8.0
    #: The mean weight of a plain fault of the whole body.
    body: float = 0.3
    #: The same for a limb, after this much is added for each trunk that an arm, or a leg, is further off than its twin.
    #: Two good dancers differ in all their limbs alike.
    limb: float = 0.7
    arm_over_twin: float = 3.0
    leg_over_twin: float = 4.8
    #: The same for steps that are not the teacher's. This much is first added for each trunk that the hands and feet
    #: are off, and this much taken off if they swing as the teacher's do.
    steps: float = -1.8
    far_off: float = 7.3
    swinging_alike: float = 5.9
    #: That swing is about their mean place over this long. Two people who swing less than this are alike in that.
    swing_time: float = 0.4
    stillness: float = 0.02
    #: A live fault is plain once it covers this share of the span. A missed turn always is.
    lasting: float = 0.7
    #: The dancer has stopped if they move less than a share of what the teacher does for that long: (seconds, share).
    stops: tuple[tuple[float, float], ...] = ((0.6, 0.16), (1.0, 0.22))
    #: Someone who is only this late has not stopped.
    late: float = 0.15
    #: The teacher's swing that shows through a sensor's noise: of the whole body, of an arm, and of the legs.
    least_swing: float = 0.04
    least_arm_swing: float = 0.15
    least_leg_swing: float = 0.05
    #: Ticks of smoothing before a swing is measured, and the share of its time for which a limb must be seen.
    smoothing: float = 2.0
    seen: float = 0.8


PLAIN = Plain()
#: A limb is not being used if its swing is less than this share of the teacher's.
UNUSED: dict[Level, float] = {"beginner": 0.28, "normal": 0.38, "strict": 0.45}

#: A slow mean is taken of one tick in this many, which is much quicker.
_COARSE = 3
_ARMS, _LEGS = ([at for at, limb in enumerate(LIMBS) if limb.endswith(name)] for name in ("arm", "leg"))
_OVER_TWIN = np.zeros(N_LIMBS)
_OVER_TWIN[_ARMS] = PLAIN.arm_over_twin
_OVER_TWIN[_LEGS] = PLAIN.leg_over_twin
_TWINS = np.where(np.arange(N_LIMBS) == TORSO, TORSO, TWIN[:N_LIMBS])


class _Finding(NamedTuple):
    """A plain fault in `length` of a stretch's ticks, from its `first`."""

    first: int
    length: int
    kind: FaultKind
    limb: Limb | None = None
    part: str | None = None
    reach: float | None = None
    #: Whether it is a wrong move only in that the dancer stood still.
    stopped: bool = False


class _Swings(NamedTuple):
    """(spans, limbs) how far each hand and foot is from its mean place; 0 where it is not seen."""

    own: Floats
    theirs: Floats


def flaw_in(danced: Danced, ticks: Indices, faults: Sequence[Fault], level: Level) -> Fault | None:
    """The plain fault in `ticks` to mend first. It is one of the live `faults` if that is about the same thing."""
    stretch = _Stretch(danced, ticks)
    start, end = danced.stamps[ticks[[0, -1]]].tolist()

    def overlap(fault: Fault) -> float:
        return min(fault.end, end) - max(fault.start, start)

    live = sorted((fault for fault in faults if overlap(fault) > 0), key=overlap, reverse=True)
    finding = next(stretch.findings(level), None)
    if finding is None:
        lasting = PLAIN.lasting * stretch.span / RATE
        return next((one for one in live if overlap(one) >= lasting or one.kind == "facing"), None)
    same = [one for one in live if _subject(one) == _subject(finding)]
    if same and not finding.stopped:
        return same[0]
    return _as_fault(finding, danced, ticks[finding.first :][: finding.length])


def _subject(fault: Fault | _Finding) -> str:
    return fault.part or fault.limb or fault.kind


def _as_fault(finding: _Finding, danced: Danced, ticks: Indices) -> Fault:
    start, end = danced.stamps[ticks[[0, -1]]].round(3).tolist()
    middle = ticks[len(ticks) // 2]
    own, theirs = danced.fronts[middle], danced.theirs(danced.shown[[middle]])[0]
    position, end_position = danced.position(ticks[0]), danced.position(ticks[-1])
    if finding.stopped:
        saying = say(cues.STOPPED, when=when(danced.teacher, position, end_position, position))
    elif finding.kind == "incomplete":
        saying = cues.small_words(finding.part or finding.limb, own, theirs)
    elif finding.limb:
        saying = cues.limb_words(finding.limb)
    else:
        saying = cues.WATCH_THE_TEACHER
    fault = Fault(
        start, end, finding.kind, finding.limb, position, saying.text,
        reach=finding.reach, part=finding.part, saying=saying, end_position=end_position,
    )  # fmt: skip
    return fault if finding.stopped else in_hindsight(fault, danced)


class _Stretch:
    """The dancer beside the teacher, over some ticks."""

    def __init__(self, danced: Danced, ticks: Indices) -> None:
        self._clocked = danced.clocked
        shown = danced.shown[ticks]
        #: Ticks in a second of the dance, and in the span that evidence is averaged over.
        self._rate = RATE * len(ticks) / (float(np.ptp(shown)) + 1)
        self.span = self._ticks_in(PLAIN.span, len(ticks))
        self._weights = danced.weights[ticks]
        axes = [1, 1, not rougher(danced.sensor, danced.teacher.motion.profile).guesses_depth]
        people = danced.fronts[ticks], danced.theirs(shown), danced.theirs(danced.frames[ticks])
        own, theirs, aligned = (parts_of(fronts)[:, :N_LIMBS, END] for fronts in people)
        self._seen: NDArray[np.bool_] = np.minimum(own, theirs)[..., TRUST] >= LEAST_SEEN
        self._apart = np.linalg.norm((own - aligned)[..., :3] * axes, axis=2)
        ends = smooth(np.stack([own, theirs, aligned], axis=1)[..., :3] * axes, PLAIN.smoothing)
        #: (ticks, the dancer or the teacher, limbs, 3): with the teacher as she is shown, and at the dancer's place.
        self._shown_ends = ends[:, [0, 1]]
        self._aligned_ends = ends[:, [0, 2]]

    def findings(self, level: Level) -> Iterator[_Finding]:
        """In the order in which a teacher would mend them."""
        weights = _means(np.clip(self._weights, -PLAIN.most, PLAIN.most), self.span)
        swings = self._swings(self.span)
        yield from self._over(weights[:, WRONG_MOVE] - PLAIN.body, "wrong_move")
        for first in _highest(weights[:, SMALL] - PLAIN.body):
            yield _Finding(first, self.span, "incomplete", reach=_share(swings, first, _ARMS + _LEGS))
        yield from self._unused(swings, UNUSED[level])
        if self._clocked:
            yield from self._stops()
        yield from self._wrong_limbs(weights[:, N_OF_THE_BODY:])
        for first in _highest(weights[:, SMALL_LEGS] - PLAIN.body):
            yield self._small(swings, first, _LEGS)
        yield from self._other_steps()

    def _ticks_in(self, seconds: float, most: int) -> int:
        return min(max(round(seconds * self._rate), 1), most)

    def _over(self, excess: Floats, kind: FaultKind, limb: Limb | None = None) -> list[_Finding]:
        return [_Finding(first, self.span, kind, limb) for first in _highest(excess)]

    def _swings(self, length: int) -> _Swings:
        ends = self._shown_ends
        spread = np.sqrt(np.maximum(_means(ends**2, length) - _means(ends, length) ** 2, 0).sum(axis=3))
        seen = _means(self._seen, length) >= PLAIN.seen
        return _Swings(spread[:, 0] * seen, spread[:, 1] * seen)

    def _stops(self) -> Iterator[_Finding]:
        """Counts that were left out. Without music, to stop is no fault."""
        from scipy.ndimage import minimum_filter1d

        for seconds, share in PLAIN.stops:
            length = self._ticks_in(seconds, len(self._seen))
            swings = self._swings(length)
            limbs = np.maximum(np.count_nonzero(swings.theirs[:, _ARMS + _LEGS], axis=1), 1)
            own, theirs = (swing[:, _ARMS + _LEGS].sum(axis=1) / limbs for swing in swings)
            theirs = minimum_filter1d(theirs, 2 * round(PLAIN.late * RATE) + 1, mode="nearest")
            stopped = np.flatnonzero((theirs > PLAIN.least_swing) & (own < share * theirs))
            if len(stopped):
                run = max(np.split(stopped, np.flatnonzero(np.diff(stopped) > length) + 1), key=len)
                yield _Finding(int(run[0]), int(run[-1] - run[0]) + length, "wrong_move", stopped=True)

    def _unused(self, swings: _Swings, share: float) -> Iterator[_Finding]:
        groups = [*(([arm], PLAIN.least_arm_swing) for arm in _ARMS), (_LEGS, PLAIN.least_leg_swing)]
        for limbs, least in groups:
            own, theirs = swings.own[:, limbs], swings.theirs[:, limbs]
            lacking = (share * theirs - own).sum(axis=1) * (theirs.max(axis=1) > least)
            for first in _highest(lacking):
                yield self._small(swings, first, limbs)

    def _small(self, swings: _Swings, first: int, limbs: list[int]) -> _Finding:
        limb = LIMBS[max(limbs, key=lambda at: swings.theirs[first, at] - swings.own[first, at])]
        both = len(limbs) > 1 and swings.theirs[first, limbs].all()
        return _Finding(first, self.span, "incomplete", limb, "legs" if both else None, _share(swings, first, limbs))

    def _wrong_limbs(self, weights: Floats) -> list[_Finding]:
        """From each limb's (spans, limbs) mean `weights`."""
        apart = _means(self._apart * (self._seen & self._seen[:, _TWINS]), self.span)
        excess = weights + _OVER_TWIN * (apart - apart[:, _TWINS]) - PLAIN.limb
        worst = int(excess.max(axis=0).argmax())
        return self._over(excess[:, worst], "wrong_limb", LIMBS[worst])

    def _other_steps(self) -> list[_Finding]:
        weights = np.clip(self._weights[:, WRONG_MOVE], -PLAIN.most_for_the_steps, PLAIN.most)
        seen = self._seen[:, _ARMS + _LEGS]
        apart = (self._apart[:, _ARMS + _LEGS] * seen).sum(axis=1) / np.maximum(seen.sum(axis=1), 1)
        evidence = _means(weights + PLAIN.far_off * apart, self.span) - PLAIN.swinging_alike * self._likeness()
        return self._over(evidence - PLAIN.steps, "wrong_move")

    def _likeness(self) -> Floats:
        """(spans,) the cosine between the dancer's swings and the teacher's at their place."""
        ends = self._aligned_ends
        means = smooth(ends[::_COARSE], PLAIN.swing_time * self._rate / _COARSE).repeat(_COARSE, axis=0)[: len(ends)]
        swings = (ends - means) * self._seen[:, None, :, None]
        own, aligned = swings.reshape(len(swings), 2, -1).transpose(1, 0, 2)
        products = np.stack([own * aligned, own * own, aligned * aligned]).sum(axis=2)
        both, own_square, their_square = _means(products.T, self.span).T + PLAIN.stillness**2
        return np.asarray(both / np.sqrt(own_square * their_square))


def _means(values: Floats | NDArray[np.bool_], length: int) -> Floats:
    """Of every run of `length` along the first axis."""
    sums = np.cumsum(values, axis=0, dtype=np.float64)
    means = sums[length - 1 :].copy()
    means[1:] -= sums[:-length]
    return means / length


def _highest(excess: Floats) -> list[int]:
    """The index of the highest, if that is above 0."""
    return [int(excess.argmax())] if excess.max() > 0 else []


def _share(swings: _Swings, first: int, limbs: list[int]) -> float:
    """The dancer's swing over the teacher's."""
    return round(min(float(swings.own[first, limbs].sum() / (swings.theirs[first, limbs].sum() + 1e-9)), 1.0), 2)
