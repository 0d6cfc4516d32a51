"""Groups made of the tracks of real dancers, with lags, faults and choreography planted in them."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from coach import Motion, read_motion
from coach.api.groups import Marked
from coach.api.takes import Ability
from coach.group import Entrant, examine
from coach.group.floor import places_on_the_floor
from coach.group.onlookers import onlookers_among
from coach.group.view import flat_of, from_the_front
from coach.motion.body import ALL_JOINTS, JOINT, JOINTS
from coach.motion.motion import ABSENT
from coach.motion.resample import resample, sampled
from tests.bodies import with_ends

TIMES = np.arange(0, 13, 1 / 15)
DURING = (TIMES >= 5) & (TIMES < 9)


@pytest.fixture(scope="module")
def source(real):
    return resample(read_motion(real / "people/cover_3.jsonl"), 30)


@pytest.fixture(scope="module")
def copy(source):
    """The real dancer, that many seconds behind: always, or at each of TIMES."""
    return lambda behind=0.0: replace(sampled(source, (1.5 + TIMES - behind) % source.times[-1]), times=TIMES)


def spliced(motion, other, frames=DURING):
    def either(own, theirs):
        return np.where(frames[:, None, None], theirs, own)

    joints, extra = either(motion.joints, other.joints), either(motion.extra, other.extra)
    return replace(motion, joints=joints, extra=extra, picture=either(motion.picture, other.picture))


def hidden(motion, frames):
    return spliced(motion, motion.remade(TIMES, lambda array: np.resize(ABSENT[: array.shape[2]], array.shape)), frames)


def with_hanging(motion, *joints, below):
    """With these joints keeping still, straight under another."""
    whole, picture = motion.with_extra().copy(), motion.picture.copy()
    for step, joint in enumerate(map(ALL_JOINTS.index, joints), 1):
        whole[:, joint] = whole[:, JOINT[below]] - [0, 0.27 * step, 0, 0]
        picture[:, joint] = picture[:, JOINT[below]] + [0, 0.09 * step]
    return replace(motion, joints=whole[:, : len(JOINTS)], extra=whole[:, len(JOINTS) :], picture=picture)


def in_a_row(motions):
    count = len(motions)
    return [
        replace(one, picture=(one.picture + np.array([place, 0])) / [count, 1], aspect=one.aspect * count)
        for place, one in enumerate(motions)
    ]


def findings_of(*motions, marked=None, abilities=None):
    entrants = [Entrant(n, one, (abilities or {}).get(n, Ability())) for n, one in enumerate(in_a_row(motions))]
    return examine(entrants, marked or Marked(), "normal").findings


def covers(stretch, start, end):
    return min(stretch.end, end) - max(stretch.start, start) > 0.6 * (end - start)


def test_a_group_that_is_together_is_told_nothing(copy):
    findings = findings_of(copy(), copy(0.02), copy(-0.02), copy())
    assert findings.together > 98
    assert findings.moments == []
    assert findings.choreographed == []
    assert [tip for dancer in findings.dancers for tip in dancer.tips] == []
    assert [span for dancer in findings.dancers for span in dancer.off] == []


@settings(max_examples=8)
@given(st.lists(st.floats(-0.2, 0.2), min_size=2, max_size=6))
def test_each_lag_is_measured_from_the_middle_to_within_50_ms(copy, lags):
    findings = findings_of(*map(copy, lags))
    assert [dancer.lag for dancer in findings.dancers] == pytest.approx(lags - np.median(lags), abs=0.05)
    assert findings.choreographed == []


def test_a_leader_who_rushes_is_judged_too_and_hears_it_once(copy):
    findings = findings_of(copy(), copy(-0.3), copy(), copy())
    (moment,) = findings.moments
    assert moment.dancer == 1
    assert moment.text == "Wait for the others: you are 300 ms ahead of them."
    assert findings.dancers[1].rank == 4
    assert np.mean([mark for mark in findings.timing if mark]) < 90
    assert np.mean([mark for mark in findings.shape if mark]) > 97


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (lambda copy: copy(5), "another move"),
        (lambda copy: copy(0.3), "behind the others"),
        (lambda copy: copy().mirrored(), "other side"),
        (lambda copy: copy(TIMES - 5), ""),
        (
            lambda copy: with_hanging(copy(), "left_elbow", "left_wrist", "left_fingers", below="left_shoulder"),
            "left arm",
        ),
    ],
    ids=["other steps", "late", "wrong side", "stopped", "wrong arm"],
)
def test_one_dancers_fault_is_the_worst_moment_and_nobody_else_is_blamed(copy, fault, words):
    findings = findings_of(copy(), copy(), spliced(copy(), fault(copy)), copy(0.03))
    worst = findings.moments[0]
    assert {moment.dancer for moment in findings.moments} == {2}
    assert worst.odd_one_out
    assert 4 < (worst.start + worst.end) / 2 < 10
    assert words in worst.text
    assert [bool(dancer.off) for dancer in findings.dancers] == [False, False, True, False]
    assert findings.dancers[2].rank == 4
    assert findings.choreographed == []


def test_a_wrong_arm_is_still_named_while_the_group_holds_a_pose(source, copy):
    wrists = source.points[:, JOINT["left_wrist"], 1] - source.points[:, JOINT["pelvis"], 1]
    arm_is_up = source.times[np.nanargmax(wrists)]
    held = copy(1.5 + TIMES - arm_is_up - (TIMES - np.clip(TIMES, 5, 9)))
    hanging = with_hanging(held, "left_elbow", "left_wrist", "left_fingers", below="left_shoulder")
    moment = findings_of(held, spliced(held, hanging), held, held).moments[0]
    assert moment.dancer == 1
    assert 5 < (moment.start + moment.end) / 2 < 9
    assert "left arm" in moment.text.lower()


def test_a_duo_has_no_odd_one_out(copy):
    findings = findings_of(copy(), spliced(copy(), copy(5)))
    assert covers(findings.moments[0], 5, 9)
    assert not any(moment.odd_one_out for moment in findings.moments)


@pytest.mark.parametrize("kind", ["canon", "solo", "mirror"])
def test_choreography_is_found_and_is_no_fault_unless_the_leader_says_so(copy, kind):
    parts = {
        "canon": [copy(entry) for entry in (-0.5, 0, 0.5, 1)],
        "solo": [copy(TIMES - 5), copy(), copy(TIMES - 5), copy(TIMES - 5)],
        "mirror": [copy(), copy(), copy().mirrored(), copy().mirrored()],
    }
    dancers = [spliced(copy(), part) for part in parts[kind]]
    findings = findings_of(*dancers)
    (stretch,) = findings.choreographed
    assert stretch.kind == kind
    assert covers(stretch, 5, 9)
    assert findings.moments == []
    assert findings.together > 96

    in_unison = findings_of(*dancers, marked=Marked(in_unison=((stretch.start, stretch.end),)))
    assert in_unison.choreographed == []
    assert in_unison.together < findings.together
    assert 4 < (in_unison.moments[0].start + in_unison.moments[0].end) / 2 < 10


def test_halves_that_mirror_each_other_throughout_are_each_judged_on_their_own_side(copy):
    wrong = with_hanging(copy().mirrored(), "left_elbow", "left_wrist", "left_fingers", below="left_shoulder")
    findings = findings_of(copy(), copy(), copy(0.1), copy().mirrored(), spliced(copy().mirrored(), wrong))
    assert [covers(one, 0, 13) for one in findings.choreographed] == [True]
    assert [dancer.lag for dancer in findings.dancers] == pytest.approx([0, 0, 0.1, 0, 0], abs=0.05)
    assert findings.moments[0].dancer == 4
    assert "left arm" in findings.moments[0].text


def test_a_canon_all_through_keeps_its_lags_and_is_judged_without_them(copy):
    findings = findings_of(copy(-0.5), copy(), copy(0.5))
    assert [one.kind for one in findings.choreographed] == ["canon"]
    assert [dancer.lag for dancer in findings.dancers] == pytest.approx([-0.5, 0, 0.5], abs=0.05)
    assert findings.together > 95
    assert findings.moments == []


def test_a_stretch_that_the_leader_marks_is_not_judged(copy):
    findings = findings_of(copy(), spliced(copy(), copy(5)), copy(), marked=Marked(not_in_unison=((4.8, 9.2),)))
    assert [one.kind for one in findings.choreographed] == ["marked"]
    assert findings.moments == []
    assert findings.shape[14] is None


def test_a_film_with_nothing_in_unison_has_no_score(copy):
    findings = findings_of(copy(), copy(), marked=Marked(not_in_unison=((0, 13),)))
    assert findings.together is None
    assert [dancer.rank for dancer in findings.dancers] == [None, None]


def test_someone_who_is_mostly_hidden_has_no_rank_and_is_not_blamed(copy):
    findings = findings_of(copy(), hidden(copy(-3), TIMES > 5), copy())
    assert findings.dancers[1].seen == pytest.approx(5 / 13, abs=0.03)
    assert findings.dancers[1].score is None
    assert [dancer.rank for dancer in findings.dancers] == [1, None, 1]
    assert 1 not in [moment.dancer for moment in findings.moments]


@pytest.mark.parametrize(("gone", "ranks"), [(11, [1, 1, 1]), (7.5, [1, None, 1])])
def test_someone_who_is_often_hidden_has_a_score_but_no_rank(copy, gone, ranks):
    findings = findings_of(copy(), hidden(copy(), gone < TIMES), copy())
    assert findings.dancers[1].score > 95
    assert [dancer.rank for dancer in findings.dancers] == ranks


def test_a_limb_that_a_dancer_has_set_aside_is_no_fault(copy):
    one_armed = with_hanging(copy(), "left_elbow", "left_wrist", "left_fingers", below="left_shoulder")
    assert findings_of(copy(), one_armed, copy()).dancers[1].score < 85
    assert findings_of(copy(), one_armed, copy(), abilities={1: Ability(aside=("left_arm",))}).dancers[1].score > 97


def test_someone_small_who_does_not_dance_is_an_onlooker_and_the_back_row_is_not(copy):
    def far(motion):
        return replace(motion, picture=0.5 + 0.3 * (motion.picture - 0.5))

    row = in_a_row([copy(), copy(), far(copy(0.1)), far(copy(0.9 * TIMES)), copy(5)])
    assert onlookers_among(row) == [False, False, False, True, False]


def through_a_wide_lens(teacher, right, away, *, turned=0.0, size=1.0):
    """Simulated. As the tracker does, it gives the joints as they are seen along the line to the dancer."""
    points = with_ends(teacher[:300]).with_extra().copy()
    body = points[..., :3] - points[:, :1, :3].mean(axis=0) * [1, 0, 1]
    body = size * body @ Rotation.from_euler("y", turned).as_matrix().T
    seen = body + np.array([right, -1.3, -away])
    picture = 0.5 + 0.75 * seen[..., :2] / -seen[..., 2:] * [1, -16 / 9]
    points[..., :3] = (body - body[:, :1]) / size @ Rotation.from_euler("y", np.arctan2(right, away)).as_matrix().T
    return Motion(teacher.times[:300], points[:, : len(JOINTS)], "camera", points[:, len(JOINTS) :], picture, 16 / 9)


def test_the_angle_of_the_camera_is_taken_out_and_a_dancers_own_is_not(teacher):
    row = [through_a_wide_lens(teacher, right, 6) for right in (-3, -1.5, 0, 1.5, 3)]
    row[1] = through_a_wide_lens(teacher, -1.5, 6, turned=0.5)

    def depth_apart(motions):
        return [abs(one.points - motions[2].points)[..., 2].mean() for one in motions]

    fronts = from_the_front(row)
    assert depth_apart(fronts)[0] < depth_apart(row)[0] / 3
    assert depth_apart(fronts)[1] > 3 * depth_apart(fronts)[0]
    alone = [flat_of(from_the_front([one])[0]) for one in row]
    assert abs(flat_of(fronts[4]) - flat_of(fronts[2]))[..., 0].mean() < abs(alone[4] - alone[2])[..., 0].mean() / 2
    findings = examine([Entrant(n, row[n]) for n in (0, 2, 3, 4)], Marked(), "strict").findings
    assert findings.moments == []
    assert min(dancer.score for dancer in findings.dancers) > 97


def test_the_spacing_is_roughly_right_and_someone_short_is_not_further_back(teacher):
    places = [(-2, 5), (0, 4.5), (2, 5), (-1, 7.5), (1.2, 7.5)]
    row = [through_a_wide_lens(teacher, *place) for place in places]
    row[2] = through_a_wide_lens(teacher, *places[2], size=0.85)
    row[4].joints[:, [JOINT["left_ankle"], JOINT["right_ankle"]], 3] = 0.1
    floor = places_on_the_floor(row)
    found = np.median(floor[:4], axis=1)
    assert found - found[1] == pytest.approx(np.subtract(places[:4], places[1]), abs=0.8)
    assert found[2, 1] == pytest.approx(found[0, 1], abs=0.2)
    assert np.isnan(floor[4]).all()
