"""Lining up real songs that have been cut about, as heard through a simulated room."""

from collections.abc import Callable

import numpy as np
from scipy.signal import resample_poly

from benchmarks.bench import Bench
from benchmarks.figures import show
from coach.media.sound import SAMPLE_RATE, Samples, read_sound
from coach.motion.motion import Floats
from coach.music.pieces import pieces_of
from coach.music.stretching import played_at
from tests.sounds import in_a_room

#: Seconds within which a moment is placed rightly.
NEAR = 0.1
#: The seconds of each song that are filmed.
FIRST, LAST = 2.0, 22.0

#: A stretch of film, and where in the song each of its samples is: NaN where the song has stopped.
Stretch = tuple[Samples, Floats]
#: From a song, the time at which the trouble starts, and a number from 0 to 1 for its size.
Spoiling = Callable[[Samples, float, float], list[Stretch]]


def _played(song: Samples, start: float, end: float, slower: int = 1) -> Stretch:
    sound = resample_poly(song[round(start * SAMPLE_RATE) : round(end * SAMPLE_RATE)], slower, 1)
    return sound.astype(np.float32), np.linspace(start, end, len(sound))


def _stopped(seconds: float) -> Stretch:
    count = round(seconds * SAMPLE_RATE)
    return np.zeros(count, np.float32), np.full(count, np.nan)


def _in_another_key(song: Samples, semitones: float) -> Stretch:
    higher = 2 ** (semitones / 12)
    like_a_tape = resample_poly(song, 1000, round(1000 * higher)).astype(np.float32)
    times = np.arange(0, LAST - FIRST, 0.05)
    sound = played_at(like_a_tape, SAMPLE_RATE, times, (FIRST + times) / higher)[: round(times[-1] * SAMPLE_RATE)]
    return sound, FIRST + np.arange(len(sound)) / SAMPLE_RATE


SPOILINGS: dict[str, Spoiling] = {
    "whole": lambda song, at, size: [_played(song, FIRST, LAST)],
    "with 0.5 to 4 s cut out": lambda song, at, size: [
        _played(song, FIRST, at),
        _played(song, at + 0.5 + 3.5 * size, LAST),
    ],
    "paused for 1 to 4 s": lambda song, at, size: [
        _played(song, FIRST, at),
        _stopped(1 + 3 * size),
        _played(song, at, LAST),
    ],
    "going back 2 to 6 s": lambda song, at, size: [_played(song, FIRST, at), _played(song, at - 2 - 4 * size, LAST)],
    "with 3 s in slow motion": lambda song, at, size: [
        _played(song, FIRST, at),
        _played(song, at, at + 3, 2),
        _played(song, at + 3, LAST),
    ],
    "2 to 3 semitones up or down": lambda song, at, size: [_in_another_key(song, np.copysign(2 + size, at - 9))],
}


def run(bench: Bench) -> None:
    if not (folder := bench.real("music")):
        return
    songs = [song for song in map(read_sound, sorted(folder.glob("*.ogg"))) if song is not None]
    rng = np.random.default_rng(5)
    for name, spoil in SPOILINGS.items():
        right = [_placed_rightly(song, spoil(song, rng.uniform(6, 12), rng.random())) for song in songs]
        show(f"{name}: time that is placed within {NEAR} s", 100 * np.mean(right), "%", least=95)
    matched = [bool(pieces_of(song, other)) for song, other in zip(songs, [*songs[1:], songs[0]], strict=True)]
    show(f"another song taken for it, of {len(songs)}", sum(matched), most=0)


def _placed_rightly(song: Samples, stretches: list[Stretch]) -> float:
    film = np.concatenate([sound for sound, _ in stretches])
    truth = np.concatenate([positions for _, positions in stretches])[:: SAMPLE_RATE // 20]
    times = np.arange(len(truth)) / 20
    right = np.isnan(truth)
    for start, end, alignments in pieces_of(song, in_a_room(film)[: len(film)]):
        within = (start <= times) & (times < end)
        offset, rate = alignments[0]
        right[within] = abs(offset + rate * times[within] - truth[within]) < NEAR
    return float(right.mean())
