"""What the follower's paths pay. The kernel takes these as an array, in this order."""

from typing import NamedTuple


class Prices(NamedTuple):
    """A tick on which the pose is altogether wrong costs 1."""

    #: The pose distance (mean 1 − cos; about 23° a line) that costs a half.
    half_distance: float = 0.08
    #: Paid back for moving the way the teacher does.
    drift: float = 0.5
    #: For a change to the next tempo. Any larger change costs three of these.
    tempo_change: float = 0.1
    #: A tick, per e-fold away from the expected tempo.
    odd_tempo: float = 0.02
    #: A tick, for pausing while the dancer moves.
    false_pause: float = 0.1
    #: For a jump in mid-flow, and for one just after a break in the movement.
    jump: float = 3.0
    jump_after_break: float = 0.4
    #: For a jump back to where the dancer is expected to be.
    jump_back: float = 1.0
    #: Added to a jump, at most, for its length.
    far: float = 0.5
    #: Added to a jump to a place not yet danced in this take: people go back more than they skip.
    undanced: float = 0.8
    #: A tick, for being far from the present place. Without it, chance would move us between repeats.
    elsewhere: float = 0.045
    #: A tick, for being half a second or more from the music.
    off_clock: float = 0.08
    #: The weight of a tick on which the dancer is still: it repeats the last one and is hardly news.
    still_weight: float = 0.05


PRICES = Prices()
