"""A song's beats, and which of them are counts of one."""

from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from coach.errors import FormatError
from coach.media.sound import SAMPLE_RATE, Samples, read_sound
from coach.messages import Beat
from coach.motion.motion import Floats
from coach.music.bars import bars_of
from coach.music.onsets import SPECTRUM_RATE, band_filters, spectra
from coach.music.pulse import ONSET_WINDOW, Frames, around, change, notes_of, registers, standard
from coach.music.rubato import better_of, struck_share
from coach.music.stops import between_stops


class Listening(NamedTuple):
    """Tempos are beats a minute."""

    slowest: float = 55.0
    fastest: float = 215.0
    #: People count near this tempo, give or take this many octaves.
    usual: float = 116.0
    spread: float = 0.6
    #: The tempo may change by this many e-folds either way, and is judged over this many seconds.
    drift: float = 0.36
    drift_span: float = 8.0
    #: What a change of 1% in it costs, beside a clear pulse's 1 a second.
    drift_cost: float = 0.2
    #: The most that any one change costs, and what each second costs that is far from the usual tempo.
    leap_cost: float = 2.5
    away_cost: float = 0.05
    #: What a beat pays for each squared e-fold that it comes early or late, beside an onset's standard deviation.
    tightness: float = 400.0
    #: The weights of the onsets in the bass, the low and high middle and the treble.
    registers: tuple[float, ...] = (1.0, 1.0, 1.0, 0.7)
    #: And that of a change of harmony, which tells the beat from the off-beat.
    harmony: float = 0.2
    #: The beat is sure if onsets on it are this many standard deviations above the mean. In noise they reach 1.5 to 2.
    sure: float = 2.1
    #: And if this share of the beats is struck. Of loud notes at random, about half are.
    least_struck: float = 0.62
    #: Music has been slowed to half if its beat repeats less than this at half its length, and its loudness changes
    #: quickly by less than this share of how it changes slowly.
    undivided: float = 0.05
    smeared: float = 0.28


LISTENING = Listening()

#: Seconds by which the onset that is measured comes before the beat that is heard.
EARLY = 0.01
FEWEST_BEATS = 8


class Beats(NamedTuple):
    """Times are seconds."""

    times: Floats
    #: The index of the first count of one. Every eighth beat from it is another; or in three, every third.
    one: int
    sure: bool
    sure_of_one: bool
    #: The beats in a bar, if that is clear.
    metre: int | None = None

    @property
    def bpm(self) -> float:
        """The usual tempo."""
        span = min(8, len(self.times) - 1)
        return round(float(60 * span / np.median(self.times[span:] - self.times[:-span])), 1)


def find_beats(sound: Samples) -> Beats | None:
    """None if there is too little music to count."""
    rises = registers(sound)
    notes = notes_of(sound)
    pulse = standard(rises @ LISTENING.registers)
    period = _usual_period(rises)
    periods = _periods(pulse, 2 * period if _is_slowed(sound, rises, period) else period)
    period = float(np.median(periods))
    cues = standard(pulse + LISTENING.harmony * change(notes, round(period)))
    runs = []
    for part in between_stops(sound, pulse, period):
        steady = _track(cues[part], periods[part])
        loud = np.flatnonzero(np.maximum(np.roll(pulse[part], 1), pulse[part])[steady] > 0)
        if len(loud):  # there are none in the silence at either end
            runs.append(part.start + better_of(steady[loud[0] : loud[-1] + 1], pulse[part]))
    if sum(map(len, runs)) < FEWEST_BEATS:
        return None
    heard = np.concatenate(runs)
    clear = around(pulse, heard).mean() > LISTENING.sure
    sure = bool(clear and struck_share(pulse, heard) > LISTENING.least_struck)
    bars = bars_of(rises, notes, runs)
    return Beats(bars.beats / SPECTRUM_RATE + EARLY, bars.one, sure, bars.sure_of_one, bars.metre if sure else None)


def _repetition(values: Floats, longest: int) -> Floats:
    """(..., longest) the correlation of (..., spectra) `values` with themselves at each lag."""
    size = values.shape[-1] + longest
    lags = np.fft.irfft(abs(np.fft.rfft(values, size)) ** 2, size)[..., :longest]
    return np.asarray(lags / (lags[..., :1] + 1e-9))


