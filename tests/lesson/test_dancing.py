"""Lessons that are really danced, by recordings of real people where the tests have them."""

import numpy as np
import pytest

from benchmarks.judging.changes import at_rate, between, hanging, smaller, stopping
from coach import Practice, Reference, read_motion
from coach.api.lessons import Step
from coach.lesson.memory import parts_of
from coach.lesson.unpaced import dance_pass
from coach.messages import Clock
from coach.practice.whole_take import run_take
from coach_replay.demo import mistakes
from tests.bodies import changed, dance
from tests.conftest import save


@pytest.fixture
def stage(real, tmp_path):
    """Two people's files for one stretch of a song, and one of another dance."""
    spans = {"stage_1": (4.6, 14.8), "stage_2": (4.6, 14.8), "class_1": (2, 13)}
    takes = {name: between(read_motion(real / f"people/{name}.jsonl"), *span) for name, span in spans.items()}
    return [save(tmp_path / f"{name}.jsonl", take) for name, take in takes.items()]


def test_the_teacher_and_another_dancer_learn_a_real_dance_and_someone_doing_another_does_not(stage, coach):
    own, other, stranger = (coach("lesson", stage[0], "--as", take, "--json") for take in stage)
    assert (own["learned"], own["by_heart"], {one["good"] for one in own["passes"]}) == (1, True, {None, True})
    assert {one["good"] for one in own["passes"] if one["stage"] in ("watch", "mark")} == {None}
    assert (other["learned"] >= 0.9, stranger["learned"], stranger["by_heart"]) == (True, 0, False)
    assert own["seconds"] < stranger["seconds"]
    assert "100% learned, by heart" in coach("lesson", stage[0], "--as", stage[0])


@pytest.mark.parametrize("way", ["an arm hanging", "the legs still", "three counts in eight left out"])
def test_a_real_dancer_who_is_half_right_does_not_learn_it(stage, coach, tmp_path, way):
    other, phrases = read_motion(stage[1]), Reference(read_motion(stage[0])).phrases
    takes = {
        "an arm hanging": hanging(other, "right_arm"),
        "the legs still": smaller(other, ["left_leg", "right_leg"], 0),
        "three counts in eight left out": stopping(other, [(one.start + 1, one.start + 2.2) for one in phrases]),
    }
    take = save(tmp_path / "half.jsonl", takes[way])
    assert coach("lesson", stage[0], "--as", take, "--json")["learned"] <= 0.25
    assert "Left to learn: " in coach("lesson", stage[0], "--as", take)


def test_the_phrase_in_which_two_real_dancers_differ_is_left_and_costs_little_time(real, coach, tmp_path):
    teacher, learner = (between(read_motion(real / f"people/cover_{n}.jsonl"), 2.5, 14.8) for n in (3, 1))
    teacher, learner = save(tmp_path / "teacher.jsonl", teacher), save(tmp_path / "learner.jsonl", learner.mirrored())
    own, other = (coach("lesson", teacher, "--as", take, "--json") for take in (teacher, learner))
    assert 0.6 < other["learned"] < 0.9
    assert not other["by_heart"]
    assert len(other["shaky"]) == 1
    assert other["seconds"] < own["seconds"] + 90


def test_a_short_pass_is_good_unless_it_is_another_part_of_the_dance(stage):
    teacher, step = read_motion(stage[0]), Step("drill", "A", 2, 3.5)
    reference = Reference(teacher)
    right, elsewhere = (
        dance_pass(Practice(reference, mode="clock", sensor="camera"), teacher, step, 0, at) for at in (2, 7)
    )
    assert (right.judged, right.score > 90, right.played, right.slowest) == (True, True, (2, 3.5), 1)
    assert right.good is True
    assert elsewhere.good is False


def test_no_part_is_made_of_a_stretch_without_the_teacher(teacher, reference):
    def hide(joints):
        joints[:100] = joints[235:400] = np.nan

    parts = parts_of(Reference(changed(teacher, hide), phrases=reference.phrases))
    assert [(round(part.start), round(part.end)) for part in parts[:3]] == [(3, 8), (13, 16), (16, 20)]


@pytest.mark.parametrize("problem", ["I couldn't see you", "The teacher is out of view", "too slow", "too busy"])
def test_a_pass_that_could_not_be_judged_says_why(teacher, reference, student, problem):
    def hide(joints):
        joints[10:] = np.nan

    take = student[:150]
    if problem == "too busy":
        practice = Practice(reference, mode="clock")
        for index, frame in enumerate(take):
            practice.step(frame) if index < 20 else practice.pass_over(frame.t)
        report = practice.report()
    elif "teacher" in problem:
        absent = Reference(changed(teacher, lambda joints: joints[:200].fill(np.nan)))
        report = dance(absent, take, mode="clock")[1]
    else:
        report = dance(reference, at_rate(take, 3) if "slow" in problem else changed(take, hide), mode="clock")[1]
    assert (report.judged, problem in report.problem, report.went_well) == (False, True, [])
    assert report.judged_share < 0.5
    assert report.practise


def test_a_pass_reports_its_slowest_speed(reference, teacher):
    heard = np.r_[np.arange(0, 2, 1 / 30), np.arange(2, 4, 0.5 / 30)]
    frames = list(mistakes.retimed(teacher, heard))
    report = run_take(Practice(reference, mode="clock"), [Clock(0, 0, 1), Clock(2, 2, 0.5), *frames])[1]
    assert (report.slowest, report.judged_share > 0.95) == (0.5, True)
