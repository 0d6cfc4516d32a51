"""The plan's rules. Every report is of the demo's dancing, with faults planted. `test_dancing.py` has people."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.judging import changes
from coach import Practice, Reference
from coach.api.lessons import LessonTurn, Step
from coach.lesson.memory import INTERVALS, Memory
from coach.lesson.plan import Lesson
from coach.lesson.sitting import begin
from coach.lesson.steps import BETWEEN, plan, seconds_of
from coach.lesson.unpaced import dance_pass
from coach.messages import Phrase

PARTS = [Phrase(name, 4 * n, 4 * n + 4) for n, name in enumerate("ABCD")]


class Pass(NamedTuple):
    step: Step
    after: LessonTurn


class Class:
    """The first 16 s of the demo's dance, and ways of dancing it."""

    def __init__(self, teacher, student):
        self.reference = Reference(teacher[:481], phrases=PARTS)
        self.well = student[:481]
        self.hanging = changes.hanging(self.well, "left_arm")
        self.other_steps = changes.showing(student, self.well.times + 14, self.well.times)
        self.stopping = changes.stopping(self.well, [(part.start + 1.5, part.start + 3) for part in PARTS])
        self.stopping_in_b = changes.stopping(self.well, [(5.5, 7)])
        self.hidden_in_b = changes.out_of_view(self.well, (5, 6.5))

    def attend(self, dancing, memory=None, minutes=None, **sitting):
        """A whole sitting. `dancing` is a motion, or gives one for each step."""
        memory = memory or Memory(PARTS)
        lesson = Lesson(memory, begin(memory, "test", **sitting), minutes)
        practice = Practice(self.reference, mode="clock")
        passes = []
        while (step := lesson.step).stage != "done":
            report = None
            if lesson.scored:
                motion = dancing(step) if callable(dancing) else dancing
                report = dance_pass(practice, motion, step, lesson.sitting.seconds + BETWEEN)
            passes.append(Pass(step, lesson.danced(report)))
            assert len(passes) < 200
        return passes, memory


@pytest.fixture(scope="module")
def room(teacher, student):
    return Class(teacher, student)


def outline(passes):
    return " ".join(f"{step.stage}:{step.name.replace(' to ', '-')}" for step, _ in passes)


def minutes_of(passes):
    return sum(seconds_of(step) for step, _ in passes) / 60


def summary_of(passes):
    return passes[-1].after.summary


def test_a_quick_learner_goes_straight_through(room):
    passes, memory = room.attend(room.well)
    a, b, c, d = (f"watch:{name} walk:{name} mark:{name} drill:{name} drill:{name}" for name in "ABCD")
    assert outline(passes) == f"{a} {b} join:A-B {c} join:B-C {d} join:A-D memory:The whole dance"
    assert [step.speed for step, _ in passes[:5]] == [1, 0.25, 0.5, 0.6, 1]
    assert memory.by_heart


def test_a_repeat_is_taught_once():
    steps = plan(Memory([*PARTS[:2], Phrase("A", 8, 12)]), {}, revising=False)
    assert [step.name for step in steps if step.stage == "drill"] == ["A", "B"]


@pytest.mark.parametrize("way", ["hanging", "stopping", "other_steps"])
def test_half_right_dancing_learns_nothing_and_is_told_why(room, way):
    passes, memory = room.attend(getattr(room, way))
    assert memory.share(learned=True) == 0
    assert all(after.correction for _, after in passes if after.good is False)
    assert [part.name for part in summary_of(passes).shaky if part.remedy] == list("ABCD")


def test_a_part_that_keeps_failing_gets_other_help_and_is_left_and_no_join_carries_it(room):
    passes, memory = room.attend(room.stopping_in_b)
    of_b = [(step.stage, step.mending) for step, _ in passes if step.start >= 4 and step.end <= 8][3:]
    shown_and_drilled, walked = [("watch", True), ("drill", True)], [("walk", True)]
    assert of_b == [("drill", False), *shown_and_drilled, ("drill", False), *walked, ("drill", False)]
    assert summary_of(passes).learned == ["A", "C", "D"]
    assert not memory.by_heart
    (left,) = summary_of(passes).shaky
    assert left.remedy.text.startswith("You stopped at 0:05")
    assert minutes_of(passes) < minutes_of(room.attend(room.well)[0]) + 1
    again, _ = room.attend(room.well, Memory(PARTS, memory.new_marks))
    assert outline(again) == "watch:B drill:B drill:B memory:The whole dance"


def test_what_went_wrong_is_what_is_shown_again(room):
    passes, _ = room.attend(room.stopping_in_b)
    shown = next(step for step, _ in passes if step.mending)
    assert 4.5 < shown.start < 5.6
    assert 6.9 < shown.end < 8
    assert shown.speed == 0.5


def test_a_learner_who_needs_it_slower_gets_there(room):
    slowed = set()

    def dancing(step):
        if step.speed < 0.6:
            slowed.add(step.start)
        return room.well if step.start in slowed or step.stage != "drill" else room.hanging

    passes, memory = room.attend(dancing)
    assert [step.speed for step, _ in passes if step.stage == "drill" and step.name == "A"] == [0.6, 0.6, 0.45, 1]
    assert memory.by_heart


def test_a_join_credits_a_shaky_part_that_was_good_in_it(room):
    _, memory = room.attend(lambda step: room.stopping_in_b if step.stage == "drill" else room.well)
    assert memory.share(learned=True) == 1


