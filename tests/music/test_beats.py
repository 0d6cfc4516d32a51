import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coach import Reference
from coach.messages import Beat
from coach.music.beats import beat_in, find_beats
from coach.music.sound import SAMPLE_RATE, read_sound
from coach.reference.counts import beats_since_first, time_of
from coach_replay.demo.music import write_music


@pytest.fixture(scope="module")
def song(tmp_path_factory):
    return write_music(tmp_path_factory.mktemp("music") / "demo.wav")


def test_the_demos_music_is_counted_from_wherever_it_is_cut(song, ffmpeg, coach):
    found = coach("inspect", ffmpeg("cut.mp3", "-ss", 1.3, "-t", 28, "-i", song), "--json")
    assert found["bpm"] == pytest.approx(120, abs=0.5)
    np.testing.assert_allclose(found["beats"][:50], 0.2 + np.arange(50) / 2, atol=0.03)
    assert ((np.array(found["ones"]) + 1.3 + 0.1) % 2 < 0.2).all()


def test_beats_are_kept_through_a_drifting_tempo(song):
    sound, t = read_sound(song), np.arange(30 * SAMPLE_RATE) / SAMPLE_RATE
    played = 0.9 * t + 0.004 * t**2  # from 108 to 137 a minute
    found = find_beats(np.interp(played * SAMPLE_RATE, np.arange(len(sound)), sound).astype(np.float32))
    beats = 2 * np.interp(found.times, t, played)
    assert (abs(beats - beats.round()).max() < 0.14, set(np.diff(beats.round())), found.sure) == (True, {1}, True)


@pytest.mark.parametrize("source", ["anoisesrc=d=12:seed=1", "sine=d=12", "anullsrc=d=3"])
def test_what_has_no_beat_is_not_counted_with_any_confidence(ffmpeg, source):
    beat = beat_in(ffmpeg("a.wav", "-f", "lavfi", "-i", source))
    assert beat is None or beat.doubt == "beat"


@given(st.lists(st.floats(0.2, 1), max_size=20), st.floats(-5, 15), st.floats(-30, 30))
def test_counting_and_timing_undo_each_other(steps, first, position):
    beat = Beat(100, first, tuple(np.cumsum(steps).tolist()))
    assert time_of(beat, beats_since_first(beat, position)) == pytest.approx(position)
    assert time_of(beat, 0) == pytest.approx(first)


def test_phrases_fall_on_eights_and_a_repeat_shares_its_name(teacher):
    phrases = Reference(teacher[30:], beat=Beat(120, -1)).phrases
    assert [phrase.start for phrase in phrases] == [0, 3, 7, 11, 15, 19, 23, 27]
    assert "".join(phrase.name for phrase in Reference(teacher, beat=Beat(120, 0)).phrases) == "ABACDEFG"


def test_a_dance_with_music_gets_its_counts_and_a_teachers_edits_stay(start_server, coach, waltz, song):
    coach("references", "add", waltz, "--music", song, "--offset", 1)
    server, path = start_server(), "/api/references/waltz"

    def starts(detail):
        return [phrase["start"] for phrase in detail["phrases"][1:3]]

    assert starts(server.json(path)) == pytest.approx([3, 7], abs=0.04)
    assert starts(server.json(path, {"offset": 2}, "PATCH")) == pytest.approx([2, 6], abs=0.04)
    server.json(path, {"beat": {"bpm": 60, "first": 0}}, "PATCH")
    assert starts(server.json(path, {"offset": 0}, "PATCH")) == [8, 16]
    server.json(path, {"phrases": [{"name": "Mine", "start": 0, "end": 32}]}, "PATCH")
    detail = server.json(path, {"beat": None}, "PATCH")
    assert (detail["beat"]["bpm"], detail["phrases"][0]["name"]) == (pytest.approx(120, abs=0.5), "Mine")
