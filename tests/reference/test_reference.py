from itertools import pairwise

import numpy as np
import pytest

from coach import CoachError, Motion, Reference, read_motion
from coach.motion.body import BONES, JOINT
from coach.reference.eigenspaces import eigenspace
from coach_replay.demo import dance, mistakes
from coach_replay.demo.puppet import Key, animate
from tests.bodies import changed


def test_phrases_cover_the_dance_and_are_a_few_seconds_long(teacher):
    phrases = Reference(teacher).phrases
    assert (phrases[0].start, phrases[-1].end) == (0, 32)
    assert all(a.end == b.start for a, b in pairwise(phrases))
    assert all(1.2 <= phrase.end - phrase.start <= 5 for phrase in phrases)


def test_a_repeat_has_the_same_name_and_other_phrases_do_not(student):
    reference = Reference(student)
    names = [reference.phrases[reference.phrase_at(time)].name for time in (1.5, 9.5, 6, 14, 18, 22, 26, 30)]
    assert names[0] == names[1]
    assert len(set(names[1:])) == 7


def test_a_real_repeat_is_recognised(real):
    reference = Reference(read_motion(real / "unison/aachan.bvh"))
    assert len({reference.phrases[reference.phrase_at(time)].name for time in (8.8, 53.1)}) == 1


def test_an_eigenspace_holds_99_percent_and_no_more():
    vectors = np.array([[30, 0, 0], [-30, 0, 0], [0, 10, 0], [0, -10, 0], [0, 0, 1], [0, 0, -1]]) + 7.0
    mean, axes = eigenspace(vectors, 0.99)
    np.testing.assert_allclose(mean, 7)
    np.testing.assert_allclose(abs(axes), [[1, 0, 0], [0, 1, 0]], atol=1e-12)


def test_one_reach_gives_one_attention_point_at_the_hand():
    stand = (dance.DOWN, dance.L, dance.R)
    keys = [
        Key(counts, arm, *stand) for counts, arm in ((0, dance.DOWN), (1, dance.DOWN), (1, dance.SIDE), (1, dance.SIDE))
    ]
    reference = Reference(animate(keys, bpm=60, rate=30))
    (point,) = reference.attention
    assert point.joint == "left_wrist"
    assert (point.start, point.peak, point.end) == pytest.approx((1, 1.5, 2), abs=0.12)
    assert [bool(reference.attention_at(time)) for time in (0.3, 0.8, 1.5, 2.5)] == [False, True, True, False]


def test_the_turn_is_found_and_goes_the_other_way_in_the_mirror(reference):
    (turn,), (mirrored,) = reference.turns, reference.mirrored.turns
    assert np.degrees([turn.angle, mirrored.angle]) == pytest.approx([360, -360], abs=10)


def test_too_little_motion_or_no_body_is_refused(teacher):
    with pytest.raises(CoachError, match="s of motion"):
        Reference(teacher[:3])
    with pytest.raises(CoachError, match="needs a dancer"):
        Reference(changed(teacher, lambda joints: joints[:, 3:].fill(np.nan)))


def test_a_motionless_reference_can_be_built(teacher):
    reference = Reference(Motion(teacher.times[:300], np.repeat(teacher.joints[:1], 300, axis=0)))
    assert (reference.attention, reference.phrases[-1].end) == ([], pytest.approx(299 / 30, abs=1e-3))


def test_the_demo_dance_keeps_its_bones_and_its_feet_on_the_floor(teacher):
    spoiled = mistakes.danced_small(teacher, (0, 32), 0.5)
    for motion in (teacher, spoiled):
        for a, b in BONES:
            assert np.ptp(np.linalg.norm(motion.points[:, JOINT[a]] - motion.points[:, JOINT[b]], axis=1)) < 1e-9
    ankles = teacher.points[:, [JOINT["left_ankle"], JOINT["right_ankle"]]]
    assert ankles[..., 1].min() == pytest.approx(0.07)
    assert np.mean(ankles[..., 1].min(axis=1) < 0.0701) > 0.95
    planted = (ankles[1:, :, 1] < 0.070001) & (ankles[:-1, :, 1] < 0.070001)
    assert np.linalg.norm(np.diff(ankles, axis=0), axis=2)[planted].max() < 1e-4
