"""Dancers who sit, or who have set a limb aside."""

import pytest

from benchmarks.judging import changes
from coach import Reference, read_motion
from tests.bodies import dance
from tests.conftest import save


@pytest.fixture(params=["the demo's dance", "a real film"])
def dances(request, reference, teacher):
    """A reference, and its own dancer."""
    if request.param == "the demo's dance":
        return reference, teacher
    filmed = changes.between(read_motion(request.getfixturevalue("real") / "people/class_1.jsonl"), 2, 18.5)
    return Reference(filmed), filmed


def kinds_of_cue(feedback):
    cues = [one.cue for one in feedback]
    return [cue.kind for cue, before in zip(cues, [None, *cues], strict=False) if cue and cue != before]


@pytest.mark.parametrize("mode", ["clock", "free"])
def test_a_perfect_upper_body_is_good_and_left_in_peace(dances, mode):
    reference, teacher = dances
    feedback, report = dance(reference, changes.seated(teacher), mode=mode, seated=True)
    assert report.score > 90
    assert report.good
    assert report.aside == ["left_leg", "right_leg"]
    assert kinds_of_cue(feedback) == []
    assert report.practise == []


def test_a_seated_dancers_arms_are_still_judged(dances):
    reference, teacher = dances
    report = dance(reference, changes.seated(changes.hanging(teacher, "left_arm")), mode="clock", seated=True)[1]
    assert report.good is False
    assert report.practise[0].limb == "left_arm"


def test_someone_who_sits_is_asked_once_and_is_not_told_about_their_legs(dances):
    reference, teacher = dances
    feedback, report = dance(reference, changes.seated(teacher), mode="clock")
    assert kinds_of_cue(feedback).count("seated") == 1
    asked = next(at for at, one in enumerate(feedback) if one.cue and one.cue.kind == "seated")
    assert not any(one.cue and "leg" in str(one.cue.limb) for one in feedback[asked:])
    assert [advice.saying.key for advice in report.practise] == ["advice.seated"]
    assert report.good is None
    assert dance(reference, changes.seated(teacher), mode="clock", seated=False)[1].good is False


def test_someone_who_sits_down_only_at_the_end_is_judged(reference, teacher):
    report = dance(reference, changes.blended(teacher, changes.seated(teacher), (27, 40)), mode="clock")[1]
    assert report.judged
    assert not report.seems_seated


def test_nobody_is_asked_who_stands_or_who_has_answered(dances):
    reference, teacher = dances
    assert not any(one.seems_seated for one in dance(reference, teacher, mode="clock")[0])
    assert not any(one.seems_seated for one in dance(reference, changes.seated(teacher), seated=False)[0])


@pytest.mark.parametrize("mirror", [False, True])
def test_a_limb_that_is_set_aside_is_the_dancers_own(dances, mirror):
    reference, teacher = dances
    take = changes.hanging(teacher.mirrored() if mirror else teacher, "left_arm")
    assert dance(reference, take, mode="clock", mirror=mirror, aside=["left_arm"])[1].good
    assert dance(reference, take, mode="clock", mirror=mirror, aside=["right_arm"])[1].good is False


def test_the_commands_take_seated_and_say_so(coach, waltz, teacher, tmp_path):
    take = save(tmp_path / "seated.jsonl", changes.seated(teacher))
    assert "Seated. Not judged on: left leg, right leg." in coach("score", waltz, take, "--clock", "--seated")
    assert coach("lesson", waltz, "--as", take, "--seated", "--json")["learned"] == 1
    both_arms = "--aside", "left_arm", "--aside", "right_arm"
    assert "at least one arm or leg" in coach("score", waltz, take, "--seated", *both_arms, status=1)
    assert coach("lesson", waltz, "--as", take, "--json")["learned"] == 0
