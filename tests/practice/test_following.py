import msgspec
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from coach import Feedback, Frame, Motion, Practice, Reference, read_motion
from coach.messages import Clock, encode
from coach.motion.body import JOINT, JOINTS, opposite
from coach.motion.resample import sample
from coach.practice import trail
from coach.practice.whole_take import run_take
from coach_replay.demo import mistakes
from tests.bodies import changed, dance, positions


def run(start, end, tempo=1):
    return np.arange(start, end, tempo / 30)


PLANS = {
    "steady": [run(0, 32)],
    "slow": [run(0, 20, 0.4)],
    "fast": [run(0, 32, 1.4)],
    "changing": [run(0, 10, 0.7), run(10, 20, 1.2), run(20, 30, 0.5)],
    "pause": [run(0, 14.2), np.full(120, 14.2), run(14.2, 32)],
    "repeat": [run(0, 24), run(12, 24), run(12, 32)],
    "skip": [run(0, 6), run(22, 32)],
    "restart": [run(0, 19), run(0, 32)],
    "midway": [run(17, 32)],
}


@pytest.mark.parametrize("plan", PLANS)
def test_the_place_is_kept_and_ones_own_pace_is_no_fault(reference, student, plan):
    truth = np.concatenate(PLANS[plan])
    feedback, report = dance(reference, mistakes.retimed(student, truth))
    assert np.mean(abs(positions(feedback) - truth) <= 0.25) > 0.93
    assert report.faults == []
    assert report.score > 90


def test_going_back_to_a_phrase_that_recurs_keeps_to_one_occurrence(reference, student):
    truth = np.r_[run(0, 15), run(8.3, 11.8)]
    off = (truth - positions(dance(reference, mistakes.retimed(student, truth))[0]))[-75:]
    assert min(abs(off).max(), abs(off - 8).max()) < 0.5  # the phrase at 8 s is that at 0 s again


@pytest.mark.parametrize("fps", [8, 25, 60, 240])
def test_any_uneven_frame_rate_is_followed(reference, student, fps):
    times = np.cumsum(np.random.default_rng(fps).uniform(0.6, 1.4, 20 * fps)) / fps
    feedback, report = dance(reference, Motion(times + 1e5, sample(student, times - times[0])), mode="clock")
    assert np.mean(abs(positions(feedback) - (times - times[0])) <= 0.2) > 0.97
    assert report.faults == []


def test_tempo_and_confidence_are_reported(reference, student):
    feedback = dance(reference, mistakes.retimed(student, run(4, 20, 0.55)))[0][150:]
    assert np.median([frame.tempo for frame in feedback]) == pytest.approx(0.55, abs=0.06)
    assert np.median([frame.confidence for frame in feedback]) > 0.8


def test_states_tell_the_truth(reference, student):
    truth = np.r_[np.zeros(60), run(0, 14.2), np.full(90, 14.2), run(14.2, 32), np.full(60, 32)]
    states = [frame.state for frame in dance(reference, mistakes.retimed(student, truth))[0]]
    assert [states[at] for at in (40, 300, 560, 800, -1)] == ["waiting", "following", "paused", "following", "finished"]


def test_stopping_and_dropping_the_arms_is_a_pause_and_keeps_the_place(reference, student):
    gone = np.minimum(np.arange(120) / 18, 1)[:, None, None]
    resting = student.joints[434] + gone * (student.joints[0] - student.joints[434])
    joints = np.concatenate([student.joints[:435], resting])
    feedback, report = dance(reference, Motion(np.arange(len(joints)) / 30, joints))
    assert feedback[-1].state == "paused"
    assert feedback[-1].position == pytest.approx(14.5, abs=1.6)
    assert report.faults == []


@pytest.mark.parametrize("stop", [8.2, 14.2, 20.77])
def test_the_place_does_not_creep_on_while_the_dancer_is_frozen_in_mid_move(real, stop):
    teacher, other = (read_motion(real / f"unison/{name}.bvh") for name in ("aachan", "nocchi"))
    truth = np.r_[run(stop - 5, stop), np.full(120, stop)]
    feedback, _ = dance(Reference(teacher), mistakes.retimed(other, truth))
    assert np.mean(abs(positions(feedback) - truth)[-120:] <= 0.25) > 0.8


