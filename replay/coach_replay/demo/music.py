"""The demo dance's music, synthesised: drums, a bass and a tune over a chord for each bar."""

import wave
from pathlib import Path

import numpy as np

from coach.motion.motion import Floats
from coach_replay.demo.dance import BPM, ORDER

RATE = 22_050
#: Semitones from the A below middle C. Each name in the dance has two chords, by their roots.
ROOTS = [(3, -2), (0, -4), (5, -2), (-4, 3), (0, 7), (-4, -2), (5, 3)]
MINOR_ROOTS = (0, 5, 7)
#: For each half beat of a bar, which note of the chord the tune plays, from the root upward; None is a rest.
TUNES = [(0, None, 2, 1, 3, None, 2, None), (3, 2, None, 1, 2, None, 0, 1)]


def _tone(semitones: float, seconds: float, fading: float, overtones: tuple[float, ...]) -> Floats:
    t, hertz = np.arange(round(seconds * RATE)) / RATE, 220 * 2 ** (semitones / 12)
    wave_form = sum(level * np.sin(2 * np.pi * hertz * (n + 1) * t) for n, level in enumerate(overtones))
    return np.asarray(wave_form * np.exp(-fading * t) * np.clip(np.minimum(t, seconds - t) / 0.008, 0, 1))


def demo_music() -> Floats:
    """Samples at RATE, from the dance's first count of one to a last chord."""
    beat, t = 60 / BPM, np.arange(RATE // 4) / RATE
    noise = np.random.default_rng(0).uniform(-1, 1, len(t) + 1)
    kick = np.sin(2 * np.pi * (48 * t + 3 * (1 - np.exp(-30 * t)))) * np.exp(-16 * t)
    clap, hat = 0.22 * (noise[1:] + noise[:-1]) * np.exp(-28 * t), 0.05 * np.diff(noise) * np.exp(-90 * t)
    sound, names = np.zeros(round((8 * len(ORDER) + 4) * beat * RATE)), list(dict.fromkeys(name for name, _ in ORDER))

    def play(count: float, samples: Floats) -> None:
        at = round(count * beat * RATE)
        sound[at : at + len(samples)] += samples

    roots = [root for name, _ in ORDER for root in ROOTS[names.index(name) % len(ROOTS)]]
    for bar, root in enumerate([*roots, ROOTS[0][0]]):
        chord = [root, root + (3 if root in MINOR_ROOTS else 4), root + 7, root + 12]
        for note in chord[:3]:
            play(4 * bar, 0.12 * _tone(note, 3.9 * beat, 1.0, (1, 0.3, 0.1)))
        for half, step in enumerate(TUNES[bar % 2] if bar < len(roots) else ()):
            play(4 * bar + half / 2, hat if half % 2 else clap + 0.4 * kick if half % 4 else kick)
            if step is not None:
                play(4 * bar + half / 2, 0.16 * _tone(chord[step] + 12, 0.9 * beat, 7, (1, 0.2, 0.15)))
            if half in (0, 3, 4):
                play(4 * bar + half / 2, 0.3 * _tone(root - 24, 0.9 * beat, 3, (1, 0.5, 0.2)))
    return np.asarray(0.85 * sound / abs(sound).max())


def write_music(path: Path) -> Path:
    """Save it as a WAV file."""
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, RATE, 0, "NONE", ""))
        file.writeframes((32767 * demo_music()).astype("<i2").tobytes())
    return path