def _usual_period(rises: Floats) -> float:
    """Spectra from beat to beat. A beat divides in two, and repeats by twos or by threes."""
    tempos = np.geomspace(LISTENING.slowest, LISTENING.fastest, 400)
    span = round(2 * LISTENING.drift_span * SPECTRUM_RATE)
    periods, parts = 60 * SPECTRUM_RATE / tempos, np.array_split(rises, max(len(rises) // span, 1))
    lags = np.mean([_repetition(part.T, round(7 * periods[0])).mean(axis=0) for part in parts], axis=0)
    at = {multiple: np.interp(multiple * periods, np.arange(len(lags)), lags) for multiple in (0.5, 1, 1.5, 2, 3, 4, 6)}
    strength = at[0.5] + at[1] + np.maximum(at[2] + at[4], at[3] + at[6])
    likely = np.exp(-((np.log2(tempos / LISTENING.usual) / LISTENING.spread) ** 2) / 2)
    best = np.argmax(strength * likely)
    in_threes = at[1.5][best] > 1.1 * max(at[1][best], at[2][best])  # then it is two beats of a quick waltz
    return float(periods[best] / 2 if in_threes and 2 * tempos[best] <= LISTENING.fastest else periods[best])


def _is_slowed(sound: Samples, rises: Floats, period: float) -> bool:
    """Whether beats of this period are the half beats of a song that is played at half speed, as in a tutorial."""
    lags = _repetition(rises.T, round(2 * period) + 2).mean(axis=0)
    half, one, two = np.interp([period / 2, period, 2 * period], np.arange(len(lags)), lags)
    if half > LISTENING.undivided or two < one or 30 * SPECTRUM_RATE / period < LISTENING.slowest - 5:
        return False
    levels = spectra(sound, ONSET_WINDOW, band_filters(ONSET_WINDOW, np.geomspace(200, 5000, 14)))
    levels = np.log(levels + 0.1 * levels.mean(axis=0) + 1e-12)
    power = (abs(np.fft.rfft(levels - levels.mean(axis=0), axis=0)) ** 2).sum(axis=1)
    hertz = np.fft.rfftfreq(len(levels), 1 / SPECTRUM_RATE)
    quick, slow = (power[(low <= hertz) & (hertz < high)].sum() for low, high in ((6, 14), (1.5, 5)))
    return bool(quick < LISTENING.smeared * slow)


def _periods(pulse: Floats, usual: float) -> Floats:
    """(spectra,) the period at each moment: the best path through those near the `usual`, a second at a time."""
    half = round(LISTENING.drift_span * SPECTRUM_RATE / 2)
    steps = np.arange(-100 * LISTENING.drift, 100 * LISTENING.drift, 0.5)  # in hundredths
    periods, moments = usual * np.exp(steps / 100), np.arange(0, len(pulse), SPECTRUM_RATE)
    windows = np.pad(pulse, half)[moments[:, None] + np.arange(2 * half)] * np.hanning(2 * half)
    lags = _repetition(windows, round(2 * periods[-1]) + 2)
    # Viterbi over tempo.
    cost = np.minimum(LISTENING.drift_cost * abs(steps[:, None] - steps), LISTENING.leap_cost)
    away = LISTENING.away_cost * np.minimum(abs(steps) / 20, 1) ** 2
    best = -np.minimum(LISTENING.drift_cost * abs(steps), LISTENING.leap_cost) / 4
    came_from = []
    for row in lags:
        came_from.append((best - cost).argmax(axis=1))
        best = (
            (best - cost).max(axis=1)
            - away
            + sum(np.interp(n * periods, np.arange(len(row)), row) for n in (0.5, 1, 2))
        )
    path = [int(best.argmax())]
    for sources in came_from[:0:-1]:
        path.append(int(sources[path[-1]]))
    return np.asarray(np.interp(np.arange(len(pulse)), moments, periods[path[::-1]]))


def _track(pulse: Floats, periods: Floats) -> Frames:
    """The run of beats that best combines strong onsets with even steps (after Ellis)."""
    steps = np.arange(round(0.7 * periods.min()), round(1.4 * periods.max()))
    totals, last = np.r_[np.zeros(steps[-1]), pulse], np.zeros(len(pulse), np.intp)
    for start in range(0, len(pulse), steps[0]):  # no beat in such a block can follow another in it
        now = np.arange(start, min(start + steps[0], len(pulse)))
        options = (
            totals[steps[-1] + now[:, None] - steps] - LISTENING.tightness * np.log(steps / periods[now, None]) ** 2
        )
        totals[steps[-1] + now] += options.max(axis=1)
        last[now] = now - steps[options.argmax(axis=1)]
    ending = min(round(periods[-1]), len(pulse))
    beats = [len(pulse) - ending + int(totals[-ending:].argmax())]
    while last[beats[-1]] >= 0:
        beats.append(int(last[beats[-1]]))
    return np.array(beats[::-1], np.intp)


def sound_in(path: Path) -> Samples | None:
    """None if a file has no sound, or cannot be read."""
    try:
        return read_sound(path)
    except FormatError:
        return None


def beats_in(sound: Samples | None, start: float = 0.0, end: float | None = None) -> Beats | None:
    """Those of a stretch, on the whole sound's time; None if there is too little to count."""
    part = (
        None if sound is None else sound[round(start * SAMPLE_RATE) : None if end is None else round(end * SAMPLE_RATE)]
    )
    found = find_beats(part) if part is not None and len(part) > SAMPLE_RATE else None
    return found._replace(times=found.times + start) if found else None


def as_beat(found: Beats | None) -> Beat | None:
    """As a dance keeps them."""
    if found is None:
        return None
    times = found.times.round(3).tolist()
    doubt: Literal["beat", "one"] | None = "beat" if not found.sure else None if found.sure_of_one else "one"
    return Beat(min(max(found.bpm, 20), 400), times[found.one], tuple(times), doubt, 3 if found.metre == 3 else 8)


def beat_in(path: Path) -> Beat | None:
    """The beat of a file's music, on the file's own time; None if it has none, or cannot be read."""
    return as_beat(beats_in(sound_in(path)))
