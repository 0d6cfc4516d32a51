"""Through one camera. The camera is simulated, except where a test asks for the real recordings."""

from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest

from benchmarks.judging.changes import at_rate, between, from_the_waist, shaken, swung
from coach import Motion, Practice, Reference, read_motion
from coach.formats import read_recording
from coach.formats.frames import FrameReader
from coach.messages import PoseFrame, Start
from coach.motion.body import JOINT
from coach.motion.resample import resample, smooth
from coach.practice.whole_take import run_take
from coach_replay.demo import mistakes
from tests.bodies import changed, dance, filmed, in_layout, positions

SPAN = (12.2, 15.8)
ARM_DOWN = (SPAN, "left_arm", np.radians([0, 0, -70]))


@pytest.fixture(scope="module")
def video(teacher, reference):
    return Reference(filmed(teacher, 5), phrases=reference.phrases)


def flat(motion):
    return changed(replace(motion, picture=None), lambda joints: joints[..., 2].fill(0))


SEEN = {
    "square on": filmed,
    "at an angle": lambda take: filmed(take, angle=30),
    "by a tilted laptop": lambda take: filmed(take, tilt=15, aspect=4 / 3),
    "with no picture": lambda take: replace(filmed(take), picture=None),
    "with no depth": lambda take: flat(filmed(take)),
    "at 12 frames a second": lambda take: at_rate(filmed(take), 12),
}


@pytest.mark.parametrize("see", SEEN)
@pytest.mark.parametrize("taught_by", ["video", "reference"])
def test_a_good_dancer_is_followed_in_peace_and_a_wrong_arm_is_named(request, student, taught_by, see):
    teacher, take = request.getfixturevalue(taught_by), SEEN[see](student)
    feedback, _ = dance(teacher, take)
    assert np.mean(abs(positions(feedback) - take.times) <= 0.3) > 0.9
    report = dance(teacher, take, mode="clock")[1]
    assert sum(fault.end - fault.start for fault in report.faults) < 0.05 * 32
    assert report.score > 80
    faults = dance(teacher, SEEN[see](mistakes.limb_astray(student, *ARM_DOWN)), mode="clock")[1].faults
    assert max(faults, key=lambda fault: fault.end - fault.start).limb == "left_arm"


def test_no_cue_or_arrow_is_about_depth(video, student):
    take = filmed(mistakes.limb_astray(student, (0.5, 12), "left_arm", np.radians([-70, 0, 25])))
    feedback, _ = dance(video, take, mode="clock", level="strict")
    said = {frame.cue.text for frame in feedback if frame.cue and frame.cue.limb}
    assert said
    assert not [text for text in said if text.endswith(("forward", "back"))]
    assert {frame.arrow.by[2] for frame in feedback if frame.arrow} == {0}


def test_a_live_sender_with_no_depth_is_coached(video, student):
    reader = FrameReader(Start(layout="coco"))
    pixels = (in_layout(mistakes.limb_astray(student, *ARM_DOWN), "coco")[..., :2] * [300, -300] + 700).tolist()
    pixels = [[None, *points[1:]] for points in pixels]  # it has no nose
    frames = [reader.read(PoseFrame(t, points=points)) for t, points in zip(student.times, pixels, strict=True)]
    report = run_take(Practice(video, mode="clock"), frames)[1]
    assert (report.score > 70, {fault.limb for fault in report.faults}) == (True, {"left_arm"})


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("taught_by", ["video", "reference"])
def test_the_side_is_worked_out_and_said_once_and_no_limb_is_named_before_unless_both_sides_are_alike(
    request, student, taught_by, mirrored
):
    take = mistakes.limb_astray(student, (0, 16), "left_arm", np.radians([0, 0, 60]))
    take = take.mirrored() if mirrored else take
    take = filmed(take) if taught_by == "video" else take
    feedback, report = dance(request.getfixturevalue(taught_by), take, mode="clock", either_side=True)
    known = next(index for index, frame in enumerate(feedback) if frame.mirrored is not None)
    assert (report.mirrored, feedback[known].mirrored, feedback[-1].mirrored) == (mirrored,) * 3
    teacher = request.getfixturevalue(taught_by)
    assert all(teacher.symmetric[round(30 * one.due)] for one in feedback[:known] if one.fault and one.fault.limb)
    said = [b.cue for a, b in pairwise(feedback) if b.cue and b.cue != a.cue]
    assert [("mirror" in cue.text) for cue in said if cue.kind == "side"] == [mirrored]
    assert {fault.limb for fault in report.faults} - {None} == {"right_arm" if mirrored else "left_arm"}


