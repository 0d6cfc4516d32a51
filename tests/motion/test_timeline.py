import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coach import Motion
from coach.motion.resample import in_order, resample
from coach.motion.timeline import Timeline

TRUE = np.arange(120) / 30


def placed(stamps):
    timeline = Timeline()
    return np.array([timeline.place(stamp) for stamp in stamps], float)


@pytest.mark.parametrize("wrong", [math.nan, math.inf, 1e9, -5, 100 + 59 / 30, 100.3, 110.0])
def test_one_wrong_stamp_costs_only_its_frame(wrong):
    stamps = 100 + TRUE
    stamps[60] = wrong
    times = placed(stamps)
    assert np.isnan(times[60])
    np.testing.assert_allclose(np.delete(times, 60), np.delete(TRUE, 60), atol=1e-9)


@pytest.mark.parametrize("leap", [1e6, 20, -50])
def test_the_old_reckoning_returns_after_a_burst_of_wrong_stamps(leap):
    stamps = TRUE.copy()
    stamps[60:66] += leap
    np.testing.assert_allclose(placed(stamps)[67:], TRUE[67:], atol=1e-9)


@pytest.mark.parametrize("leap", [-1000, 1e6])
def test_time_carries_on_when_the_sender_changes_clock(leap):
    np.testing.assert_allclose(placed(TRUE + leap * (TRUE >= 2))[61:], TRUE[61:], atol=1e-6)


def test_a_wrong_first_stamp_does_not_shift_the_take():
    np.testing.assert_allclose(placed([1e9, *TRUE[1:]])[2:], TRUE[2:], atol=1e-6)


def test_a_real_gap_is_time_that_passed():
    assert placed(TRUE + 5 * (TRUE >= 2))[-1] == pytest.approx(TRUE[-1] + 5)


@given(st.lists(st.floats() | st.floats(0, 3), max_size=40))
def test_any_stamps_give_a_strictly_rising_motion(stamps):
    times = in_order(Motion.of(np.array(stamps), np.zeros((len(stamps), 15, 3)))).times
    assert np.isfinite(times).all()
    assert (np.diff(times) > 0).all()


def test_resampling_bridges_short_gaps_and_leaves_long_ones(teacher):
    motion = teacher[:150]
    gappy = Motion(motion.times, motion.joints.copy())
    gappy.joints[10:13, 5] = gappy.joints[60:90, 5] = np.nan
    again = resample(gappy, 30)
    np.testing.assert_allclose(again.points[10:13, 5], motion.points[10:13, 5], atol=0.02)
    assert np.isnan(again.points[60:90, 5]).all()
