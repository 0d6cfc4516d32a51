import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from coach import CoachError, Motion
from coach.formats import read_recording
from coach.formats.archive import read_archive, write_archive
from coach.formats.archive.coder import decode_integers, encode_integers
from coach.formats.archive.exact import decode_exact, encode_exact
from coach.formats.capture import Recording
from coach.formats.reading import Reading
from coach.messages import Clock, Start
from coach.motion.body import JOINTS
from coach.motion.resample import resample
from tests.bodies import filmed
from tests.conftest import save


def archive(motion, tolerance_mm, **recording):
    return b"".join(write_archive(Recording(motion, **recording), tolerance_mm))


@pytest.fixture(scope="module")
def long(teacher):
    """Three blocks."""
    return Motion(np.arange(3 * len(teacher)) / 30 + 100, np.tile(teacher.joints, (3, 1, 1)))


@given(
    arrays(
        np.int64,
        array_shapes(min_dims=3, max_dims=3, max_side=7),
        elements=st.integers(-3, 3) | st.integers(-(2**39), 2**39),
    )
)
def test_integers_decode_to_themselves(values):
    np.testing.assert_array_equal(decode_integers(encode_integers(values), values.shape), values)


@given(
    arrays(
        float,
        array_shapes(min_dims=2, max_dims=2, max_side=9),
        elements=st.floats() | st.integers(0, 999).map(lambda n: n / 1000),
    )
)
def test_exact_numbers_decode_to_themselves(values):
    np.testing.assert_array_equal(decode_exact(encode_exact(values), *values.shape), values)


@given(
    st.integers(0, 2**32), st.integers(1, 150), st.sampled_from([0, 0.01, 2, 10, 500]), st.sampled_from([1e-3, 0.1, 50])
)
def test_no_joint_strays_past_the_bound_and_gaps_times_and_confidences_survive(seed, frames, tolerance, wildness):
    rng = np.random.default_rng(seed)
    joints = np.concatenate(
        [np.cumsum(rng.normal(0, wildness, (frames, 15, 3)), axis=0), rng.random((frames, 15, 1))], axis=2
    )
    joints[rng.random((frames, 15)) < rng.random()] = (np.nan, np.nan, np.nan, 0)
    motion = Motion(np.cumsum(rng.normal(0.03, 0.02, frames)), joints, "camera")
    again = read_archive(archive(motion, tolerance), Reading())
    np.testing.assert_array_equal(np.isnan(again.points), np.isnan(motion.points))
    assert not (np.linalg.norm(again.points - motion.points, axis=2) > tolerance / 1000).any()
    np.testing.assert_array_equal(again.times, motion.times)
    np.testing.assert_array_equal(again.confidence, joints[..., 3])
    assert again.sensor == "camera"


def test_a_takes_settings_and_clock_survive(read, clip):
    clock = {0: [Clock(12, 3, 0.5)], 30: [Clock(13, 0, 1)]}
    recording = read("a.dance", archive(clip, 5, start=Start("waltz", "clock", mirror=True), clock=clock))
    assert (recording.clock, recording.start.reference, recording.start.mirror) == (clock, "waltz", True)


def test_damage_anywhere_is_detected(read, clip):
    data = archive(clip, 10)
    for at in range(len(data)):
        for spoiled in (data[:at] + bytes([data[at] ^ 0x10]) + data[at + 1 :], data[:at]):
            with pytest.raises(CoachError):
                read_archive(spoiled, Reading())


def test_a_stretch_decodes_without_the_rest(read, long):
    data = bytearray(archive(long, 10))
    whole = read("a.dance", data).motion
    data[1000] ^= 1
    with pytest.raises(CoachError, match=r"damaged between 0\.0 and 34\.1 s"):
        read("a.dance", data)
    np.testing.assert_array_equal(read("a.dance", data, stretch=(60, 80)).motion.joints, whole.joints[1800:2401])


def test_a_newer_version_is_refused(read, clip):
    with pytest.raises(CoachError, match="newer coach"):
        read("a.dance", archive(clip, 10).replace(b"DANCE\x1a\x01", b"DANCE\x1a\x03"))


@pytest.mark.parametrize("name", ["unison/aachan.bvh", "cmu/salsa_01.bvh"])
def test_real_dances_take_under_seven_percent_at_ten_millimetres(real, name):
    motion = resample(read_recording(real / name).motion, 30)
    assert len(archive(motion, 10)) < 0.07 * motion.points.astype(np.float32).nbytes


@pytest.mark.parametrize("suffix", ["jsonl", "dance"])
def test_extra_joints_and_the_picture_survive_a_file(coach, tmp_path, clip, suffix):
    motion = filmed(clip)
    motion.extra[3:9, 1] = motion.picture[3:9, len(JOINTS) + 1] = np.nan
    coach("convert", save(tmp_path / "in.jsonl", motion), tmp_path / f"out.{suffix}")
    again = read_recording(tmp_path / f"out.{suffix}").motion
    np.testing.assert_allclose(again.extra[..., :3], motion.extra[..., :3], atol=1e-4)
    np.testing.assert_allclose(again.picture, motion.picture, atol=1e-4)
    assert (again.aspect, again.sensor) == (pytest.approx(motion.aspect), "camera")
