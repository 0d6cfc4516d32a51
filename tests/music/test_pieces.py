"""Films of synthesised songs that are cut about, heard through a simulated room."""

import numpy as np
import pytest
from scipy.signal import resample_poly

from coach.media.sound import SAMPLE_RATE, read_sound
from coach.music.pieces import pieces_of
from coach.music.stretching import played_at
from tests.sounds import in_a_room, song

SONG = song(1)


def part(start, end):
    return SONG[round(start * SAMPLE_RATE) : round(end * SAMPLE_RATE)]


def silence(seconds):
    return np.zeros(round(seconds * SAMPLE_RATE), np.float32)


def heard(*parts):
    film = np.concatenate(parts)
    pieces = pieces_of(SONG, in_a_room(film)[: len(film)])
    return np.array([(start, end, *alignments[0]) for start, end, alignments in pieces])


#: The parts of each film, and the start, end, offset and rate of each of its pieces.
FILMS = {
    "whole": ([part(2, 14)], [(0, 12, 2, 1)]),
    "cut": ([part(2, 8), part(9.3, 15.3)], [(0, 6, 2, 1), (6, 12, 3.3, 1)]),
    "paused": ([part(2, 8), silence(2), part(8, 14)], [(0, 6, 2, 1), (8, 14, 0, 1)]),
    "again": ([part(2, 10), part(5, 13)], [(0, 8, 2, 1), (8, 16, -3, 1)]),
    "begun late": ([silence(7), part(10, 20)], [(7, 17, 3, 1)]),
    "drowned": ([part(2, 8), song(2, 2), part(10, 16)], [(0, 14, 2, 1)]),
    "at half speed": (
        [part(2, 6), resample_poly(part(6, 9), 2, 1), part(9, 13)],
        [(0, 4, 2, 1), (4, 10, 4, 0.5), (10, 14, -1, 1)],
    ),
    "at a quarter": (
        [part(2, 6), resample_poly(part(6, 8), 4, 1), part(8, 12)],
        [(0, 4, 2, 1), (4, 12, 5, 0.25), (12, 16, -4, 1)],
    ),
}


@pytest.mark.parametrize("name", FILMS)
def test_a_film_is_lined_up_in_its_pieces(name):
    parts, pieces = FILMS[name]
    found, wanted = heard(*parts), np.array(pieces)
    assert found[:, :2] == pytest.approx(wanted[:, :2], abs=0.35)
    middles = wanted[:, :2].mean(axis=1)
    assert found[:, 2] + found[:, 3] * middles == pytest.approx(wanted[:, 2] + wanted[:, 3] * middles, abs=0.06)
    assert found[:, 3] == pytest.approx(wanted[:, 3], rel=0.02)


@pytest.mark.parametrize(("semitones", "rate"), [(-3, 1), (2, 1), (2.5, 1), (3, 0.8)])
def test_a_song_in_another_key_is_lined_up(semitones, rate):
    higher = 2 ** (semitones / 12)
    like_a_tape = resample_poly(SONG, 1000, round(1000 * higher)).astype(np.float32)
    times = np.arange(0, 10, 0.05)
    ((_, _, offset, found_rate),) = heard(played_at(like_a_tape, SAMPLE_RATE, times, (4 + rate * times) / higher))
    assert offset == pytest.approx(4, abs=0.08)
    assert found_rate == pytest.approx(rate, rel=0.01)


def test_another_song_that_ends_on_the_same_jingle_is_not_lined_up():
    jingle = song(5, 3)
    assert pieces_of(np.r_[SONG, jingle], np.r_[song(2, 12), jingle]) == []


def test_a_click_in_a_silent_film_is_not_lined_up():
    assert pieces_of(SONG, np.r_[silence(3), part(5, 5.03), silence(4)]) == []


def test_two_real_films_of_one_song_are_lined_up_across_a_cut(real):
    teacher, own = (read_sound(real / "videos" / name) for name in ("stage_1.mov", "stage_2.mov"))
    pieces = pieces_of(teacher, np.r_[own[: 5 * SAMPLE_RATE], own[6 * SAMPLE_RATE :]])
    assert [piece.alignments[0].offset for piece in pieces] == pytest.approx([4.55, 5.55], abs=0.04)
    assert pieces[1].start == pytest.approx(5, abs=0.15)