def test_a_slip_in_a_run_is_shown_and_tried_once_more_and_unlearns_nothing_of_this_sitting(room):
    passes, memory = room.attend(lambda step: room.well if step.stage == "drill" else room.stopping_in_b)
    assert outline(passes).endswith("memory:The whole dance watch:Where it went wrong memory:The whole dance")
    # The teacher came back for the stop in B, and was still there when C began.
    assert [mark.by_heart for mark in memory.new_marks] == [True, False, False, True]
    assert memory.share(learned=True) == 1


@pytest.mark.parametrize(("today", "revising"), [(0, False), (0, True), (5, False)])
def test_a_part_that_fails_its_revision_is_shaky(room, today, revising):
    marks = room.attend(room.well)[1].new_marks
    passes, _ = room.attend(room.hanging, Memory(PARTS, marks, today), revising=revising)
    assert summary_of(passes).learned == []
    assert len(summary_of(passes).shaky) == 4


def test_a_part_that_was_not_seen_is_neither_learned_nor_shaky(room):
    passes, _ = room.attend(room.hidden_in_b)
    said = [after.saying.text for step, after in passes if step.stage == "drill" and step.name == "B"]
    assert said == [f"I couldn't see you, so I couldn't judge that. {then}" for then in ("Once more", "Let's go on")]
    assert summary_of(passes).learned == ["A", "C", "D"]
    assert summary_of(passes).shaky == []
    assert summary_of(passes).unjudged == ["B"]


def test_a_good_slow_pass_makes_no_mark(room):
    memory = Memory(PARTS)
    lesson = Lesson(memory, begin(memory, "test"))
    while not lesson.scored:
        lesson.skip()
    assert lesson.danced(dance_pass(Practice(room.reference, mode="clock"), room.well, lesson.step, 0)).good
    assert memory.new_marks == []
    assert [lesson.back().step.stage for _ in range(4)] == ["mark", "walk", "watch", "watch"]


@settings(max_examples=12, deadline=None)
@given(st.lists(st.sampled_from(["well", "hanging", "stopping", "other_steps", "hidden_in_b"]), min_size=1, max_size=7))
def test_whatever_is_danced_the_lesson_ends_soon_and_repeats_no_failure_without_help(room, ways):
    turns = iter(ways * 200)
    passes, memory = room.attend(lambda step: getattr(room, next(turns)))
    assert minutes_of(passes) < 12
    for (step, after), (following, _) in pairwise(passes):
        if after.good is False:
            assert after.correction
            assert (following.stage, following.start, following.end) != (step.stage, step.start, step.end)
    if not {"well", "hidden_in_b"} & set(ways):
        assert memory.share(learned=True) == 0


def test_a_lesson_that_is_skipped_through_says_so():
    memory = Memory(PARTS)
    lesson = Lesson(memory, begin(memory, "test"))
    while not (turn := lesson.skip()).summary:
        pass
    assert turn.summary.skipped == list("ABCD")
    assert turn.summary.learned == []


def test_without_judging_every_stage_is_taught_and_nothing_is_learned():
    memory, steps = Memory(PARTS), []
    lesson = Lesson(memory, begin(memory, "test"), judging=False)
    while not lesson.turn().summary:
        assert not lesson.scored
        steps.append(lesson.step)
        lesson.danced(None)
    assert [step.speed for step in steps if step.name == "A"] == [1, 0.25, 0.5, 0.6, 0.8, 1]
    assert steps[-1].stage == "memory"
    assert lesson.turn().summary.unjudged == list("ABCD")
    assert memory.new_marks == []


def test_what_is_learned_falls_due_at_growing_intervals(room):
    marks, days = room.attend(room.well)[1].new_marks, []
    for today in range(28):
        memory = Memory(PARTS, marks, today)
        if memory.share_due() == 1:
            days.append(today)
        marks = room.attend(room.well, memory)[1].new_marks  # practising early puts nothing off
    assert np.diff([0, *days]).tolist() == list(INTERVALS[:4])


def test_a_lesson_grows_in_proportion_to_its_dance():
    def seconds(parts):
        memory = Memory([Phrase(str(n), 4 * n, 4 * n + 4) for n in range(parts)])
        return sum(map(seconds_of, plan(memory, {}, revising=False)))

    assert seconds(160) / seconds(16) == pytest.approx(10, rel=0.05)


@pytest.mark.parametrize("minutes", [2.5, 4])
@pytest.mark.parametrize("way", ["well", "hanging"])
def test_a_sitting_ends_in_time_with_something_danced_through(room, minutes, way):
    passes, _ = room.attend(getattr(room, way), minutes=minutes)
    assert minutes - 1.2 < minutes_of(passes) <= minutes + 0.1
    last_drill = next(step for step, _ in reversed(passes) if step.stage == "drill")
    assert passes[-1].step.stage == "join"
    assert passes[-1].step.start <= last_drill.start < passes[-1].step.end


@pytest.mark.parametrize("nudge", [0, 0.4])
def test_what_is_learned_outlasts_a_small_edit_of_the_borders(room, nudge):
    marks = room.attend(room.well)[1].new_marks
    assert Memory([Phrase("X", nudge, 4 + nudge), Phrase("Y", 20, 24)], marks).share(learned=True) == 0.5
