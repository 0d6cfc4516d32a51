"""From a verdict on every tick to faults with a start and an end."""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from msgspec.structs import replace

from coach.messages import Fault
from coach.practice.diagnosis.verdict import Verdict
from coach.words import Saying

#: Seconds by which a verdict trails the movement. A fault's times are dated back by this,
DELAY = 0.3
#: and those of one that takes over from another by this.
TAKEOVER = 0.5
#: Seconds. No fault is dated back further, whatever kept it from being said.
LONGEST_SUSPICION = 2.0
#: Ticks for which the dancer's place is remembered, which is further back than any fault is dated.
REMEMBERED = 90
#: Seconds, on the take's clock or in the dance. A longer step between two ticks is a pause or a leap.
LONGEST_STEP = 1.0


class Placed(NamedTuple):
    """Where in the reference the dancer was at a time of the take."""

    stamp: float
    position: float


class Faults:
    """The take's faults, of which at most one is going on."""

    def __init__(self) -> None:
        self.ended: list[Fault] = []
        #: The fault that is going on, and the latest verdict that bears it out.
        self.present: Fault | None = None
        self.verdict: Verdict | None = None
        #: Over the present fault's ticks.
        self._ticks = 0
        self._amounts = self._d_stars = self._d_sharps = 0.0
        self._path: deque[Placed] = deque(maxlen=REMEMBERED)

    def update(
        self, verdict: Verdict | None, stamp: float, position: float, words: Callable[[Verdict], Saying]
    ) -> None:
        """Take one tick's verdict. `words` gives its cue."""
        self._follow(Placed(stamp, position))
        if verdict is None:
            self.interrupt()
            return
        fault = self.present
        if not (fault and self.verdict and self.verdict.identity == verdict.identity):
            fault = self._begin(verdict, stamp, words(verdict))
        self.verdict = verdict
        self._ticks += 1
        self._amounts += verdict.amount
        self._d_stars += verdict.d_star
        self._d_sharps += verdict.d_sharp
        amount, of_the_pose = self._amounts / self._ticks, fault.kind not in ("timing", "facing")
        self.present = replace(
            self._ending_at(fault, stamp - DELAY),
            offset_ms=round(1000 * amount) if fault.kind == "timing" else None,
            reach=round(amount, 2) if fault.kind == "incomplete" else None,
            d_star=round(self._d_stars / self._ticks, 2) if of_the_pose else None,
            d_sharp=round(self._d_sharps / self._ticks, 2) if of_the_pose else None,
        )

    def interrupt(self) -> None:
        """End the present fault."""
        if self.present:
            self.ended.append(self.present)
            self.present = self.verdict = None

    def all(self) -> list[Fault]:
        """Every fault so far."""
        return [*self.ended, self.present] if self.present else list(self.ended)

    def _follow(self, now: Placed) -> None:
        if self._path:
            last = self._path[-1]
            if max(abs(now.stamp - last.stamp), abs(now.position - last.position)) > LONGEST_STEP:
                self._path.clear()
        self._path.append(now)

    def _position_at(self, stamp: float) -> float:
        """No earlier than where the dancer last came in."""
        placed = next((one for one in reversed(self._path) if one.stamp <= stamp), self._path[0])
        return round(max(placed.position, 0.0), 3)

    def _ending_at(self, fault: Fault, stamp: float) -> Fault:
        end = max(round(stamp, 3), fault.start)
        return replace(fault, end=end, end_position=max(self._position_at(end), fault.position))

    def _begin(self, verdict: Verdict, stamp: float, cue: Saying) -> Fault:
        start = stamp - DELAY - min(verdict.suspected, LONGEST_SUSPICION)
        if before := self.present:
            # While a fault sets in, its kind is unclear. A first guess that did not last is dropped.
            start = before.start if before.end - before.start < 2 * TAKEOVER else stamp - TAKEOVER
            self.present = self._ending_at(before, start) if start > before.start else None
            self.interrupt()
        if self.ended and start < self.ended[-1].end <= stamp:
            start = self.ended[-1].end
        self._ticks = 0
        self._amounts = self._d_stars = self._d_sharps = 0.0
        position = self._position_at(start)
        return Fault(
            round(start, 3), stamp, verdict.kind, verdict.limb, position, cue.text, part=verdict.part, saying=cue
        )
