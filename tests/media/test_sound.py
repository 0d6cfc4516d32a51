"""Sound as people save it. The song is the demo's, which is synthesised."""

import numpy as np
import pytest

from coach.media.sound import SAMPLE_RATE, read_sound
from coach_replay.demo.music import write_music

pytestmark = pytest.mark.installed


@pytest.fixture(scope="module")
def song(tmp_path_factory):
    return write_music(tmp_path_factory.mktemp("music") / "demo.wav")


def loudness(sound):
    return float(np.sqrt(np.mean(sound**2)))


def test_channels_in_opposite_phase_do_not_cancel(ffmpeg, song):
    opposed = ffmpeg("a.flac", "-i", song, "-af", "pan=stereo|c0=c0|c1=-1*c0")
    assert loudness(read_sound(opposed)) == pytest.approx(loudness(read_sound(song)), rel=0.05)


def test_music_on_the_second_track_is_heard(ffmpeg, song):
    path = ffmpeg("a.mkv", "-f", "lavfi", "-i", "anullsrc=d=9", "-i", song, "-map", 0, "-map", 1, "-c:a", "flac")
    assert loudness(read_sound(path)) == pytest.approx(loudness(read_sound(song)), rel=0.05)


@pytest.mark.parametrize("suffix", ["mp3", "aac"])
def test_files_that_are_joined_end_to_end_are_counted_to_the_end(ffmpeg, song, coach, tmp_path, suffix):
    first = ffmpeg(f"a.{suffix}", "-i", song, "-t", 12, "-ac", 2, "-ar", 44100)
    second = ffmpeg(f"b.{suffix}", "-ss", 12, "-i", song, "-t", 12, "-ac", 1, "-ar", 22050)
    (joined := tmp_path / f"both.{suffix}").write_bytes(first.read_bytes() + second.read_bytes())
    assert len(read_sound(joined)) / SAMPLE_RATE == pytest.approx(24, abs=0.3)
    assert coach("inspect", joined, "--json")["beats"][-1] > 23
