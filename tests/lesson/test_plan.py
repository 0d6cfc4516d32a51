"""With simulated learners, each of whom is a rule for the score of a pass."""

from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from coach.lesson.memory import Memory, parts_of
from coach.lesson.plan import Lesson
from coach.messages import Fault, Phrase, PhraseScores, Report

PARTS = [Phrase(name, 4 * n, 4 * n + 4) for n, name in enumerate("ABAC")]


def report(score, step, **fields):
    marks = {"score": score, "shape": score, "timing": None, "reach": None}
    phrases = [
        PhraseScores(**marks, phrase=n, name=part.name, start=part.start, end=part.end, danced=4)
        for n, part in enumerate(PARTS)
        if step.start <= part.start < step.end
    ]
    fields.setdefault("faults", [])
    return Report(**marks, coverage=1, mirror_noticed=False, phrases=phrases, practise=[], **fields)


def attend(learner, memory=None, level="normal"):
    """The steps of a whole lesson. `learner` gets the step and how often they have met its start."""
    lesson, steps, met = Lesson(memory or Memory(PARTS), level), [], Counter()
    while (step := lesson.step).stage != "done":
        steps.append(step)
        met[step.start] += 1
        lesson.danced(report(learner(step, met[step.start]), step))
        assert len(steps) < 150
    return steps, lesson.memory


def outline(steps):
    return " ".join(f"{step.stage}:{step.name.replace(' to ', '-')}" for step in steps)


def test_a_quick_learner_goes_straight_through_and_a_repeat_is_taught_once():
    steps, memory = attend(lambda step, met: 92)
    taught = "watch:{0} mark:{0} drill:{0} drill:{0}".format
    assert (
        outline(steps) == f"{taught('A')} {taught('B')} join:A-B join:B-A {taught('C')} join:A-C memory:The whole dance"
    )
    assert ([step.speed for step in steps[:4]], memory.share(learned=True)) == ([1, 0.5, 0.6, 1], 1)


def test_a_slow_learner_is_slowed_down_and_gets_there():
    steps, memory = attend(lambda step, met: min(30 + 7 * met - 25 * step.speed, 75))
    speeds = [step.speed for step in steps if step.stage == "drill" and step.name == "A"]
    assert (speeds[:3], speeds[-1], memory.share(learned=True)) == ([0.6, 0.6, 0.45], 1, 1)


def test_a_part_that_keeps_failing_is_split_then_left_and_comes_first_next_time():
    def stuck(step, met):
        return 20 if step.name.startswith("C") else 45 if step.name.startswith("B") else 90

    steps, memory = attend(lambda step, met: stuck(step, met) if step.stage == "drill" else 30)
    assert [(step.start, step.end) for step in steps if step.half and step.stage == "watch"][-2:] == [
        (12, 14),
        (14, 16),
    ]
    memory.note(PARTS[0], 90, learned=True)
    memory.note(PARTS[1], 45, learned=False)
    again = attend(lambda step, met: 90, Memory(PARTS, memory.marks))[0]
    assert outline(again).startswith("watch:C drill:C drill:C watch:B drill:B drill:B memory")


def test_good_enough_depends_on_the_level():
    learned = [attend(lambda step, met: 60, level=level)[1].share(learned=True) for level in ("beginner", "strict")]
    assert learned == [1, 0]


def test_one_correction_is_given_and_an_unseen_pass_counts_for_nothing():
    lesson = Lesson(Memory(PARTS))
    lesson.skip()
    drill = lesson.skip().step
    turn = lesson.danced(report(0, drill, unseen_seconds=6))
    assert (turn.absent, turn.step, lesson.memory.marks) == (True, drill, [])
    faults = [Fault(0, end, "wrong_limb", "left_arm", 0, f"for {end}") for end in (1, 3, 2)]
    assert lesson.danced(report(40, drill, faults=faults)).correction.cue == "for 3"
    assert [lesson.back().step.stage for _ in range(3)] == ["mark", "watch", "watch"]


@given(st.lists(st.integers(0, 100), min_size=1, max_size=12))
def test_nobody_is_trapped_whatever_their_scores(scores):
    steps, _ = attend(lambda step, met: scores[met % len(scores)])
    assert (steps[-1].stage, min(step.speed for step in steps) >= 0.45) == ("memory", True)


def test_title_cards_and_slivers_are_not_parts():
    phrases = [Phrase("A", 0, 4), Phrase("B", 4, 8), Phrase("C", 8, 12), Phrase("D", 12, 16)]
    assert parts_of(phrases, (7, 12.5)) == [Phrase("C", 7, 12.5)]


@pytest.mark.parametrize("nudge", [0, 0.4])
def test_what_is_learned_outlasts_a_small_edit_of_the_borders(nudge):
    marks = attend(lambda step, met: 92)[1].marks
    assert Memory([Phrase("X", nudge, 4 + nudge), Phrase("Y", 20, 24)], marks).share(learned=True) == 0.5
