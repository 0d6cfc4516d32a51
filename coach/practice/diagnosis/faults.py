"""From a verdict on every tick to faults with a start and an end."""

from collections.abc import Callable

from msgspec.structs import replace

from coach.messages import Correction, Fault
from coach.motion.body import LIMBS
from coach.practice.diagnosis.verdict import Verdict
from coach.words import Saying

#: Seconds by which a verdict trails the movement. A fault's times are dated back by this,
DELAY = 0.3
#: and those of one that takes over from another by this.
TAKEOVER = 0.5
#: Seconds. No fault is dated back further, whatever kept it from being said.
LONGEST_SUSPICION = 2.0


class Faults:
    """The take's faults, of which at most one is going on."""

    def __init__(self) -> None:
        self.ended: list[Fault] = []
        #: The fault that is going on, and the latest verdict that bears it out.
        self.present: Fault | None = None
        self.verdict: Verdict | None = None
        #: Says how to mend a fault that has just ended.
        self.correct: Callable[[Fault], Correction | None] = lambda _: None
        self._amounts, self._ticks = 0.0, 0

    def update(
        self, verdict: Verdict | None, stamp: float, position: float, words: Callable[[Verdict], Saying]
    ) -> None:
        """Take one tick's verdict. `words` gives its cue."""
        if verdict is None:
            self.interrupt()
            return
        fault = self.present
        if not (fault and self.verdict and self.verdict.identity == verdict.identity):
            fault = self._begin(verdict, stamp, position, words(verdict))
        self._amounts, self._ticks, self.verdict = self._amounts + verdict.amount, self._ticks + 1, verdict
        amount = self._amounts / self._ticks
        self.present = replace(
            fault,
            end=max(round(stamp - DELAY, 3), fault.start),
            offset_ms=round(1000 * amount) if fault.kind == "timing" else None,
            reach=round(amount, 2) if fault.kind == "incomplete" else None,
        )

    def interrupt(self) -> None:
        """End the present fault."""
        if self.present:
            self.ended.append(self._corrected(self.present))
            self.present = self.verdict = None

    def all(self) -> list[Fault]:
        """Every fault so far."""
        return [*self.ended, self._corrected(self.present)] if self.present else list(self.ended)

    def _corrected(self, fault: Fault) -> Fault:
        return replace(fault, correction=self.correct(fault))

    def _begin(self, verdict: Verdict, stamp: float, position: float, cue: Saying) -> Fault:
        start = stamp - DELAY - min(verdict.suspected, LONGEST_SUSPICION)
        if before := self.present:
            # While a fault sets in, its kind is unclear. A first guess that did not last is dropped.
            start = before.start if before.end - before.start < 2 * TAKEOVER else stamp - TAKEOVER
            self.present = replace(before, end=round(start, 3)) if start > before.start else None
            self.interrupt()
        if self.ended and start < self.ended[-1].end <= stamp:
            start = self.ended[-1].end
        self._amounts, self._ticks = 0.0, 0
        limb, began = None if verdict.limb is None else LIMBS[verdict.limb], max(position - (stamp - start), 0)
        return Fault(
            round(start, 3), stamp, verdict.kind, limb, round(began, 3), cue.text, part=verdict.part, saying=cue
        )
