"""A song's beats, and which of them are counts of one."""

from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coach.errors import FormatError
from coach.media.sound import SAMPLE_RATE, Samples, read_sound
from coach.messages import Beat
from coach.music.onsets import SPECTRUM_RATE, band_filters, onsets, spectra

Floats = NDArray[np.float64]
Frames = NDArray[np.intp]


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
    #: So is the count of one, if it leads the next best by this many standard errors.
    sure_one: float = 0.8
    #: Music is in three if its beats are more alike by this much at three and six beats than at two, four and eight,
    in_three: float = 0.06
    #: and in four if they are less alike by this much. Between the two it is counted in eights, and is unsure.
    in_four: float = 0.02
    #: Music has been slowed to half if its beat repeats less than this at half its length, and its loudness changes
    #: quickly by less than this share of how it changes slowly.
    undivided: float = 0.05
    smeared: float = 0.28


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
    rises, notes = _registers(sound), _notes(sound)
    pulse = _standard(rises @ LISTENING.registers)
    period = _usual_period(rises)
    periods = _periods(pulse, 2 * period if _is_slowed(sound, rises, period) else period)
    beats = _track(_standard(pulse + LISTENING.harmony * _change(notes, round(float(np.median(periods))))), periods)
    loud = np.flatnonzero(np.maximum(np.roll(pulse, 1), pulse)[beats] > 0)
    beats = beats[loud[0] : loud[-1] + 1] if len(loud) else beats[:0]  # none in the silence at either end
    if len(beats) < FEWEST_BEATS:
        return None
    three = _threeness(rises, notes, beats)
    metre = 3 if three > LISTENING.in_three else 4 if three < -LISTENING.in_four else None
    one, lead = _count_of_one(rises, notes, beats, metre or 4)
    clear = float(_around(pulse, beats).mean())
    sure = clear > LISTENING.sure
    return Beats(beats / SPECTRUM_RATE + EARLY, one, sure, lead > LISTENING.sure_one, metre if sure else None)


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


def _around(values: Floats, beats: Frames) -> Floats:
    """The most within 30 ms of each beat."""
    return np.asarray(values[np.clip(beats[:, None] + np.arange(-3, 4), 0, len(values) - 1)].max(axis=1))


def _threeness(rises: Floats, notes: Floats, beats: Frames) -> float:
    """By how much more the beats' sounds and changes of harmony come round in threes than in twos and fours."""
    within = np.rint(np.linspace(beats[:-1], beats[1:], 4, endpoint=False)).astype(np.intp)
    sounds = _standard(np.concatenate([_around(rises, quarter) for quarter in within], axis=1))
    period = round(float(np.median(np.diff(beats))))
    changes = _standard(np.column_stack([_change(notes, count * period)[beats[:-1]] for count in (1, 2)]))
    alike = {
        lag: sum(float((signs[lag:] * signs[:-lag]).mean()) for signs in (sounds, changes)) / 2
        for lag in (2, 3, 4, 6, 8, 9)
        if lag < len(beats) - 4
    }
    threes, fours = ([alike[lag] for lag in lags if lag in alike] for lags in ((3, 6, 9), (2, 4, 8)))
    return float(np.mean(threes) - np.mean(fours))


def _count_of_one(rises: Floats, notes: Floats, beats: Frames, metre: int) -> tuple[int, float]:
    """The first beat that starts an eight, and the standard errors by which its place in the bar leads.

    A bar starts where the harmony changes and the bass drum plays, and not on the snare. An eight starts where more
    changes than at the bar between; music mostly starts on one.
    """
    period, on_beat = round(float(np.median(np.diff(beats)))), _standard(_around(rises, beats))
    harmony = [_standard(_change(notes, count * period)[beats]) for count in (1, 2, metre, 8)]
    drums = 0.7 * on_beat[:, 0] - 0.7 * on_beat[:, 2] if metre == 4 else on_beat[:, 0] + on_beat.mean(axis=1)
    accent = _standard(harmony[0] + harmony[1] + harmony[2] + drums)
    places = np.array([accent[place::metre].mean() for place in range(metre)])
    bar = int(places.argmax())
    lead = (places[bar] - np.sort(places)[-2]) * np.sqrt(len(beats) / 8)
    if metre == 3:
        return bar, float(lead)
    first, second = (float(harmony[3][start::8].mean()) for start in (bar, bar + 4))
    return bar + 4 * (second > first + 0.3), float(lead)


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
