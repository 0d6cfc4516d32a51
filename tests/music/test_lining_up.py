"""With songs that are synthesised here, heard through a simulated room."""

import numpy as np
import pytest
from scipy.signal import resample_poly

from coach.media.sound import SAMPLE_RATE, read_sound
from coach.music.lining_up import line_up
from coach.music.stretching import played_at
from tests.sounds import in_a_room, song


def offsets(first, second):
    found = line_up(first, second)
    assert {rate for _, rate in found} <= {1}
    return sorted(offset for offset, _ in found)


@pytest.mark.parametrize("start", [-3.0, 0.0, 7.123, 17.5])
def test_a_recording_that_starts_anywhere_is_found(start):
    padded, at = np.r_[np.zeros(3 * SAMPLE_RATE), song(1)], round((start + 3) * SAMPLE_RATE)
    assert offsets(song(1), in_a_room(padded[at : at + 10 * SAMPLE_RATE])) == pytest.approx([start], abs=0.04)


@pytest.mark.parametrize("seed", range(2, 6))
def test_another_song_with_the_same_beat_is_not_matched(seed):
    assert line_up(song(1), in_a_room(song(seed, 10))) == []


def test_a_chorus_that_comes_twice_gives_both_places():
    chorus = song(1, 8)
    assert offsets(np.r_[chorus, song(2, 5), chorus], in_a_room(chorus)) == pytest.approx([0, 13], abs=0.04)


@pytest.mark.parametrize(("rate", "pitched"), [(0.5, False), (0.6, True), (0.75, False), (0.97, False), (1.5, True)])
def test_a_recording_at_another_speed_is_found_with_or_without_its_pitch(rate, pitched):
    times = np.arange(0, 10 / rate, 0.05)
    heard = played_at(song(1), SAMPLE_RATE, times, 6 + rate * times)
    if pitched:
        heard = resample_poly(song(1)[6 * SAMPLE_RATE : 16 * SAMPLE_RATE], 100, round(100 * rate))
    found = line_up(song(1), in_a_room(heard))[0]
    assert found.rate == pytest.approx(rate, rel=0.005)
    assert found.offset == pytest.approx(6, abs=0.1)


@pytest.mark.parametrize(("name", "offset"), [("outdoors", 3.0), ("shirt", 6.28)])
def test_a_real_slow_tutorial_is_lined_up_with_its_dance(real, name, offset):
    found = line_up(*(read_sound(real / f"tutorials/{name}{suffix}.mp4") for suffix in ("", "_slow")))[0]
    assert found.rate == pytest.approx(0.5, rel=0.02)
    assert found.offset == pytest.approx(offset, abs=0.1)
