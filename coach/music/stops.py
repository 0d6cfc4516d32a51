"""Where music stops. It need not come back on the beat."""

from itertools import pairwise

import numpy as np

from coach.media.sound import SAMPLE_RATE, Samples
from coach.motion.motion import Floats
from coach.motion.runs import runs_of
from coach.music.onsets import SPECTRUM_RATE

#: The share of the music's usual loudness that is silence, and the seconds of it that are a stop.
SILENT = 0.08
SHORTEST_SILENCE = 0.2
#: A note that is held is a stop too: so many beats with no onset of this many standard deviations.
SHORTEST_HOLD = 2.5
ONSET = 0.7
#: Beats. Less music than this cannot be counted by itself, so the stop beside it is passed over.
SHORTEST_PART = 4
#: Spectra. The onset that ends a silence is measured this much before it.
ONSET_LEAD = 5


def between_stops(sound: Samples, pulse: Floats, period: float) -> list[slice]:
    """The spectra of each part of the music, whose beats are `period` spectra long."""
    hop = SAMPLE_RATE // SPECTRUM_RATE
    blocks = sound[: len(sound) // hop * hop].reshape(-1, hop)
    loudness = np.sqrt(np.einsum("ij,ij->i", blocks, blocks))
    silences = runs_of(loudness <= SILENT * np.percentile(loudness, 75))
    lengths = [end - start for start, end in silences]
    # Plucked or struck notes die away before most beats.
    usual = np.percentile(lengths, 90) if len(lengths) > len(pulse) / period / 4 else 0
    stops = [(start, end) for start, end in silences if end - start > usual + SHORTEST_SILENCE * SPECTRUM_RATE]
    stops += [(start, end) for start, end in runs_of(pulse < ONSET) if end - start > SHORTEST_HOLD * period]
    playing = np.ones(len(pulse), bool)
    for start, end in stops:
        playing[start + 1 : end - ONSET_LEAD] = False
    starts = [start for start, end in runs_of(playing) if end - start >= SHORTEST_PART * period]
    # What is too short to count goes with the part before it, or else with the first.
    borders = [0, *starts[1:], len(pulse)]
    sounding = (first + np.flatnonzero(playing[first:last]) for first, last in pairwise(borders))
    return [slice(int(spectra[0]), int(spectra[-1]) + 1) for spectra in sounding if len(spectra)]
