"""What the coach says: one thing at a time, long enough to be read, and not the same thing over and over."""

from collections.abc import Callable, Collection
from typing import NamedTuple

from coach.messages import Cue, Fault
from coach.motion.body import LIMBS, Limb, segments_of
from coach.practice.diagnosis import cues
from coach.practice.diagnosis.faults import Faults
from coach.practice.diagnosis.verdict import Verdict
from coach.reference.places import LEAST_SEEN
from coach.reference.reference import Reference
from coach.words import Saying


class Manners(NamedTuple):
    """Times are seconds."""

    #: A cue stays up for this long, however soon its fault ends or another begins.
    reading: float = 1.6
    #: A notice is longer, and is said only once.
    notice: float = 4.0
    #: The notice of which side was chosen comes as the dancing starts, and must not be in the way.
    side_notice: float = 2.0
    #: One habit is one remark: a cue that has been up for this long in all
    enough: float = 6.0
    #: is not shown again until the fault has stayed away for this long.
    rest: float = 25.0
    #: Ticks that a limb is out of sight before the coach says so, which it does once for each limb.
    unseen_ticks: int = 60
    #: The same for a view that is too unclear to judge by. Clear ticks count against it.
    unclear_ticks: int = 75


MANNERS = Manners()

_SEGMENTS = [segments_of(limb) for limb in LIMBS]


class Remarks:
    """A take's faults and notices, and the cue that they come to."""

    def __init__(self, reference: Reference, aside: Collection[Limb] = ()) -> None:
        """Nothing is said of the limbs that the dancer has set `aside`."""
        self.faults = Faults()
        self.unseen: list[Limb] = []
        #: Whether they seem to. They are then asked once, and are not told about their legs.
        self.dancer_sits = False
        self._asked_if_seated = False
        self._aside = aside
        self._count_at = reference.count_at
        self._cue: Cue | None = None
        self._since = self._until = 0.0
        self._notices: list[Cue] = []
        #: For each kind of fault of each part: the seconds for which it has been shown, and when it last was.
        self._shown: dict[tuple[str, str | None, str | None], tuple[float, float]] = {}
        self._unseen_ticks = self._unclear_ticks = 0
        self._mentioned: set[Limb] = set()

    def notice(self, cue: Cue) -> None:
        """Say something once, ahead of any fault."""
        self._notices.append(cue)

    def watch(self, trust: list[float], *, unclear: bool) -> None:
        """Note which limbs are in sight, from each segment's `trust`, and whether the whole view is `unclear`."""
        if self._unclear_ticks < MANNERS.unclear_ticks:
            self._unclear_ticks = max(self._unclear_ticks + (1 if unclear else -1), 0)
            if self._unclear_ticks == MANNERS.unclear_ticks:
                self.notice(cues.POOR_TRACKING_NOTICE)
        if min(trust) >= LEAST_SEEN:
            self.unseen, self._unseen_ticks = [], 0
            return
        seen = [sum(trust[own.start : own.stop]) / len(own) for own in _SEGMENTS]
        self.unseen = [
            limb for limb, share in zip(LIMBS, seen, strict=True) if share < LEAST_SEEN and limb not in self._aside
        ]
        self._unseen_ticks = self._unseen_ticks + 1 if self.unseen else 0
        if self._unseen_ticks == MANNERS.unseen_ticks and not self._mentioned.issuperset(self.unseen):
            self._mentioned.update(self.unseen)
            self.notice(cues.unseen_notice(self.unseen))

    def speak(self, time: float, words: Callable[[Verdict], Saying], *, placed: bool) -> Cue | None:
        """The cue to show at `time`. Unless the dancer is `placed`, none is about a part of them."""
        if self.dancer_sits and not self._asked_if_seated:
            self._asked_if_seated = True
            self.notice(cues.SEATED_NOTICE)
        cue = self._cue
        if cue and self._since <= time < self._until and (placed or not (cue.limb or cue.part)):
            return cue
        if cue is None and not self._notices and not self.faults.present:
            return None
        if cue:
            shown, last = self._shown.get((cue.kind, cue.limb, cue.part), (0.0, time))
            self._shown[cue.kind, cue.limb, cue.part] = shown * (time - last < MANNERS.rest) + time - self._since, time
        fault, verdict, hold = self.faults.present, self.faults.verdict, MANNERS.reading
        if self._notices:
            self._cue = self._notices.pop(0)
            hold = MANNERS.side_notice if self._cue.kind == "side" else MANNERS.notice
        elif fault and verdict and (placed or (verdict.limb is None and not verdict.part)):
            self._cue = self._cue_for(fault, verdict, words, time)
        else:
            self._cue = None
        self._since, self._until = time, time + (hold if self._cue != cue else 0.0)
        return self._cue

    def _cue_for(self, fault: Fault, verdict: Verdict, words: Callable[[Verdict], Saying], time: float) -> Cue | None:
        fresh = self._cue is None or self._cue.kind != fault.kind
        limb = fault.limb if fresh else verdict.limb
        if self.dancer_sits and limb and limb.endswith("leg"):
            return None
        shown, last = self._shown.get((fault.kind, limb, fault.part), (0.0, time))
        if shown >= MANNERS.enough and time - last < MANNERS.rest:
            self._shown[fault.kind, limb, fault.part] = shown, time
            return None
        counted = self._count_at(fault.position)
        saying = (fresh and fault.saying) or words(verdict)
        return Cue(saying.text, fault.kind, limb, counted[1] if counted else None, fault.part, saying)

    def linger(self, time: float) -> Cue | None:
        """The cue, for as long as it is still being read. Nothing new is said."""
        return self._cue if self._since <= time < self._until else None
