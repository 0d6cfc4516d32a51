from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import wavfile

from coach import Reference
from coach.media.sound import SAMPLE_RATE, read_sound
from coach.messages import Beat
from coach.music.beats import as_beat, beat_in, find_beats
from coach.music.stretching import played_at
from coach.reference.counts import beats_since_first, time_of


@pytest.mark.installed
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
    assert starts(server.json(path, {"offset": 0}, "PATCH")) == [10, 18]  # counts move with their music
    server.json(path, {"phrases": [{"name": "Mine", "start": 0, "end": 32}]}, "PATCH")
    detail = server.json(path, {"beat": None}, "PATCH")
    assert (detail["beat"]["bpm"], detail["phrases"][0]["name"]) == (pytest.approx(120, abs=0.5), "Mine")


def oom_pah(bpm, metre):
    """A bass note on the first beat of each bar, and a chord on the others."""
    sound, t = np.zeros(25 * SAMPLE_RATE, np.float32), np.arange(4000) / SAMPLE_RATE
    chords = [(0, 4, 7), (5, 9, 12), (7, 11, 14), (0, 4, 7)]
    for beat in range(int(24 * bpm / 60)):
        chord = 2 ** (np.array(chords[beat // metre % 4]) / 12)
        notes = 0.1 * np.sin(2 * np.pi * 262 * chord[:, None] * t).sum(axis=0)
        at = round((0.3 + beat * 60 / bpm) * SAMPLE_RATE)
        sound[at : at + len(t)] += (notes if beat % metre else np.sin(2 * np.pi * 65 * chord[0] * t) / 2) * np.exp(
            -14 * t
        )
    return sound


@pytest.mark.parametrize("metre", [3, 4])
@pytest.mark.parametrize("bpm", [84, 120, 150])
def test_a_plain_waltz_is_in_three_and_a_march_in_four(bpm, metre):
    found = find_beats(oom_pah(bpm, metre))
    assert found.metre == metre
    assert found.bpm == pytest.approx(bpm, abs=1)
    assert round((found.times[found.one] - 0.3) * bpm / 60) % metre == 0


def test_a_quick_waltz_is_counted_and_taught_in_threes(teacher, tmp_path, coach):
    wavfile.write(path := tmp_path / "waltz.wav", SAMPLE_RATE, oom_pah(180, 3))
    found = coach("inspect", path, "--json")
    assert (found["metre"], round(found["bpm"])) == (3, 180)
    np.testing.assert_allclose(np.diff(found["ones"]), 1, atol=0.03)
    reference = Reference(teacher, beat=beat_in(path))
    assert {count.number for count in reference.counts} == {1, 2, 3}
    assert reference.phrases[2].end - reference.phrases[2].start == pytest.approx(4, abs=0.05)


def test_real_music_is_given_no_wrong_metre(real):
    found = {path: find_beats(read_sound(path)).metre for path in sorted((real / "music").rglob("*.ogg"))}
    assert {metre for path, metre in found.items() if path.parent.name == "three"} <= {3, None}
    assert {metre for path, metre in found.items() if path.parent.name == "music"} == {4}


def test_counts_follow_a_song_whose_second_half_is_slowed_by_a_quarter(real):
    times = np.arange(0, 35, 0.05)
    positions = np.minimum(times, 15 + 0.75 * (times - 15))
    found = find_beats(played_at(read_sound(real / "music/disco_00004.ogg"), SAMPLE_RATE, times, positions))
    beats = np.interp(np.loadtxt(real / "music/disco_00004.beats")[:, 0], positions, times)
    assert np.mean(abs(beats[beats > 15, None] - found.times).min(axis=1) < 0.07) > 0.9


@pytest.mark.parametrize("name", ["shirt", "outdoors"])
def test_a_slow_tutorial_is_counted_as_its_dance_is(real, name):
    full, slow = (beat_in(real / f"tutorials/{name}{suffix}.mp4").bpm for suffix in ("", "_slow"))
    assert slow == pytest.approx(full / 2, abs=1)


def tune(times, rng, *, bars=True):
    """A plucked note at each time, and if there are `bars` a bass note at every fourth and some notes between."""
    sound, t = np.zeros(round((times[-1] + 2) * SAMPLE_RATE), np.float32), np.arange(SAMPLE_RATE) / SAMPLE_RATE

    def pluck(at, lowest, loudness):
        hertz = lowest * 2 ** (rng.choice([0, 2, 4, 7, 9]) / 12)
        note = sum(np.sin(2 * np.pi * hertz * harmonic * t) / harmonic for harmonic in range(1, 6)) * np.exp(-4 * t)
        sound[round(at * SAMPLE_RATE) :][: len(t)] += loudness * note / 8

    for number, (at, following) in enumerate(pairwise(times)):
        pluck(at, 330, rng.uniform(0.5, 1))
        if bars and number % 4 == 0:
            pluck(at, 82, 1.2)
        if bars and rng.random() < 0.4:
            pluck((at + following) / 2, 440, rng.uniform(0.2, 0.5))
    return sound


def near(times, others):
    return np.mean(abs(times[:, None] - others).min(axis=1) < 0.07)


BEATS = np.arange(48)
LENGTHS = {
    "swelling": 0.55 / (1 + 0.18 * np.sin(2 * np.pi * BEATS / 8)),
    "breathing": 0.75 / (1 + 0.15 * np.sin(2 * np.pi * BEATS / 12)),
    "quickening": 60 / np.geomspace(70, 150, len(BEATS)),
    "slowing": 60 / np.geomspace(165, 80, len(BEATS)),
}


@pytest.mark.parametrize("name", LENGTHS)
def test_a_tempo_that_keeps_changing_is_followed(name):
    times = 0.4 + np.cumsum(LENGTHS[name])
    found = find_beats(tune(times, np.random.default_rng(3)))
    assert near(times[:-1], found.times) > 0.9
    assert near(found.times, times) > 0.9
    assert found.sure


@pytest.mark.parametrize("seed", range(4))
def test_loud_notes_at_random_are_no_beat(seed):
    rng = np.random.default_rng(seed)
    assert not find_beats(tune(np.cumsum(rng.uniform(0.15, 1.1, 50)), rng, bars=False)).sure


def test_the_made_tunes_are_followed_or_doubted(real, coach):
    for name in ("swelling", "quickening"):
        found = np.array(coach("inspect", real / f"music/made/{name}.ogg", "--json")["beats"])
        played = np.loadtxt(real / f"music/made/{name}.beats")[:, 0]
        assert min(near(found, played), near(played, found)) > 0.85, name
    assert coach("inspect", real / "music/made/no_beat.ogg", "--json")["doubt"] == "beat"
    assert "can't hear a steady beat" in coach("inspect", real / "music/made/no_beat.ogg")


@pytest.mark.parametrize(
    ("stops_at", "silence", "resumes_at"), [(13, 0.8, 13), (14.5, 1.7, 14.5), (13, 1.3, 16), (13, 1, 14)]
)
def test_the_one_is_found_again_after_a_stop(song, stops_at, silence, resumes_at):
    sound = read_sound(song)
    before, after = sound[: round((stops_at - 0.03) * SAMPLE_RATE)], sound[round((resumes_at - 0.03) * SAMPLE_RATE) :]
    found = find_beats(np.r_[before, np.zeros(round(silence * SAMPLE_RATE), np.float32), after])
    bars = np.arange(2, 30, 2.0)
    bars = np.r_[bars[bars < stops_at], bars[bars >= resumes_at] + stops_at + silence - resumes_at]
    assert near(bars, found.times[found.one % 4 :: 4]) == 1


@pytest.mark.parametrize("name", ["cover_1.mp4", "cover_3.mp4", "stage_1.mov", "stage_2.mov"])
def test_a_real_song_with_a_syncopated_start_keeps_one_tempo(real, name):
    lengths = np.diff(beat_in(real / "videos" / name).times[:20])
    assert lengths.max() / lengths.min() < 1.1


def test_five_seconds_are_never_counted_in_three_or_without_doubt(real):
    for path in sorted((real / "music").glob("*.ogg")):
        sound = read_sound(path)
        for start in (2, 9, 16):
            if beat := as_beat(find_beats(sound[start * SAMPLE_RATE :][: 5 * SAMPLE_RATE])):
                assert beat.counts == 8, path.name
                assert beat.doubt, path.name
