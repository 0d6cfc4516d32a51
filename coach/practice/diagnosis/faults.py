"""From a verdict on every tick to faults with a start and an end."""

from collections.abc import Callable

from msgspec.structs import replace

from coach.messages import Fault
from coach.motion.body import LIMBS
from coach.practice.diagnosis.evidence import WINDOW
from coach.practice.diagnosis.verdict import Verdict
from coach.reference.reference import RATE

#: Ticks that a verdict must stand before it is a fault. With the window's own delay, that is under a second.
CONFIRM = 8
#: Ticks more for one that follows on from another, since recovering from a fault looks like a smaller one.
AFTERMATH = 8
#: Ticks without it before the fault has ended.
DISMISS = 8
#: Ticks of suspicion that one tick with no verdict takes away.
DOUBT = 2
#: Seconds. A suspicion that seems older spans a change of clock, and does not date the fault.
LONGEST_SUSPICION = 5.0
#: Seconds by which a verdict trails the movement, on average: a fault's times are dated back by this.
DELAY = WINDOW / 2 / RATE


def _same(a: Verdict, b: Verdict) -> bool:
    if a.kind == "wrong_limb":
        return b.kind == a.kind and b.limb == a.limb
    return a.kind == b.kind and (a.kind != "timing" or a.amount * b.amount > 0)


class Faults:
    """The take's faults, of which at most one is going on."""

    def __init__(self) -> None:
        self.ended: list[Fault] = []
        #: The fault that is going on, and the latest verdict that bears it out.
        self.present: Fault | None = None
        self.verdict: Verdict | None = None
        self._absent = self._confirmed = self._standing = self._suspected = 0
        self._amounts = 0.0
        self._candidate: Verdict | None = None
        self._since = 0.0

    def update(self, verdict: Verdict | None, stamp: float, position: float, words: Callable[[Verdict], str],
               confirm: int = CONFIRM) -> None:  # fmt: skip
        """Take one tick's verdict. `words` gives a verdict's cue."""
        if self.present and self.verdict:
            if verdict and _same(self.verdict, verdict):
                self._absent, self._candidate = 0, None
                self._extend(self.present, verdict, stamp)
                return
            self._absent += 1
        if verdict is None:
            self._suspected = max(self._suspected - DOUBT, 0)
            self._standing = 0
            if not self._suspected:
                self._candidate = None
        elif self._candidate is None:
            self._candidate, self._since, self._suspected, self._standing = verdict, stamp, 1, 1
        else:
            # While a fault sets in its kind is unclear, so the whole wait need not be for one kind.
            self._standing = self._standing + 1 if _same(self._candidate, verdict) else 1
            self._candidate, self._suspected = verdict, self._suspected + 1
        if verdict and verdict.kind != "wrong_move" and self._follows_on(self._since):
            confirm += AFTERMATH
        if verdict and self._suspected >= confirm and self._standing >= confirm // 2:
            self._begin(verdict, stamp, position, words(verdict))
        elif self._absent >= DISMISS:
            self._end()

    def interrupt(self) -> None:
        """End the present fault and drop any suspicion: the dancer has stopped or gone elsewhere."""
        self._candidate = None
        self._end()

    def all(self) -> list[Fault]:
        """Every fault so far."""
        return [*self.ended, self.present] if self.present else list(self.ended)

    def _follows_on(self, stamp: float) -> bool:
        last = self.present or (self.ended[-1] if self.ended else None)
        return last is not None and abs(stamp - DELAY - last.end) < DELAY

    def _begin(self, verdict: Verdict, stamp: float, position: float, cue: str) -> None:
        self._end()
        start = self._since - DELAY if 0 <= stamp - self._since < LONGEST_SUSPICION else stamp
        if self.ended and start < self.ended[-1].end <= stamp:
            start = self.ended[-1].end
        limb = None if verdict.limb is None else LIMBS[verdict.limb]
        fault = Fault(round(start, 3), stamp, verdict.kind, limb, round(max(position - (stamp - start), 0), 3), cue)
        self._candidate, self._amounts, self._confirmed = None, 0.0, 0
        self._extend(fault, verdict, stamp)

    def _extend(self, fault: Fault, verdict: Verdict, stamp: float) -> None:
        self._amounts += verdict.amount
        self._confirmed += 1
        amount = self._amounts / self._confirmed
        self.verdict = verdict
        self.present = replace(
            fault,
            end=max(round(stamp - DELAY, 3), fault.start),
            offset_ms=round(1000 * amount) if fault.kind == "timing" else None,
            reach=round(amount, 2) if fault.kind == "incomplete" else None,
        )

    def _end(self) -> None:
        if self.present:
            self.ended.append(self.present)
        self.present = self.verdict = None
        self._absent = 0
