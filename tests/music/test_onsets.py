"""Spectra, against their plain definition."""

import numpy as np
import pytest

from coach.media.sound import SAMPLE_RATE
from coach.music.onsets import AT_ONCE, SPECTRUM_RATE, band_filters, spectra

HOP = SAMPLE_RATE // SPECTRUM_RATE


@pytest.mark.parametrize("window", [512, 4096])
@pytest.mark.parametrize("length", [100, AT_ONCE * HOP - 1, AT_ONCE * HOP, 2 * AT_ONCE * HOP + 777])
def test_each_spectrum_is_of_the_window_around_its_time(window, length):
    sound = np.random.default_rng(length).normal(size=length).astype(np.float32)
    filters, padded = band_filters(window, np.geomspace(100, 7000, 12)), np.pad(sound, window // 2)
    plain = [
        abs(np.fft.rfft(padded[at : at + window] * np.hanning(window))) @ filters for at in range(0, length + 1, HOP)
    ]
    np.testing.assert_allclose(spectra(sound, window, filters), plain, rtol=1e-3)