def test_a_steady_lag_is_said_once_with_the_offer_to_measure_it(video, student):
    feedback, report = dance(video, filmed(mistakes.retimed(student, student.times - 0.3)), mode="clock")
    said = [b.cue for a, b in pairwise(feedback) if b.cue and b.cue != a.cue]
    assert [cue.text.endswith("measure the delay") for cue in said if cue.kind == "delay"] == [True]
    assert not any(frame.cue and frame.cue.kind == "timing" for frame in feedback[300:])
    assert report.practise[0].text.startswith("You were steadily")


def test_tracking_that_is_too_slow_is_said_and_not_marked(video, student):
    feedback, report = dance(video, at_rate(filmed(student), 3), mode="clock")
    assert "too slow" in next(frame.cue.text for frame in feedback if frame.cue)
    assert (feedback[-1].too_slow, report.faults, report.slow_seconds > 25) == (True, [], True)
    assert "too slow" in report.practise[0].text
    assert not any(frame.too_slow for frame in dance(video, at_rate(filmed(student), 10))[0])


@pytest.mark.parametrize("mode", ["free", "clock"])
def test_fidgeting_is_not_following_and_gets_no_cue_about_a_limb(video, student, mode):
    still = mistakes.retimed(student, np.zeros(600))
    feedback, report = dance(
        video, filmed(mistakes.another_body(still, np.random.default_rng(0), wobble=0.06)), mode=mode
    )
    assert np.mean([frame.state == "following" for frame in feedback]) < 0.2
    assert not any(frame.cue and frame.cue.limb for frame in feedback if frame.state == "lost")
    assert report.score < 10


def test_where_the_teacher_was_badly_tracked_nothing_is_judged(teacher, student):
    scrambled = filmed(mistakes.other_move(teacher, SPAN, teacher, 28.2), 5)
    take = filmed(student)
    assert dance(Reference(scrambled), take, mode="clock")[1].faults
    scrambled.joints[360:486, JOINT["left_elbow"] :, 3] = 0.35
    faults = dance(Reference(scrambled), take, mode="clock")[1].faults
    assert [fault for fault in faults if SPAN[0] < fault.start < SPAN[1]] == []


def test_a_dancer_who_ends_a_turn_facing_away_is_still_followed(reference, student):
    half_turn = np.exp(1j * np.pi * smooth((student.times > 10).astype(float), 8))
    joints = student.joints.copy()
    turned = (joints[..., 0] + 1j * joints[..., 2]) * half_turn[:, None]
    joints[..., 0], joints[..., 2] = turned.real, turned.imag
    feedback, _ = dance(reference, replace(filmed(Motion(student.times, joints)), picture=None))
    assert np.mean(abs(positions(feedback) - student.times)[330:480] <= 0.3) > 0.9


#: Each is the seconds at which the dancer started, left off, landed and stopped.
CUTS = [(0, 39, 10, 14), (0, 42, 16, 20), (0, 44, 16, 20), (0, 42, 11, 15)]
CUTS += [(36, 44, 20, 23), (36, 44, 12, 15), (34, 42, 20, 23), (26, 34, 8, 11)]


