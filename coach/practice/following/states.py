"""The dancer's states, and every transition between them."""

from typing import NamedTuple

from coach.messages import State

#: The states in which the dancer has a place.
PLACED = ("following", "paused", "finished")


class Signs(NamedTuple):
    """What `Place` has concluded from the ticks so far."""

    #: There is enough evidence for a place: a new one if there was none, and otherwise still for the old.
    placed: bool
    #: With no place, they have moved for a while and matched nothing.
    moving_in_vain: bool = False
    #: They have been still, and getting no further, for a moment.
    resting: bool = False
    #: The place is in the last moment of the dance,
    at_the_end: bool = False
    #: and they came there by dancing.
    arrived: bool = False


def next_state(state: State, signs: Signs) -> State:
    """The state after a tick. A take begins in "waiting"."""
    match state:
        case "waiting" if not signs.placed:
            return "lost" if signs.moving_in_vain else "waiting"
        case "lost" | "following" | "paused" if not signs.placed:
            return "lost"
        case "finished" if signs.at_the_end:
            return "finished"
        case _ if signs.at_the_end and signs.arrived:
            return "finished"
        case _:
            return "paused" if signs.resting else "following"
