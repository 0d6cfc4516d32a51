"""Where a video has music, and where in it the dance probably is, by the sound alone."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from coach.media.sound import SAMPLE_RATE, Samples
from coach.motion.runs import runs_of
from coach.music.lining_up import line_up

Span = tuple[float, float]
Mask = NDArray[np.bool_]

#: Readings of loudness a second.
LEVEL_RATE = 32
HOP = SAMPLE_RATE // LEVEL_RATE
#: Decibels below a video's loud moments at which it is silent.
SILENT = 25.0
#: Speech falls this many decibels below its own peaks, in this share of any two seconds. Music seldom does.
PAUSE, PAUSING = 24.0, 0.1
#: Music with pauses correlates this well with itself, over this many seconds.
PULSE, PULSE_SPAN = 0.55, 3.0
#: Seconds: a break in the music that is bridged, and the least that is music at all.
SHORTEST_BREAK, SHORTEST_MUSIC = 0.7, 3.0
#: The longest runs of music that are compared, and the seconds of each that are listened to.
MOST_COMPARED, EXCERPT = 3, 16.0
#: A run is faster than another from this share of its speed.
FASTER = 1.12


def bridged(mask: Mask, longest: float) -> Mask:
    """With gaps of up to `longest` values filled."""
    mask = mask.copy()
    for (_, end), (start, _) in pairwise(runs_of(mask)):
        mask[end:start] = start - end <= longest
    return mask


def loud_in(sound: Samples | None) -> list[Span]:
    """Where there is music or speech."""
    return [] if sound is None else _spans(_loud(_levels(sound)))


def _levels(sound: Samples) -> NDArray[np.floating]:
    """Decibels, at LEVEL_RATE."""
    blocks = sound[: len(sound) // HOP * HOP].reshape(-1, HOP)
    return np.asarray(10 * np.log10(np.einsum("ij,ij->i", blocks, blocks) + 1e-9))


def _loud(level: NDArray[np.floating]) -> Mask:
    from scipy.ndimage import maximum_filter1d

    peaks = maximum_filter1d(level, LEVEL_RATE // 2)
    return np.asarray(peaks > np.percentile(peaks, 95) - SILENT)


def _spans(mask: Mask) -> list[Span]:
    return [(first / LEVEL_RATE, stop / LEVEL_RATE) for first, stop in runs_of(mask)]


def music_in(sound: Samples | None) -> list[Span]:
    """Where the sound is loud, and has either a pulse or none of the pauses of speech."""
    from scipy.ndimage import binary_dilation, maximum_filter1d, uniform_filter1d

    if sound is None:
        return []
    level = _levels(sound)
    loud = _loud(level)
    pausing = (level < maximum_filter1d(level, LEVEL_RATE) - PAUSE) | ~loud
    steady = uniform_filter1d(pausing.astype(float), 2 * LEVEL_RATE) < PAUSING
    # The two seconds reach past where the music starts and stops, so it is drawn out as far as the first pause.
    music = bridged(binary_dilation(steady, iterations=LEVEL_RATE, mask=~pausing), SHORTEST_BREAK * LEVEL_RATE)
    music |= bridged(_pulsing(level) & loud, SHORTEST_BREAK * LEVEL_RATE)
    return [(start, end) for start, end in _spans(music) if end - start >= SHORTEST_MUSIC]


def _pulsing(level: NDArray[np.floating]) -> Mask:
    """Where the loudness repeats itself, at the length of a beat or a bar."""
    from scipy.ndimage import uniform_filter1d

    span = round(PULSE_SPAN * LEVEL_RATE)
    level = np.maximum(level, level.max() - 2 * SILENT)
    rises = level - uniform_filter1d(level, LEVEL_RATE // 2)
    power, pulsing = uniform_filter1d(rises**2, span) + 1.0, np.zeros(len(level), bool)
    for lag in range(LEVEL_RATE // 3, round(2.5 * LEVEL_RATE)):
        alike = uniform_filter1d(rises * np.roll(rises, -lag), span) / np.maximum(power, np.roll(power, -lag)) > PULSE
        pulsing |= alike | np.roll(alike, lag)
    return pulsing


def cut_from(sound: Samples, span: Span) -> Samples:
    """A stretch of a sound."""
    return sound[round(span[0] * SAMPLE_RATE) : round(span[1] * SAMPLE_RATE)]


def likely_dance(sound: Samples | None) -> Span | None:
    """The longest run of music at full speed. A tutorial mostly ends on it, so the last is always tried."""
    runs = music_in(sound)
    if sound is None or not runs:
        return None
    longest = sorted(runs, key=lambda run: run[0] - run[1])[:MOST_COMPARED]
    best, *others = dict.fromkeys([*longest, runs[-1]])
    for start, end in others:
        found = line_up(cut_from(sound, best), cut_from(sound, (start, min(start + EXCERPT, end))))
        if found and found[0].rate > FASTER:
            best = start, end
    return best