def test_a_small_dancer_who_goes_back_without_stopping_is_found(real):
    teacher, other = (read_motion(real / f"unison/{name}.bvh") for name in ("aachan", "nocchi"))
    reference, small = Reference(teacher), mistakes.danced_small(resample(other, 30), (-5, 99), 0.6)
    placed = []
    for (started, left, landed, stopped), seed in product(CUTS, range(5)):
        truth = np.r_[started:left:0.025, landed:stopped:0.025]
        seen = filmed(mistakes.retimed(small, truth), seed)
        feedback, _ = dance(reference, Motion(seen.times, seen.joints, "camera"))
        placed.append(np.mean(abs(positions(feedback) - truth)[-120:] <= 0.3))
    assert np.mean(placed) > 0.78
    assert np.mean(np.array(placed) > 0.3) > 0.85


@pytest.mark.parametrize(("first", "second", "start", "end"), [("class_1", "class_2", 2, 18.5)])
def test_two_real_skilled_dancers_agree(real, first, second, start, end):
    teacher, take = (between(read_motion(real / f"people/{name}.jsonl"), start, end) for name in (first, second))
    feedback, report = dance(Reference(teacher), take.mirrored(), either_side=True)
    assert np.mean(abs(positions(feedback) - take.times)[60:] <= 0.3) > 0.9
    assert (report.mirrored, report.score > 80, bool(report.went_well)) == (True, True, True)


@pytest.mark.parametrize("mirrored", [False, True])
def test_a_real_dancer_who_starts_midway_ends_on_their_side_though_the_other_fits_first(real, mirrored):
    teacher, take = (between(read_motion(real / f"people/arms_{n}.jsonl"), 0.2, 12) for n in (1, 2))
    take = between(take.mirrored() if mirrored else take, 2, 12)
    feedback, _ = dance(Reference(teacher), take, either_side=True)
    assert (feedback[0].mirrored, feedback[-1].mirrored) == (None, mirrored)


def test_a_real_learner_earns_by_trying_and_not_by_standing(real):
    teacher, scores = Reference(read_motion(real / "people/arms_1.jsonl")), []
    for name in ("moving", "nothing", "still"):
        take = read_recording(real / f"people/learner_{name}.jsonl")
        scores.append(run_take(Practice(teacher, mode="clock", sensor="camera"), take.events())[1].score)
    assert scores[0] > 40 > 10 > max(scores[1:])


@pytest.mark.parametrize(("jitter", "said"), [(0, 0), (0.15, 1)])
def test_poor_tracking_is_said_once_with_the_cure_though_the_tracker_is_confident(real, jitter, said):
    teacher, take = (between(read_motion(real / f"people/stage_{n}.jsonl"), 4.6, 14.8) for n in (1, 2))
    feedback, _ = dance(Reference(teacher), shaken(take, jitter, np.random.default_rng(0)), mode="clock")
    shown = [b.cue.text for a, b in pairwise(feedback) if b.cue and b.cue != a.cue]
    assert sum("Add light" in text for text in shown) == said


def test_a_fault_that_lasts_the_whole_take_is_said_once(video, student):
    take = filmed(mistakes.limb_astray(student, (-1, 99), "left_arm", np.radians([0, 0, 80])))
    feedback, report = dance(video, take, mode="clock")
    told = [frame.t for frame in feedback if frame.cue and frame.cue.limb == "left_arm"]
    assert sum(fault.end - fault.start for fault in report.faults if fault.limb == "left_arm") > 16
    assert 1 < len(told) / 30 < 9


def test_a_picture_that_is_resized_midway_raises_no_fault(real):
    teacher = read_motion(real / "people/stage_1.jsonl")
    picture = teacher.picture.copy()
    picture[len(picture) // 2 :] = 0.5 + 0.6 * (picture[len(picture) // 2 :] - 0.5)
    report = dance(Reference(teacher), replace(teacher, picture=picture), mode="clock")[1]
    assert (report.faults, report.score > 97) == ([], True)


@pytest.mark.parametrize("sensor", ["camera", "mocap"])
def test_someone_who_leans_toward_their_laptop_is_not_called_z_up(reference, teacher, sensor):
    leaning = swung(teacher[:90], "torso", np.radians([65, 0, 0]))
    if sensor == "camera":
        leaning = from_the_waist(leaning)
    practice = Practice(reference, sensor=sensor)
    for frame in leaning:
        practice.step(frame)
    assert practice.warning is None
