"""Where one recording of a song starts in another, and how fast it goes, if it plays straight through."""

from collections.abc import Iterator
from typing import NamedTuple

from coach.media.sound import Samples
from coach.music.matching import AS_IT_IS, Evidence, Heard, Playing, best_playing, evidence, peak_at

#: Standard deviations above chance at which two recordings are of one song. Different songs reach about 7.
CERTAIN = 9.0
#: A song repeats itself, so a peak that is this share of the best may be the true one.
RIVAL = 0.75
MOST_RIVALS = 6
#: Seconds within which two peaks are one.
SAME_PEAK = 0.2
#: Standard deviations. A match that is weaker than this may be a better one at another speed or pitch.
PLAIN = 20.0


class Alignment(NamedTuple):
    """The first recording is at `offset` + `rate` × the second's time."""

    offset: float
    rate: float = 1.0

    def at(self, t: float) -> float:
        """Where the first recording is at `t` in the second."""
        return self.offset + self.rate * t

    def rounded(self) -> "Alignment":
        """As a report gives it: to the millisecond, and never minus zero."""
        return Alignment(round(self.offset, 3) or 0.0, round(self.rate, 5))


def line_up(first: Samples, second: Samples) -> list[Alignment]:
    """The likely ways that `second` lies in `first`, the likeliest first; none for different songs."""
    playing, found = best_match(Heard(first).features(), Heard(second))
    return [Alignment(offset, playing.rate).rounded() for offset in peaks(found, CERTAIN)]


def best_match(theirs: Samples, own: Heard) -> tuple[Playing, Evidence]:
    """How `own` most likely plays the song whose features are `theirs`, and the evidence for that."""
    found = evidence(theirs, own.features())
    if found.scores.max() < PLAIN:
        playing = best_playing(theirs, own)
        other = evidence(theirs, own.features(playing))
        if other.scores.max() > max(CERTAIN, found.scores.max() / RIVAL):
            return playing, other
    return AS_IT_IS, found


def peaks(found: Evidence, least: float) -> Iterator[float]:
    """The best start and its rivals, if they reach the `least` score."""
    left = found.scores.copy()
    least = max(least, RIVAL * left.max())
    for _ in range(MOST_RIVALS):
        peak = int(left.argmax())
        if left[peak] < least:
            return
        yield peak_at(found, peak)
        left[abs(found.starts - found.starts[peak]) < SAME_PEAK] = 0
