"""Whether the dancer is on time, early, late or doing another move: the likeliest account of the last seconds.

A small hidden Markov model with a state for each lag and one for "no lag fits". A lag's state earns how far the
dancer moves as the teacher did that many frames ago. The last state earns a steady share of what this dancer usually
does, so it wins only when no lag keeps up with that.
"""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np

from coach.kernel import bound, kernel, packed, records
from coach.motion.motion import Floats
from coach.reference.blocks import Singles

#: Frames either way. Further than this, it is the follower that finds the dancer.
MOST_LAG = 21
_LAGS = 2 * MOST_LAG + 1


class LagCosts(NamedTuple):
    """A tick of moving exactly as the teacher does earns 1."""

    #: For a lag to change by a frame, and by more.
    step: float = 1.0
    leap: float = 2.5
    #: For going over to another move, and for coming back; and more for coming back off the beat.
    leave: float = 3.0
    come_back: float = 0.4
    come_back_off_beat: float = 1.0
    #: A tick, for being off the beat. It rises from the first of these shares of the tolerance to the second.
    off_beat: float = 0.08
    off_beat_from: float = 0.4
    off_beat_to: float = 1.2
    #: The stance's share beside the movement's.
    stance: float = 0.3
    #: What another move earns while both are moving: this share of the dancer's usual likeness, and at least this.
    usual_share: float = 0.57
    least_other: float = 0.22
    #: It earns this much more for each time over that d# exceeds the dancer's usual, up to `most_off_space` times.
    off_space: float = 0.2
    most_off_space: float = 1.0
    #: The usual likeness starts from this, as if from this many ticks, and later takes this share of each (3 s).
    first_usual: float = 0.3
    first_ticks: float = 12.0
    usual_rate: float = 0.01


LAG_COSTS = LagCosts()


class Account(NamedTuple):
    """The likeliest one, after a tick."""

    #: In frames. While `other_move` is true, it is only the least unlikely.
    lag: int
    other_move: bool
    #: How alike the two were at that lag, and how alike they usually are for each unit of movement.
    likeness: float
    usual: float


class _Accounts:
    """The cost of each state's best path, less the best of all."""

    lags: Annotated[Floats, _LAGS]
    other: float
    usual: float
    ticks: float


class Lags:
    """One dancer's."""

    def __init__(self, least_other: float) -> None:
        """`least_other` multiplies the cost of that name: the stricter the level, the more."""
        costs = LAG_COSTS._replace(least_other=LAG_COSTS.least_other * least_other)
        self._add = bound(_add, packed(costs), records(_Accounts, usual=costs.first_usual))

    def add(
        self,
        movement: Singles,
        stance: Singles,
        centre: int,
        tolerance: float,
        lively: float,
        off_space: float,
        afresh: bool,
    ) -> Account:
        """Take a tick, with lags counted back from the frame `centre`.

        `movement` and `stance` (frames,) are cosines with each frame. `tolerance` is in frames, `lively` is how much
        both are moving, and `off_space` is d# as a multiple of this dancer's usual.
        """
        return tuple.__new__(Account, self._add(movement, stance, centre, tolerance, lively, off_space, afresh))


@kernel
def _add(
    movement: Singles, stance: Singles, centre: int, tolerance: float, lively: float, off_space: float, afresh: bool,
    all_costs: Sequence[LagCosts], all_accounts: Sequence[_Accounts],
) -> tuple[int, bool, float, float]:  # fmt: skip
    """As `Lags.add`. The last two are (1,)."""
    costs, accounts = all_costs[0], all_accounts[0]
    lags, likeness = accounts.lags, np.empty(_LAGS)
    if afresh:
        for state in range(_LAGS):
            lags[state] = min(abs(state - MOST_LAG) * costs.off_beat, costs.leap)
        accounts.other = costs.leave
    least, before, best = lags.min(), np.inf, MOST_LAG
    for state in range(_LAGS):
        lag, after = abs(state - MOST_LAG), lags[state + 1] if state + 1 < _LAGS else np.inf
        returning = accounts.other + costs.come_back + costs.come_back_off_beat * (lag > tolerance)
        cost = min(min(lags[state], min(before, after) + costs.step), min(least + costs.leap, returning))
        frame = min(max(centre + MOST_LAG - state, 0), len(movement) - 1)
        likeness[state] = (1 - costs.stance) * movement[frame] + costs.stance * stance[frame]
        off_beat = min(
            max((lag / tolerance - costs.off_beat_from) / (costs.off_beat_to - costs.off_beat_from), 0.0), 1.0
        )
        before, lags[state] = lags[state], cost - likeness[state] + costs.off_beat * off_beat
    for state in range(_LAGS):
        if lags[state] < lags[best]:
            best = state
    earned = max(costs.least_other, costs.usual_share * accounts.usual)
    earned += costs.off_space * min(off_space - 1, costs.most_off_space)
    accounts.other = min(accounts.other, least + costs.leave) - lively * earned
    other, least = accounts.other < lags[best], min(accounts.other, lags[best])
    accounts.other -= least
    for state in range(_LAGS):
        lags[state] -= least
    if not other:
        accounts.ticks += lively
        share = max(costs.usual_rate, 1 / (accounts.ticks + costs.first_ticks))
        # A stance is alike even when nobody moves, which says nothing of how they dance.
        frame = min(max(centre + MOST_LAG - best, 0), len(movement) - 1)
        in_movement = likeness[best] - costs.stance * stance[frame] * (1 - lively)
        accounts.usual += share * (in_movement - accounts.usual * lively)
    return best - MOST_LAG, bool(other), float(likeness[best]), accounts.usual
