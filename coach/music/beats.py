"""A song's beats, and which of them are counts of one."""

from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coach.errors import FormatError
from coach.messages import Beat
from coach.music.sound import SAMPLE_RATE, SPECTRUM_RATE, Samples, band_filters, onsets, read_sound, spectra

Floats = NDArray[np.float64]
Frames = NDArray[np.intp]


class Listening(NamedTuple):
    """Tempos are beats a minute."""

    slowest: float = 55.0
    fastest: float = 215.0
    #: People count near this tempo, give or take this many octaves.
    usual: float = 116.0
    spread: float = 0.6
    #: The tempo may drift by this share either way, and is judged over this many seconds.
    drift: float = 0.18
    drift_span: float = 8.0
    #: What a change of 1% in it costs, beside a clear pulse's 1 a second.
    drift_cost: float = 0.2
    #: What a beat pays for each squared e-fold that it comes early or late, beside an onset's standard deviation.
    tightness: float = 400.0
    #: The weights of the onsets in the bass, the low and high middle and the treble.
    registers: tuple[float, ...] = (1.0, 1.0, 1.0, 0.7)
    #: And that of a change of harmony, which tells the beat from the off-beat.
    harmony: float = 0.2
    #: The beat is sure if onsets on it are this many standard deviations above the mean. In noise they reach 1.5 to 2.
    sure: float = 2.1
    #: So is the count of one, if it leads the next best by this many standard errors.
    sure_one: float = 0.8


LISTENING = Listening()

#: Samples in a spectrum for onsets (32 ms) and for harmony (256 ms).
ONSET_WINDOW, HARMONY_WINDOW = 512, 4096
ONSET_EDGES = np.r_[20, 60, 100, np.geomspace(140, 7800, 40)]
#: Hertz between the registers.
REGISTERS = (150, 800, 3500)
#: Seconds by which the onset that is measured comes before the beat that is heard.
EARLY = 0.01
FEWEST_BEATS = 8


class Beats(NamedTuple):
    """Times are seconds."""

    times: Floats
    #: The index of the first count of one. Every eighth beat from it is another.
    one: int
    sure: bool
    sure_of_one: bool

    @property
    def bpm(self) -> float:
        """The usual tempo."""
        span = min(8, len(self.times) - 1)
        return round(float(60 * span / np.median(self.times[span:] - self.times[:-span])), 1)


def find_beats(sound: Samples) -> Beats | None:
    """None if there is too little music to count."""
    rises, notes = _registers(sound), _notes(sound)
    pulse = _standard(rises @ LISTENING.registers)
    periods = _periods(pulse, _usual_period(rises))
    beats = _track(_standard(pulse + LISTENING.harmony * _change(notes, round(float(np.median(periods))))), periods)
    loud = np.flatnonzero(np.maximum(np.roll(pulse, 1), pulse)[beats] > 0)
    beats = beats[loud[0] : loud[-1] + 1] if len(loud) else beats[:0]  # none in the silence at either end
    if len(beats) < FEWEST_BEATS:
        return None
    one, lead = _count_of_one(rises, notes, beats)
    clear = float(_around(pulse, beats).mean())
    return Beats(beats / SPECTRUM_RATE + EARLY, one, clear > LISTENING.sure, lead > LISTENING.sure_one)


def _standard(values: NDArray[np.floating]) -> Floats:
    return np.asarray((values - values.mean(axis=0)) / (values.std(axis=0) + 1e-9), np.float64)


def _registers(sound: Samples) -> Floats:
    """(spectra, registers) onsets, each in its own standard deviations from its running mean."""
    from scipy.ndimage import gaussian_filter1d, uniform_filter1d

    filters = band_filters(ONSET_WINDOW, ONSET_EDGES)
    rises, hertz = (
        onsets(spectra(sound, ONSET_WINDOW, filters)),
        np.fft.rfftfreq(ONSET_WINDOW, 1 / SAMPLE_RATE) @ filters,
    )
    register = np.searchsorted(REGISTERS, hertz)
    summed = gaussian_filter1d(rises @ np.eye(len(REGISTERS) + 1)[register], 1.2, axis=0)
    return _standard(summed - uniform_filter1d(summed, SPECTRUM_RATE, axis=0))


def _notes(sound: Samples) -> Floats:
    """(spectra, 12) how much there is of each note of the scale."""
    hertz = np.fft.rfftfreq(HARMONY_WINDOW, 1 / SAMPLE_RATE)
    pitch = 12 * np.log2(np.maximum(hertz, 1) / 440)
    apart = abs((pitch[:, None] - np.arange(12) + 6) % 12 - 6)
    filters = (
        np.maximum(1 - apart, 0) * ((hertz > 55) & (hertz < 2000))[:, None] / np.sqrt(np.maximum(hertz, 1))[:, None]
    )
    return np.asarray(spectra(sound, HARMONY_WINDOW, filters.astype(np.float32)), np.float64)


