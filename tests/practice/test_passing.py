"""The verdict on a pass and on each of its phrases."""

import numpy as np
import pytest

from benchmarks.judging import changes
from coach import Practice, Reference, read_motion
from coach.api.lessons import Step
from coach.lesson.unpaced import dance_pass
from coach_replay.demo import mistakes
from tests.bodies import dance


def verdicts(report):
    return [phrase.good for phrase in report.phrases]


def ticked(feedback):
    return list(dict.fromkeys(one.good_phrase for one in feedback if one.good_phrase is not None))


@pytest.mark.parametrize("mode", ["clock", "free"])
@pytest.mark.parametrize("level", ["beginner", "normal", "strict"])
def test_the_teacher_is_good_in_every_phrase_and_each_is_ticked(reference, teacher, mode, level):
    feedback, report = dance(reference, teacher, mode=mode, level=level)
    assert report.good is True
    assert report.flaws == []
    assert ticked(feedback) == list(range(len(reference.phrases)))


@pytest.mark.parametrize("mode", ["clock", "free"])
def test_a_plain_fault_fails_its_own_phrase_and_takes_its_tick(reference, student, mode):
    wrong = mistakes.limb_astray(student[:480], (4.2, 7.8), "left_arm", np.radians([0, 0, -70]))
    feedback, report = dance(reference, wrong, mode=mode)
    assert verdicts(report)[:4] == [True, False, True, True]
    assert ticked(feedback) == [0, 2, 3]
    assert report.good is False
    assert [flaw.limb for flaw in report.flaws] == ["left_arm"]
    assert report.practise[0].limb == "left_arm"


def test_what_is_plain_depends_on_the_level(reference, teacher):
    wrong = mistakes.limb_astray(teacher[:120], (-1, 9), "left_arm", np.radians([0, 0, -25]))
    assert dance(reference, wrong, mode="clock", level="beginner")[1].good is True
    assert dance(reference, wrong, mode="clock", level="strict")[1].good is False


def test_counts_that_are_left_out_fail_with_the_music_and_are_not_good_without_it(reference, student):
    stopped = dance(reference, changes.stopping(student[:360], [(5.5, 7)]), mode="clock")[1]
    assert verdicts(stopped)[:3] == [True, False, True]
    assert "keep dancing" in stopped.practise[0].text
    skipped = dance(reference, mistakes.retimed(student, np.r_[np.arange(0, 5, 1 / 30), np.arange(7.5, 14, 1 / 30)]))[1]
    assert skipped.good is None
    assert skipped.problem == "Some of it was left out"
    assert skipped.practise == []


def test_a_pause_at_ones_own_pace_is_no_fault(reference, student):
    moments = np.r_[np.arange(0, 5, 1 / 30), np.full(90, 5.0), np.arange(5, 12, 1 / 30)]
    assert dance(reference, mistakes.retimed(student, moments))[1].good is True


@pytest.mark.parametrize("since", np.arange(3.2, 7.3, 0.3).round(1))
def test_a_drill_with_a_moment_out_of_view_is_neither_passed_nor_failed(reference, student, since):
    practice = Practice(reference, mode="clock")
    report = dance_pass(practice, changes.out_of_view(student, (since, since + 1.5)), Step("drill", "B", 4, 8), 0)
    assert report.good is None
    assert not report.judged
    assert report.problem == "I couldn't see you"
    assert report.practise


def test_a_take_with_one_phrase_unseen_keeps_its_score_and_its_other_verdicts(reference, student):
    report = dance(reference, changes.out_of_view(student[:360], (5, 6.2)), mode="clock")[1]
    assert report.judged
    assert report.good is None
    assert verdicts(report)[:3] == [True, None, True]
    assert "I couldn't see you" in report.practise[0].text


def test_a_phrase_that_was_danced_again_has_the_verdict_of_the_last_time(reference, student):
    wrong, step = changes.hanging(student, "left_arm"), Step("drill", "B", 4, 8)
    for takes, last in (((wrong, student), True), ((student, wrong), False)):
        practice = Practice(reference, mode="clock")
        for at, take in zip((0, 10), takes, strict=True):
            dance_pass(practice, take, step, at)
        assert verdicts(practice.report()) == [last]


def test_real_passes_are_good_unless_a_limb_is_plainly_wrong_and_then_say_which(real):
    teacher, other = (changes.between(read_motion(real / f"people/stage_{n}.jsonl"), 4.6, 14.8) for n in (1, 2))
    reference = Reference(teacher)
    for phrase in reference.phrases:
        step = Step("drill", phrase.name, phrase.start, phrase.end)
        right, wrong = (
            dance_pass(Practice(reference, mode="clock", sensor="camera"), take, step, 0)
            for take in (other, changes.hanging(other, "right_arm"))
        )
        assert right.good is True
        assert wrong.good is False
        assert wrong.flaws[0].limb == "right_arm"
        assert wrong.practise
