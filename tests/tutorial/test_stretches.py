"""Finding the dance among real people's landmarks that are spliced here. `tests/web/test_tutorial.py` has a video."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.splicing import TALK
from coach import Motion, Reference, read_motion
from coach.lesson.memory import parts_of
from coach.media.sound import SAMPLE_RATE, read_sound
from coach.motion.resample import sampled
from coach.tutorial import danced, find_stretches, is_tutorial, only_the_dance
from coach.tutorial.listening import likely_dance, music_in
from coach.tutorial.showings import MATCHING, _best_local_path


def cut(motion, start, seconds, speed=1.0):
    return sampled(motion, start + speed * np.arange(0, seconds, 1 / 30))


def spliced(*parts):
    frames = [frame for part in parts for frame in part]
    return replace(Motion.of_frames(frames, "camera"), times=np.arange(len(frames)) / 30)


def kinds_of(stretches):
    return [(one.kind, round(one.start), round(one.end)) for one in stretches if one.end - one.start > 1]


@pytest.fixture
def people(real):
    return lambda name: read_motion(real / f"people/{name}.jsonl")


def test_the_fullest_run_at_full_speed_is_the_dance_and_no_phrase_is_taught_twice(people):
    dance, idle = people("cover_1"), people("learner_nothing")
    talk = cut(dance, 5, 7, 0)
    video = spliced(talk, cut(dance, 0, 16, 0.5), talk, cut(dance, 8, 8).mirrored(), talk, cut(dance, 0, 16), talk)
    stretches = find_stretches(video, None)
    assert [kind for kind, *_ in kinds_of(stretches)] == ["talk", "showing", "talk", "showing", "talk", "dance", "talk"]
    slow, mirrored = (one for one in stretches if one.of)
    assert (slow.speed, slow.mirrored) == (pytest.approx(0.5, rel=0.02), False)
    assert slow.of == pytest.approx((45, 53), abs=0.4)
    assert (mirrored.speed, mirrored.mirrored) == (pytest.approx(1, rel=0.02), True)
    parts = parts_of(Reference(only_the_dance(video, stretches)))
    assert (parts[0].start, parts[-1].end) == pytest.approx((45, 61), abs=0.6)
    assert not danced(find_stretches(idle, None))


def test_a_teachers_own_slow_take_is_matched_by_its_movement_alone(people):
    full, slow = people("outdoors"), people("outdoors_slow")  # the slow one is stored on the song's time
    stretches = find_stretches(spliced(cut(slow, 3.2, 23, 0.5), cut(full, 0.3, 6, 0), cut(full, 0, 16)), None)
    showing = max((one for one in stretches if one.of), key=lambda one: one.end - one.start)
    assert showing.speed == pytest.approx(0.5, rel=0.04)
    assert showing.of[0] - showing.start / 2 == pytest.approx(32.2, abs=0.25)
    assert danced(stretches) == [pytest.approx((29, 45), abs=0.5)]


def test_a_held_pose_and_a_chorus_that_comes_again_are_the_dance(people):
    dance, other = people("cover_1"), people("stage_1")
    stretches = find_stretches(spliced(cut(dance, 0, 8), cut(dance, 8, 4, 0), cut(dance, 8, 8), cut(dance, 2, 5)), None)
    assert kinds_of(stretches) == [("dance", 0, 25)]
    two = find_stretches(spliced(cut(dance, 0, 12), cut(dance, 5, 8, 0), cut(other, 0, 12)), None)
    assert [kind for kind, *_ in kinds_of(two)] == ["dance", "talk", "dance"]


def test_walking_up_to_the_camera_is_not_dancing(people, real):
    dance, walk = people("cover_1"), read_motion(real / "cmu/07_05.bvh")
    walk = sampled(walk, np.arange(0.1, walk.times[-1], 1 / 30))
    hips = walk.points[:, 0]
    away = 5 - np.linalg.norm(hips - hips[0], axis=1)[:, None, None] * 3 / np.linalg.norm(hips[-1] - hips[0])
    picture = np.full((len(walk), *dance.picture.shape[1:]), np.nan)
    picture[:, :15] = 0.5 + (walk.points - hips[:, None])[..., :2] * [1 / dance.aspect, -1] / away
    video = spliced(cut(dance, 0, 12), replace(walk, picture=picture, extra=None, aspect=dance.aspect))
    assert danced(find_stretches(video, None)) == [pytest.approx((0, 12), abs=1)]


@pytest.mark.parametrize("name", ["arms_1", "class_1", "cover_2", "hands_1", "hands_2", "shirt", "stage_1", "waist_1"])
def test_a_plain_clip_is_all_dance(people, name):
    stretches = find_stretches(people(name), None)
    assert {one.kind for one in stretches} <= {"dance", "empty"}
    assert not is_tutorial(stretches)


def test_the_sound_alone_tells_music_from_speech_and_finds_the_run_at_full_speed(real, ffmpeg):
    voice = read_sound(ffmpeg("voice.wav", "-f", "lavfi", "-i", f"flite=text='{TALK}'"))
    voice = voice[: 5 * SAMPLE_RATE]
    full, slow = (read_sound(real / f"tutorials/outdoors{suffix}.mp4")[: 16 * SAMPLE_RATE] for suffix in ("", "_slow"))
    sound = np.r_[voice, full[: 12 * SAMPLE_RATE], voice, slow, voice]
    np.testing.assert_allclose(music_in(sound), [(5, 17), (22, 38)], atol=1.6)
    assert likely_dance(sound) == pytest.approx((5, 17), abs=1.6)


@given(st.integers(0, 10_000), st.integers(1, 7), st.integers(1, 7))
def test_the_best_local_path_is_the_best_of_all_paths(seed, rows, columns):
    gains = np.random.default_rng(seed).uniform(-1, 1, (rows, columns)).astype(np.float32)

    def best_from(row, column):
        steps = [step for step in range(3) if row + 1 < rows and column + step < columns]
        return gains[row, column] + max(
            [0, *(best_from(row + 1, column + s) - MATCHING.warp * (s != 1) for s in steps)]
        )

    path = _best_local_path(gains)
    earned = sum(gains[cell] for cell in path) - MATCHING.warp * (np.diff([column for _, column in path]) != 1).sum()
    assert earned == pytest.approx(max(0, *(best_from(*cell) for cell in np.ndindex(rows, columns))), abs=1e-4)