def _change(notes: Floats, span: int) -> Floats:
    """(spectra,) how far the notes in the `span` after each moment differ from those before it."""
    sums, now = np.cumsum(np.pad(notes, ((span + 1, span), (0, 0)), "edge"), axis=0), np.arange(len(notes)) + span
    before, after = (
        side / (np.linalg.norm(side, axis=1, keepdims=True) + 1e-9)
        for side in (sums[now] - sums[now - span], sums[now + span] - sums[now])
    )
    return _standard(np.linalg.norm(after - before, axis=1))


def _repetition(values: Floats, longest: int) -> Floats:
    """(..., longest) the correlation of (..., spectra) `values` with themselves at each lag."""
    size = values.shape[-1] + longest
    lags = np.fft.irfft(abs(np.fft.rfft(values, size)) ** 2, size)[..., :longest]
    return np.asarray(lags / (lags[..., :1] + 1e-9))


def _usual_period(rises: Floats) -> float:
    """Spectra from beat to beat. A beat repeats at one, two and four times its length, and divides in two."""
    tempos, span = (
        np.geomspace(LISTENING.slowest, LISTENING.fastest, 400),
        round(2 * LISTENING.drift_span * SPECTRUM_RATE),
    )
    periods, parts = 60 * SPECTRUM_RATE / tempos, np.array_split(rises, max(len(rises) // span, 1))
    lags = np.mean([_repetition(part.T, round(5 * periods[0])).mean(axis=0) for part in parts], axis=0)
    strength = sum(np.interp(multiple * periods, np.arange(len(lags)), lags) for multiple in (0.5, 1, 2, 4))
    likely = np.exp(-((np.log2(tempos / LISTENING.usual) / LISTENING.spread) ** 2) / 2)
    return float(periods[np.argmax(strength * likely)])


def _periods(pulse: Floats, usual: float) -> Floats:
    """(spectra,) the period at each moment: the best path through those near the `usual`, a second at a time."""
    half, steps = (
        round(LISTENING.drift_span * SPECTRUM_RATE / 2),
        np.arange(-100 * LISTENING.drift, 100 * LISTENING.drift, 0.5),
    )
    periods, moments = usual * np.exp(steps / 100), np.arange(0, len(pulse), SPECTRUM_RATE)
    windows = np.pad(pulse, half)[moments[:, None] + np.arange(2 * half)] * np.hanning(2 * half)
    lags = _repetition(windows, round(2 * periods[-1]) + 2)
    cost, best, came_from = (
        LISTENING.drift_cost * abs(steps[:, None] - steps),
        -LISTENING.drift_cost * abs(steps) / 4,
        [],
    )
    for row in lags:
        came_from.append((best - cost).argmax(axis=1))
        best = (best - cost).max(axis=1) + sum(np.interp(n * periods, np.arange(len(row)), row) for n in (1, 2))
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


def _around(values: Floats, beats: Frames) -> Floats:
    """The most within 30 ms of each beat."""
    return np.asarray(values[np.clip(beats[:, None] + np.arange(-3, 4), 0, len(values) - 1)].max(axis=1))


def _count_of_one(rises: Floats, notes: Floats, beats: Frames) -> tuple[int, float]:
    """The first beat that starts an eight, and the standard errors by which its place in the bar leads.

    A bar starts where the harmony changes and the bass drum plays, and not on the snare. An eight starts where more
    changes than at the bar between; music mostly starts on one.
    """
    period, on_beat = round(float(np.median(np.diff(beats)))), _standard(_around(rises, beats))
    harmony = [_standard(_change(notes, count * period)[beats]) for count in (1, 2, 4, 8)]
    accent = _standard(harmony[0] + harmony[1] + harmony[2] + 0.7 * on_beat[:, 0] - 0.7 * on_beat[:, 2])
    places = np.array([accent[place::4].mean() for place in range(4)])
    bar = int(places.argmax())
    lead = (places[bar] - np.sort(places)[-2]) * np.sqrt(len(beats) / 8)
    first, second = (float(harmony[3][start::8].mean()) for start in (bar, bar + 4))
    return bar + 4 * (second > first + 0.3), float(lead)


def beat_in(path: Path) -> Beat | None:
    """The beat of a file's music, on the file's own time; None if it has none, or cannot be read."""
    try:
        sound = read_sound(path)
    except FormatError:
        return None
    if sound is None or not (found := find_beats(sound)):
        return None
    times = found.times.round(3).tolist()
    doubt: Literal["beat", "one"] | None = "beat" if not found.sure else None if found.sure_of_one else "one"
    return Beat(min(max(found.bpm, 20), 400), times[found.one], tuple(times), doubt)
