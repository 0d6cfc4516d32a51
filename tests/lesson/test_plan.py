"""The plan's rules, with learners who are each a rule for the score of a pass. `test_dancing.py` has real ones."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coach.api.lessons import TAUGHT
from coach.lesson.memory import INTERVALS, Memory
from coach.lesson.plan import Lesson, begin
from coach.lesson.steps import seconds_of
from coach.messages import Fault, Phrase, PhraseScores, Report
from coach.practice.scoring.attendance import UNSEEN

PARTS = [Phrase(name, 4 * n, 4 * n + 4) for n, name in enumerate("ABAC")]


def report(score, step, parts=PARTS, **fields):
    marks = {"score": score, "shape": score, "timing": None, "reach": None}
    phrases = [
        PhraseScores(**marks, phrase=n, name=part.name, start=part.start, end=part.end, danced=4)
        for n, part in enumerate(parts)
        if step.start <= part.start < step.end
    ]
    fields.setdefault("faults", [])
    fields.setdefault("played", (step.start, step.end))
    return Report(**marks, coverage=1, mirror_noticed=False, phrases=phrases, practise=[], **fields)


def new_lesson(memory=None, level="normal", minutes=None):
    memory = memory or Memory(PARTS)
    return Lesson(memory, begin(memory, "test"), level, minutes)


def attend(learner, memory=None, **settings):
    """The steps of a whole lesson. `learner` gets the step and how often they have met its start."""
    lesson, steps, met = new_lesson(memory, **settings), [], Counter()
    while (step := lesson.step).stage != "done":
        steps.append(step)
        met[step.start] += 1
        lesson.danced(report(learner(step, met[step.start]), step, lesson.memory.parts))
        assert len(steps) < 50 * len(lesson.memory.parts)
    return steps, lesson.memory


def skip_to_drill(lesson):
    while lesson.step.stage != "drill":
        lesson.skip()
    return lesson.step


def outline(steps):
    return " ".join(f"{step.stage}:{step.name.replace(' to ', '-')}" for step in steps)


def test_a_quick_learner_goes_straight_through_and_a_repeat_is_taught_once():
    steps, memory = attend(lambda step, met: 92)
    taught = "watch:{0} walk:{0} mark:{0} drill:{0} drill:{0}".format
    assert (
        outline(steps) == f"{taught('A')} {taught('B')} join:A-B join:B-A {taught('C')} join:A-C memory:The whole dance"
    )
    assert ([step.speed for step in steps[:4]], memory.share(learned=True)) == ([1, 0.25, 0.5, 0.6], 1)


def test_a_slow_learner_is_slowed_down_and_gets_there():
    steps, memory = attend(lambda step, met: min(30 + 7 * met - 25 * step.speed, 75))
    speeds = [step.speed for step in steps if step.stage == "drill" and step.name == "A"]
    assert (speeds[:3], speeds[-1], memory.share(learned=True)) == ([0.6, 0.6, 0.45], 1, 1)


def test_a_part_that_keeps_failing_is_split_then_come_back_to_and_comes_first_next_time():
    def stuck(step, met):
        return 20 if step.name.startswith("C") else 45 if step.name.startswith("B") else 90

    steps, memory = attend(lambda step, met: stuck(step, met) if step.stage == "drill" else 30)
    assert [(step.start, step.end) for step in steps if step.half and step.stage == "watch"][-2:] == [
        (12, 14),
        (14, 16),
    ]
    assert [step.name for step in steps if step.returned and not step.tries] == ["B", "C"]
    again = attend(lambda step, met: 90, Memory(PARTS, memory.new_marks))[0]
    assert outline(again).startswith("watch:C drill:C drill:C watch:B drill:B drill:B memory")


def test_good_enough_depends_on_the_level():
    learned = [attend(lambda step, met: 60, level=level)[1].share(learned=True) for level in ("beginner", "strict")]
    assert learned == [1, 0]


def test_one_correction_is_given_and_an_unseen_pass_counts_for_nothing():
    lesson = new_lesson()
    drill = skip_to_drill(lesson)
    turn = lesson.danced(report(0, drill, judged=False, problem_saying=UNSEEN))
    assert (turn.absent, turn.step, lesson.memory.new_marks) == (True, drill, [])
    faults = [Fault(0, end, "wrong_limb", "left_arm", 0, f"for {end}") for end in (1, 3, 2)]
    assert lesson.danced(report(40, drill, faults=faults)).correction.cue == "for 3"
    assert [lesson.back().step.stage for _ in range(4)] == ["mark", "walk", "watch", "watch"]


@given(st.lists(st.integers(0, 100), min_size=1, max_size=12))
def test_nobody_is_trapped_whatever_their_scores(scores):
    steps, _ = attend(lambda step, met: scores[met % len(scores)])
    assert steps[-1].stage == "memory"
    assert min(step.speed for step in steps if step.stage != "walk") >= 0.45


def slip(step):
    middle = (step.start + step.end) / 2
    return [Fault(20, 20.8, "wrong_limb", "left_arm", middle, "", end_position=middle + 0.8 * step.speed)]


@given(st.lists(st.integers(0, 100), min_size=1, max_size=12), st.booleans())
def test_no_failed_pass_is_asked_for_again_without_new_help(scores, faulty):
    lesson, failed = new_lesson(), None
    for number in range(400):
        if (step := lesson.step).stage == "done":
            return
        assert (step.stage, step.start, step.end) != failed
        score = scores[number % len(scores)]
        lesson.danced(report(score, step, faults=slip(step) if faulty else []))
        failed = (step.stage, step.start, step.end) if score < 58 and step.stage not in TAUGHT else None
    pytest.fail("the lesson did not end")


def test_what_went_wrong_is_shown_slowly_drilled_alone_and_then_walked_through():
    lesson = new_lesson()
    drill = skip_to_drill(lesson)
    shown = lesson.danced(report(30, drill, faults=slip(drill))).step
    assert (shown.stage, shown.speed, shown.mending) == ("watch", 0.5, True)
    assert 1 < shown.start < 2 < shown.end < 3.5
    alone = lesson.danced(None).step
    assert (alone.stage, alone.start, alone.end) == ("drill", shown.start, shown.end)
    assert lesson.danced(report(30, alone)).step.stage == "walk"
    again = lesson.danced(report(90, lesson.danced(None).step)).step
    assert (again.stage, again.start, again.end) == ("drill", 0, 4)


def test_a_good_slow_pass_is_not_shaky_and_a_failed_join_unlearns_nothing():
    lesson = new_lesson()
    lesson.danced(report(70, skip_to_drill(lesson)))
    assert lesson.memory.new_marks == []
    memory = attend(lambda step, met: 90 if step.stage == "drill" else 10)[1]
    assert (memory.share(learned=True), memory.by_heart) == (1, False)


def test_a_part_during_which_the_teacher_came_back_is_not_known_by_heart():
    lesson = new_lesson(attend(lambda step, met: 90)[1])
    turn = lesson.danced(report(90, lesson.step, faults=[Fault(5, 6, "wrong_move", None, 5, "", end_position=6)]))
    assert [mark.by_heart for mark in lesson.memory.new_marks] == [True, False, True, True]
    assert 4 < turn.step.start < 5 < turn.step.end < 8
    while lesson.step.stage != "memory":
        lesson.skip()
    assert lesson.danced(report(90, lesson.step)).summary.by_heart


def test_a_lesson_that_is_skipped_through_says_so():
    lesson = new_lesson()
    while not (turn := lesson.skip()).summary:
        pass
    assert (turn.summary.learned, turn.summary.skipped, turn.summary.by_heart) == ([], ["A", "B", "C"], False)


def test_what_is_learned_falls_due_at_growing_intervals():
    marks, days = attend(lambda step, met: 90)[1].new_marks, []
    for today in range(70):
        memory = Memory(PARTS, marks, today)
        days += [today] * (memory.share_due() == 1)
        marks = attend(lambda step, met: 90, memory)[1].new_marks  # practising early puts nothing off
    assert np.diff([0, *days]).tolist() == list(INTERVALS[:5])


def long_dance(count):
    return Memory([Phrase(str(n), 4 * n, 4 * n + 4) for n in range(count)])


def test_a_lesson_grows_in_proportion_to_its_dance():
    short, long = (sum(map(seconds_of, attend(lambda step, met: 90, long_dance(n))[0])) for n in (16, 160))
    assert long / short == pytest.approx(10, rel=0.05)


@pytest.mark.parametrize("minutes", [5, 10, 20])
@pytest.mark.parametrize("score", [30, 65, 95])
def test_a_sitting_ends_in_time_with_something_danced_through(minutes, score):
    steps, _ = attend(lambda step, met: score, long_dance(150), minutes=minutes)
    assert 60 * minutes - 70 < sum(map(seconds_of, steps)) <= 60 * minutes + 5
    last_drill = next(step for step in reversed(steps) if step.stage == "drill")
    assert (steps[-1].stage, steps[-1].start <= last_drill.start < steps[-1].end) == ("join", True)


@pytest.mark.parametrize("nudge", [0, 0.4])
def test_what_is_learned_outlasts_a_small_edit_of_the_borders(nudge):
    marks = attend(lambda step, met: 92)[1].new_marks
    assert Memory([Phrase("X", nudge, 4 + nudge), Phrase("Y", 20, 24)], marks).share(learned=True) == 0.5
