"""What a follower says after each tick."""

from typing import NamedTuple


class Match(NamedTuple):
    """The best cell."""

    frame: float
    tempo: float
    #: What this tick says for the dancer being there: about +1.5 if they are, and about −1 for another dance.
    evidence: float
    #: How unlike the two poses are. At 1 that is evidence neither for nor against.
    misfit: float
    #: How much the dancer is moving, from 0 to 1.
    moving: float
    #: How much dearer the best path to any other place is.
    margin: float
    #: What the best path paid on this tick. Its sum says how well the whole take fits.
    cost: float
    #: Whether the movement broke off on this tick, as at a cut in a recording.
    broke: bool


Fields = tuple[float, float, float, float, float, float, float, bool]
