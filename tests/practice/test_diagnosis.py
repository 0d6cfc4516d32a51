import re
from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from coach import Motion, Practice, Reference
from coach.messages import Beat, Clock
from coach.motion.body import JOINT, LIMBS
from coach.motion.pose import turned
from coach.practice.whole_take import practice_for, run_take
from coach_replay.demo import mistakes
from coach_replay.demo import student as demo
from coach_replay.demo.dance import BEAT, PHRASES
from tests.bodies import changed, dance

SPAN = (12.2, 15.8)
LEGS = [JOINT[f"{side}_{joint}"] for side in ("left", "right") for joint in ("hip", "knee", "ankle")]
LOWER = ["pelvis", *(name for name in JOINT if JOINT[name] in LEGS)]


def astray(motion, limb, *degrees, span=SPAN):
    return mistakes.limb_astray(motion, span, limb, np.radians(degrees))


def longest(report):
    return max(report.faults, key=lambda fault: fault.end - fault.start)


@pytest.mark.parametrize(
    ("spoil", "kind", "limb", "words"),
    [
        (lambda take: astray(take, "left_arm", 0, 0, -70), "wrong_limb", "left_arm", "Left arm higher"),
        (lambda take: astray(take, "right_leg", 0, 0, -45), "wrong_limb", "right_leg", "Right leg further in"),
        (lambda take: mistakes.off_the_beat(take, SPAN, 0.3), "timing", None, "You're late"),
        (lambda take: mistakes.off_the_beat(take, SPAN, -0.3), "timing", None, "You're early"),
        (lambda take: mistakes.other_move(take, SPAN, take, 28.2), "wrong_move", None, "Wrong move"),
    ],
)
def test_each_fault_is_named_within_a_second_in_a_teachers_words(reference, student, spoil, kind, limb, words):
    feedback, report = dance(reference, spoil(student), mode="clock")
    fault = longest(report)
    assert (fault.kind, fault.limb) == (kind, limb)
    assert fault.cue.startswith(words)
    assert SPAN[0] < next(frame.t for frame in feedback if frame.cue) <= SPAN[0] + 1.05
    assert all(SPAN[0] - 0.3 <= found.start < found.end <= SPAN[1] + 0.6 for found in report.faults)


def test_timing_and_reach_are_measured(reference, student):
    late = longest(dance(reference, mistakes.retimed(student, student.times - 0.25), mode="clock")[1])
    assert late.offset_ms == pytest.approx(250, abs=25)
    small = longest(dance(reference, mistakes.danced_small(student, (-1, 99), 0.5), mode="clock")[1])
    assert (small.kind, small.reach) == ("incomplete", pytest.approx(0.5, abs=0.12))
    assert (small.cue, small.limb) == ("Dance it bigger", None)


def test_the_arrow_leads_from_the_hand_to_where_it_should_be(reference, teacher):
    spin = np.full(len(teacher), np.exp(2j))
    right, wrong = (
        Motion(take.times, turned(take.joints, spin)) for take in (teacher, astray(teacher, "left_arm", 0, 0, -70))
    )
    arrow, wrist = dance(reference, wrong, mode="clock")[0][430].arrow, JOINT["left_wrist"]
    assert arrow.joint == "left_wrist"
    np.testing.assert_allclose(wrong.points[430, wrist] + arrow.by, right.points[430, wrist], atol=0.06)


def test_in_the_mirror_the_limb_is_the_dancers_own(reference, student):
    take = astray(student.mirrored(), "right_arm", 0, 0, 70)
    assert longest(dance(reference, take, mirror=True)[1]).cue.startswith("Right arm")


@pytest.mark.parametrize(("share", "words"), [(0, "Turn to your left"), (-1, "Turn the other way, to your left")])
def test_a_missed_or_wrong_way_turn_is_a_fault(reference, student, share, words):
    spin = np.clip(reference.heading - reference.heading[510], 0, None) * (student.times > 17)
    take = Motion(student.times, turned(student.joints, np.exp(1j * (1 - share) * np.minimum(spin, 2 * np.pi))))
    fault = next(fault for fault in dance(reference, take, mode="clock")[1].faults if fault.kind == "facing")
    assert (fault.cue, 17 < fault.start < 19) == (words, True)


def test_each_cue_stays_long_enough_to_read(reference, teacher):
    take = demo.to_the_music(teacher)
    feedback, report = run_take(practice_for(reference, take.start, "mocap"), take.events())
    assert {fault.kind for fault in report.faults} == {"wrong_move", "wrong_limb", "incomplete", "timing"}
    assert min(len(list(frames)) for cue, frames in groupby(frame.cue for frame in feedback) if cue) >= 45
    assert np.diff([frame.position for frame in feedback[700:] if frame.position]).min() < -3
    assert (report.faults[0].cue, len(report.practise)) == ("Left arm higher", 3)


def test_levels_differ_in_what_they_let_pass(reference, student):
    def faults(degrees):
        take = astray(student, "left_arm", 0, 0, degrees)
        return [bool(dance(reference, take, level=level)[1].faults) for level in ("beginner", "normal", "strict")]

    assert (faults(-14), faults(-24), faults(-80)) == ([False, False, True], [False, True, True], [True] * 3)


def test_a_slight_lasting_difference_is_measured_and_is_no_fault(reference, teacher):
    practice = Practice(reference, mode="clock")
    report = run_take(practice, astray(teacher, "left_leg", 0, 0, 7, span=(-1, 99))[:600])[1]
    assert practice.limb_angles[LIMBS.index("left_leg")] == pytest.approx(7, abs=1.5)
    assert report.faults == []