def test_an_adagio_is_not_taken_for_standing_still(teacher, student):
    slow, truth = Reference(mistakes.retimed(teacher, run(2, 8, 1 / 12))), run(2, 7.9, 0.6 / 12)
    feedback, _ = dance(slow, mistakes.retimed(student, truth))
    assert np.mean(abs(positions(feedback) / 12 + 2 - truth) <= 0.2) > 0.9


def test_leaving_the_view_is_waiting_and_the_dancer_is_found_again(reference, student):
    feedback, report = dance(reference, changed(student, lambda joints: joints[400:520].fill(np.nan)))
    assert (feedback[500].state, feedback[500].position) == ("waiting", None)
    assert feedback[545].position == pytest.approx(545 / 30, abs=0.2)
    assert report.faults == []


@pytest.mark.parametrize("mode", ["free", "clock"])
def test_another_dance_is_lost_and_scores_nothing(reference, real, mode):
    feedback, report = dance(reference, read_motion(real / "cmu/salsa_01.bvh"), mode=mode)
    assert np.mean([frame.state == "lost" for frame in feedback]) > 0.6
    assert report.score < 10


@pytest.mark.parametrize("mode", ["free", "clock"])
def test_glitches_cost_their_own_frames_and_nothing_more(reference, student, mode):
    times, joints = student.times.copy(), student.joints.copy()
    times[[100, 200, 300, 400]] = times[99], 1.0, 1e9, np.nan
    joints[500:503] = np.nan
    joints[550, 5, 0] = np.inf
    joints[600:606] = joints[600:606][:, [JOINT[opposite(joint)] for joint in JOINTS]]
    clean, (glitched, report) = (
        dance(reference, student, mode=mode)[0],
        dance(reference, Motion(times, joints), mode=mode),
    )
    assert len(glitched) == len(clean)
    assert (abs(positions(glitched) - student.times) < abs(positions(clean) - student.times) + 0.15).all()
    assert report.faults == []


def test_one_wrong_arm_throughout_does_not_lose_the_dancer(reference, student):
    take = mistakes.limb_astray(student, (-1, 99), "left_arm", np.radians([100, 0, 40]))
    feedback, report = dance(reference, take)
    assert np.mean(abs(positions(feedback) - take.times) <= 0.3) > 0.85
    assert max(report.faults, key=lambda fault: fault.end - fault.start).limb == "left_arm"


def test_the_mirror_image_is_noticed_once_and_accepted_when_chosen(reference, student):
    feedback, report = dance(reference, student.mirrored())
    noticed = np.array([bool(frame.cue and frame.cue.kind == "mirror") for frame in feedback])
    assert report.mirror_noticed
    assert np.count_nonzero(np.diff(noticed, prepend=False) & noticed) == 1
    chosen = dance(reference, student.mirrored(), mirror=True)[1]
    assert (chosen.score, chosen.mirror_noticed) == (pytest.approx(dance(reference, student)[1].score, abs=0.3), False)


def test_a_stretch_in_the_mirror_does_not_make_the_take_or_the_next_lap_a_mirrored_one(reference, student):
    practice = Practice(reference)
    run_take(practice, student.mirrored()[:360])
    mirrored = practice.lap()
    run_take(practice, mistakes.retimed(student, np.r_[run(0, 12), run(0, 32)])[360:])
    for report, expected in ((mirrored, True), (practice.lap(), False), (practice.report(), False)):
        assert report.mirror_noticed == expected
        assert any("mirror" in advice.text for advice in report.practise) == expected


def test_timing_follows_the_music_through_a_count_in_a_loop_and_a_change_of_speed(reference, student):
    heard = np.r_[np.full(45, 12), run(12, 16, 0.5), np.full(30, 12), run(12, 16, 1.25)]
    take = mistakes.retimed(student, heard)
    readings = {0: (12, 0), 45: (12, 0.5), 285: (12, 0), 315: (12, 1.25)}
    events = []
    for index, frame in enumerate(take):
        if index + 3 in readings or index == 0:  # readings arrive ahead of the frames that they apply to
            at = index and index + 3
            events.append(Clock(at / 30, *readings[at]))
        events.append(frame)
    feedback, report = run_take(Practice(reference, mode="clock"), events)
    np.testing.assert_allclose([frame.due for frame in feedback], heard, atol=0.05)
    assert (feedback[20].state, report.faults) == ("paused", [])
    assert report.timing > 90


