"""From a verdict on every tick to faults with a start and an end."""

from collections.abc import Callable
from typing import NamedTuple

from msgspec.structs import replace

from coach.messages import Fault
from coach.motion.body import LIMBS
from coach.practice.diagnosis.verdict import Identity, Verdict


class Persistence(NamedTuple):
    """How long a verdict must last to be a fault, in ticks."""

    #: Of suspicion before it is one. With the window's own delay, that is under a second.
    confirm: float = 8
    #: The share of those that must be of this one fault. While a fault sets in, its kind is unclear.
    own_share: float = 0.5
    #: What is kept of a fault's own ticks over a tick with another verdict, or none.
    kept: float = 0.0
    #: Of suspicion that one tick with no verdict takes away.
    doubt: float = 2
    #: More for a fault that follows on from another, since recovering from one looks like a smaller one.
    aftermath: float = 8
    #: Without its verdict, before a fault has ended.
    dismiss: float = 8


#: For a dancer whose every tick is telling.
PROMPT = Persistence()
#: Seconds. A suspicion that seems older spans a change of clock, and does not date the fault.
LONGEST_SUSPICION = 5.0


class Faults:
    """The take's faults, of which at most one is going on."""

    def __init__(self) -> None:
        #: Seconds by which a verdict trails the movement: a fault's times are dated back by this.
        self.delay = 0.0
        self.ended: list[Fault] = []
        #: The fault that is going on, and the latest verdict that bears it out.
        self.present: Fault | None = None
        self.verdict: Verdict | None = None
        self._absent = self._confirmed = 0
        self._amounts = self._suspected = self._since = 0.0
        #: The ticks that speak for each fault that is suspected.
        self._standing: dict[Identity, float] = {}

    def update(
        self, verdict: Verdict | None, stamp: float, position: float, words: Callable[[Verdict], str],
        needed: Persistence = PROMPT, longer: float = 0,
    ) -> None:  # fmt: skip
        """Take one tick's verdict, which must last for `longer` more ticks than are `needed`. `words` gives its cue."""
        if self.present and self.verdict:
            if verdict and self.verdict.identity == verdict.identity:
                self._absent, self._suspected = 0, 0
                self._extend(self.present, verdict, stamp)
                return
            self._absent += 1
        if verdict:
            standing, confirm = self._suspect(verdict.identity, stamp, needed.kept), needed.confirm + longer
            if verdict.kind != "wrong_move" and self._follows_on(self._since):
                confirm += needed.aftermath
            if self._suspected >= confirm and standing >= int(needed.own_share * confirm):
                self._begin(verdict, stamp, position, words(verdict))
        elif self._suspected:
            self._suspected = max(self._suspected - needed.doubt, 0)
            self._standing = {fault: needed.kept * ticks for fault, ticks in self._standing.items()}
        if self._absent >= needed.dismiss:
            self._end()

    def _suspect(self, identity: Identity, stamp: float, kept: float) -> float:
        """Count a tick toward one fault, and return how many speak for it."""
        if not self._suspected:
            self._since, self._standing = stamp, {}
        self._suspected += 1
        own = self._standing.get(identity, 0) + 1
        self._standing = {fault: kept * ticks for fault, ticks in self._standing.items()} | {identity: own}
        return own

    def interrupt(self) -> None:
        """End the present fault and drop any suspicion: the dancer has stopped or gone elsewhere."""
        self._suspected = 0
        self._end()

    def all(self) -> list[Fault]:
        """Every fault so far."""
        return [*self.ended, self.present] if self.present else list(self.ended)

    def _follows_on(self, stamp: float) -> bool:
        last = self.present or (self.ended[-1] if self.ended else None)
        return last is not None and abs(stamp - self.delay - last.end) < self.delay

    def _begin(self, verdict: Verdict, stamp: float, position: float, cue: str) -> None:
        self._end()
        start = self._since - self.delay if 0 <= stamp - self._since < LONGEST_SUSPICION else stamp
        if self.ended and start < self.ended[-1].end <= stamp:
            start = self.ended[-1].end
        limb = None if verdict.limb is None else LIMBS[verdict.limb]
        fault = Fault(
            round(start, 3),
            stamp,
            verdict.kind,
            limb,
            round(max(position - (stamp - start), 0), 3),
            cue,
            part=verdict.part,
        )
        self._suspected = self._amounts = self._confirmed = 0
        self._extend(fault, verdict, stamp)

    def _extend(self, fault: Fault, verdict: Verdict, stamp: float) -> None:
        self._amounts += verdict.amount
        self._confirmed += 1
        amount = self._amounts / self._confirmed
        self.verdict = verdict
        self.present = replace(
            fault,
            end=max(round(stamp - self.delay, 3), fault.start),
            offset_ms=round(1000 * amount) if fault.kind == "timing" else None,
            reach=round(amount, 2) if fault.kind == "incomplete" else None,
        )

    def _end(self) -> None:
        if self.present:
            self.ended.append(self.present)
        self.present = self.verdict = None
        self._absent = 0