@pytest.mark.parametrize(
    ("spoil", "larger"),
    [
        (lambda take: astray(take, "left_leg", 0, 0, 35), "d_sharp"),
        (lambda take: mistakes.danced_small(take, SPAN, 0.4), "d_star"),
    ],
)
def test_a_fault_is_explained_by_its_share_of_d_star_and_d_sharp(reference, student, spoil, larger):
    fault = longest(dance(reference, spoil(student), mode="clock")[1])
    assert getattr(fault, larger) > 1.5 * min(fault.d_star, fault.d_sharp)


@pytest.mark.parametrize(("degrees", "words"), [((0, 0, 25), "Lean to your left"), ((25, 0, 0), "Lean back")])
def test_a_trunk_that_leans_is_named(reference, student, degrees, words):
    take, upper = changed(student, lambda _: None), [JOINT[name] for name in JOINT if name not in LOWER]
    ease = np.clip(np.minimum(take.times - SPAN[0], SPAN[1] - take.times) / 0.3, 0, 1)
    lean = Rotation.from_rotvec(ease[:, None] * np.radians(degrees)).as_matrix()
    hips = take.points[:, [JOINT["pelvis"]]]
    take.joints[:, upper, :3] = hips + (take.points[:, upper] - hips) @ lean.swapaxes(1, 2)
    fault = longest(dance(reference, take, mode="clock")[1])
    assert (fault.limb, fault.cue) == ("torso", words)


def test_what_cannot_be_seen_is_not_a_fault(reference, student):
    def hide(joints):
        joints[360:480, [JOINT["left_elbow"], JOINT["left_wrist"]], 3] = 0.1

    feedback, report = dance(reference, changed(astray(student, "left_arm", 0, 0, -70), hide), mode="clock")
    assert (report.faults, feedback[450].unseen) == ([], ["left_arm"])
    assert feedback[450].cue.text == "I can't see your left arm"


@pytest.mark.parametrize("span", [(0.5, 3.8), SPAN])
@pytest.mark.parametrize("degrees", [30, 50])
def test_a_suit_speaks_of_depth_and_a_camera_does_not(reference, student, span, degrees):
    """A leg that swings far toward the camera also lifts its foot, and the camera speaks of that alone."""
    take = astray(student, "right_leg", -degrees, 0, 0, span=span)
    suit, camera = (dance(reference, replace(take, sensor=sensor))[1].faults for sensor in ("mocap", "camera"))
    assert {fault.cue for fault in suit} == {"Right leg further back"}
    assert {fault.cue for fault in camera} <= {"Right leg lower"}


def test_the_upper_body_alone_is_coached(reference, student):
    def crop(joints):
        joints[:, [JOINT["pelvis"], *LEGS]] = np.nan

    assert dance(reference, changed(student, crop))[1].score > 90
    assert longest(dance(reference, changed(astray(student, "left_arm", 0, 0, -70), crop))[1]).limb == "left_arm"


@pytest.mark.parametrize(
    ("mark", "spoil"),
    [
        ("timing", lambda take, step: mistakes.retimed(take, take.times - 0.1 * step)),
        ("reach", lambda take, step: mistakes.danced_small(take, (-1, 99), 1 - 0.17 * step)),
        ("shape", lambda take, step: astray(take, "left_arm", 20 * step, 0, 10 * step, span=(-1, 99))),
    ],
)
def test_scores_fall_steadily_as_a_take_gets_worse(reference, teacher, mark, spoil):
    reports = [dance(reference, spoil(teacher, step), mode="clock")[1] for step in range(5)]
    assert reports[0].score > 99
    for marks in ([report.score for report in reports], [getattr(report, mark) for report in reports]):
        assert (np.diff(marks) < 0).all()
        assert marks[-1] < 65


@pytest.mark.parametrize("mode", ["free", "clock"])
@pytest.mark.parametrize("frame", [0, 420])
def test_standing_still_scores_near_zero(reference, student, mode, frame):
    assert dance(reference, mistakes.retimed(student, np.full(900, frame / 30)), mode=mode)[1].score < 3


def test_the_report_points_at_the_phrase_in_counts(teacher, reference, student):
    counted = Reference(teacher, phrases=reference.phrases, beat=Beat(120, 0))
    feedback, report = dance(counted, astray(student, "left_arm", 0, 0, -70), mode="clock")
    assert min(report.phrases, key=lambda phrase: phrase.score).name == "Signals"
    advice = r"Signals, eight 4: on \d to \d the left arm goes out to the side\. Yours is down\."
    assert re.fullmatch(advice, report.practise[0].text)
    assert next(frame.cue for frame in feedback if frame.cue).count in (1, 2)


def test_a_lap_reports_only_the_dancing_since_the_last(reference, student):
    practice, take = Practice(reference), astray(student, "left_arm", 0, 0, -70)
    laps = []
    for part in (take[:510], take[510:]):
        run_take(practice, part)
        laps.append(practice.lap())
    assert [bool(lap.faults) for lap in laps] == [True, False]
    assert laps[0].score < practice.report().score < laps[1].score
    assert laps[1].phrases[0].name == "Lighthouse"


@pytest.mark.parametrize("speed", [1, 0.5])
def test_a_fault_covers_the_same_counts_at_any_speed(teacher, student, speed):
    reference = Reference(teacher, phrases=PHRASES, beat=BEAT)
    wrong = mistakes.limb_astray(student, (12.5, 14.5), "left_arm", np.radians([0, 0, -80]))
    practice = Practice(reference, mode="clock")
    practice.sync(Clock(0, 10, speed))
    (fault,) = run_take(practice, mistakes.retimed(wrong, np.arange(10, 18, speed / 30)))[1].faults
    assert fault.position == pytest.approx(12.5, abs=0.4)
    assert fault.end_position == pytest.approx(14.5, abs=0.4)
