"""Synthesised songs, and a simulated room."""

import numpy as np
from scipy.signal import butter, fftconvolve, sosfilt

from coach.media.sound import SAMPLE_RATE


def song(seed, seconds=24):
    """Random notes over the same drum, at the same tempo."""
    rng, t = np.random.default_rng(seed), np.arange(SAMPLE_RATE // 4) / SAMPLE_RATE
    notes = 220 * 2 ** (rng.integers(0, 36, (4 * seconds, 3, 1)) / 12)
    drum = np.random.default_rng(0).normal(size=len(t)) * np.exp(-60 * t)
    return ((np.sin(2 * np.pi * notes * t).sum(axis=1) * np.exp(-8 * t)) + drum).ravel().astype(np.float32)


def in_a_room(sound):
    rng = np.random.default_rng(1)
    echo = np.r_[1, 0.05 * rng.normal(size=9000) * np.exp(-np.arange(9000) / 1800)]
    heard = sosfilt(butter(2, [300, 4000], "band", fs=SAMPLE_RATE, output="sos"), fftconvolve(sound, echo))
    return (heard + 0.6 * heard.std() * rng.normal(size=len(heard))).astype(np.float32)