def test_a_jump_is_found_in_a_long_reference(teacher, student):
    rng = np.random.default_rng(0)
    filler = [
        mistakes.limb_astray(mistakes.retimed(teacher, 32 - teacher.times), (-1, 99), limb, rng.normal(size=3))
        for limb in ["left_arm", "right_arm"] * 5
    ]
    joints = np.concatenate([teacher.joints[:360], *(part.joints for part in filler), teacher.joints[360:]])
    long = Reference(Motion(np.arange(len(joints)) / 30, joints))
    found = positions(dance(long, mistakes.retimed(student, np.r_[run(0, 8), run(20, 26)]))[0])
    np.testing.assert_allclose(found[-120:], run(20, 26)[-120:] + 9610 / 30, atol=0.4)


@pytest.mark.parametrize(
    ("first", "second"), [("49_12", "49_14"), ("49_14", "49_17"), ("05_14", "05_15"), ("05_18", "05_19")]
)
def test_real_repeated_takes_are_followed_without_a_fault(real, first, second):
    _, report = dance(Reference(read_motion(real / f"cmu/{first}.bvh")), read_motion(real / f"cmu/{second}.bvh"))
    assert (report.faults, report.score > 80) == ([], True)


def test_feedback_never_looks_ahead(reference, student):
    take = mistakes.off_the_beat(student, (5, 9), 0.3)
    assert dance(reference, take[:220], mode="clock")[0] == dance(reference, take, mode="clock")[0][:220]


def test_a_take_that_outlasts_its_trail_keeps_no_more_and_loses_no_score_or_fault(reference, student, monkeypatch):
    wrong = mistakes.limb_astray(student, (12.2, 15.8), "left_arm", np.radians([0, 0, -70]))

    def report_and_ticks():
        practice = Practice(reference)
        for number, take in enumerate([wrong, student, student]):
            for frame in take:
                practice.step(Frame(frame.t + 33 * number, frame.joints))
        return practice.report(), len(practice.retrace().stamps)

    whole, all_ticks = report_and_ticks()
    monkeypatch.setattr(trail, "MOST_TICKS", 1024)
    short, ticks = report_and_ticks()
    assert ticks <= 1024 < all_ticks / 2
    assert [phrase.score for phrase in short.phrases] == pytest.approx([one.score for one in whole.phrases], abs=1)
    assert [(fault.start, fault.limb) for fault in short.faults] == [(one.start, one.limb) for one in whole.faults]
    assert short.practise[0].limb == "left_arm"


@given(
    st.lists(
        st.tuples(
            st.floats() | st.floats(0, 2),
            arrays(float, (15, 4), elements=st.floats() | st.floats(-1, 1), fill=st.nothing()),
        ),
        max_size=6,
    ),
    st.sampled_from(["free", "clock"]),
    st.sampled_from(["mocap", "camera"]),
)
def test_any_frames_give_feedback_and_the_dance_goes_on(reference, student, frames, mode, sensor):
    practice = Practice(reference, mode=mode, sensor=sensor)
    for frame in [*student[:40], *(Frame(*frame) for frame in frames), *student[40:120]]:
        feedback = practice.step(frame)
        assert feedback.position is None or 0 <= feedback.position <= 32
        assert msgspec.json.decode(encode(feedback), type=Feedback) == feedback  # NaN would arrive as null
    assert feedback.position == pytest.approx(119 / 30, abs=0.3)
    assert 0 <= practice.report().score <= 100


@pytest.mark.parametrize("cut", [0.3, 0.5, 0.7])
def test_a_rest_in_the_closing_pose_is_the_finish_even_after_dropped_frames(reference, student, cut):
    end = student.times[-1]
    times = np.arange(end - 6, end + 4, 1 / 30)
    times = times[(times < end - cut - 0.6) | (times > end - cut)]
    practice = Practice(reference)
    feedback = [practice.step(frame) for frame in Motion(times, sample(student, np.minimum(times, end)))]
    assert feedback[-1].state == "finished"
