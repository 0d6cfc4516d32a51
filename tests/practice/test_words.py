"""Words for counts, corrections, and the teacher's marks."""

import json
import re
import string
from pathlib import Path

import numpy as np
import pytest

import coach
from benchmarks.judging import changes
from coach import Motion, Practice, Reference, read_motion
from coach.api.notes import Notes, OwnWords, PhraseNote
from coach.messages import Beat, Clock
from coach.motion.body import JOINT, LIMBS
from coach.practice.diagnosis import cues
from coach.practice.whole_take import run_take
from coach.words import CATALOGUES, catalogue
from coach_replay.demo import mistakes
from tests.bodies import changed, dance

#: The elbow and the wrist from the left shoulder, in metres: outward, up and forward.
ARM = {
    "overhead": ((0.05, 0.28, 0), (0.05, 0.53, 0)),
    "out to the side": ((0.28, 0, 0), (0.53, 0, 0)),
    "across the chest": ((-0.1, -0.15, 0.2), (-0.33, -0.1, 0.2)),
    "on the hip": ((0.19, -0.2, -0.03), (0.03, -0.39, 0.03)),
    "forward": ((0, 0, 0.28), (0, 0, 0.53)),
    "down": ((0.03, -0.28, 0), (0.04, -0.53, 0)),
}


def arm_dance(teacher, places):
    """Someone standing, whose left arm arrives at a place on each second."""
    times = np.arange(30 * len(places)) / 30
    joints = teacher.joints[[0] * len(times)].copy()
    arriving = np.minimum(times // 1 + np.clip(2 * (times % 1) - 1, 0, 1), len(places) - 1)
    for column, joint in enumerate(("left_elbow", "left_wrist")):
        keys = np.array([ARM[place][column] for place in places])
        path = np.column_stack([np.interp(arriving, range(len(places)), axis) for axis in keys.T])
        joints[:, JOINT[joint], :3] = joints[:, JOINT["left_shoulder"], :3] + path
    return Motion(times, joints)


@pytest.fixture(scope="module")
def signals(teacher):
    return arm_dance(teacher, ["down", *ARM, "overhead"])


def words_of(reference):
    return [count.saying and count.saying.text for count in reference.counts]


def test_each_count_names_the_limb_that_leads_and_its_place_on_the_learners_own_side(signals):
    reference = Reference(signals, beat=Beat(60, 1))
    assert words_of(reference)[1:7] == [f"Left arm {place}" for place in ARM]
    assert words_of(reference.mirrored)[1:7] == [f"Right arm {place}" for place in ARM]
    assert [count.number for count in reference.counts[1:7]] == [1, 2, 3, 4, 5, 6]


def test_without_a_beat_the_moves_have_words_and_no_numbers(signals):
    reference = Reference(signals)
    assert words_of(reference)[:6] == [f"Left arm {place}" for place in ARM]
    assert {count.number for count in reference.counts} == {None}


def test_nothing_is_said_of_an_arm_that_is_poorly_tracked(signals):
    def doubt(joints):
        joints[45:105, JOINT["left_wrist"], 3] = 0.3

    words = words_of(Reference(changed(signals, doubt), beat=Beat(60, 1)))
    assert words[1] == "Left arm overhead"
    assert not any("arm" in (said or "") for said in words[2:4])


def test_a_real_teachers_raised_arms_are_said_to_be_overhead_where_the_picture_has_them_so(real):
    reference = Reference(read_motion(real / "people/cover_1.jsonl"), beat=Beat(120, 0))
    said = 0
    for count, text in zip(reference.counts, words_of(reference), strict=True):
        for side in re.findall("(left|right) arm overhead", (text or "").lower()):
            heights = reference.motion.picture[round(30 * count.pose), :, 1]
            assert heights[JOINT[f"{side}_wrist"]] < heights[JOINT["head"]]
            said += 1
    assert said >= 5


def test_the_teachers_own_words_replace_a_counts_and_change_sides_for_the_mirror_image(signals):
    notes = Notes((OwnWords(2.1, "Left hand paints the wall, eyes right"), OwnWords(3, "")))
    reference = Reference(signals, beat=Beat(60, 1), notes=notes)
    assert words_of(reference)[1:4] == ["Left arm overhead", "Left hand paints the wall, eyes right", None]
    assert words_of(reference.mirrored)[2] == "Right hand paints the wall, eyes left"
    assert words_of(Reference(signals, notes=Notes((OwnWords(1, "左手を右へ"),))).mirrored)[0] == "右手を左へ"


@pytest.mark.parametrize("mirror", [False, True])
def test_a_correction_gives_the_counts_the_limb_and_both_places(teacher, mirror):
    wanted = arm_dance(teacher, ["down", "out to the side", *["overhead"] * 4, "down", "forward"])
    made = arm_dance(teacher, ["down", "out to the side", *["on the hip"] * 4, "down", "forward"])
    take = made.mirrored() if mirror else made
    report = dance(Reference(wanted, beat=Beat(60, 2)), take, mode="clock", mirror=mirror)[1]
    correction = max(report.faults, key=lambda fault: fault.end - fault.start).correction
    side = "right" if mirror else "left"
    assert re.fullmatch(rf"On [12] to [45] the {side} arm goes overhead\. Yours is on the hip", correction.text)
    assert correction.text[1:] in report.practise[0].text
    assert correction.arrow.joint == f"{side}_wrist"
    assert correction.arrow.by[1] > 0.7


def test_no_advice_on_real_takes_is_only_to_watch_or_match(real):
    teacher, student, stranger = (
        changes.between(read_motion(real / f"people/{name}.jsonl"), 2.5, 13)
        for name in ("cover_1", "cover_2", "class_1")
    )
    reference, advice = Reference(teacher), []
    for take in (student, stranger, changes.hanging(student, "right_arm")):
        practise = run_take(Practice(reference, mode="clock", sensor="camera"), take)[1].practise
        assert practise
        advice += [one.text for one in practise]
    assert not [text for text in advice if re.search("watch|match", text)]
    assert any("the right arm goes" in text for text in advice)


def marked(reference, **marks):
    return Reference(reference.motion, phrases=reference.phrases, notes=Notes(phrases=(PhraseNote(10, 18, **marks),)))


@pytest.mark.parametrize("limb", ["left_arm", "right_leg"])
def test_a_free_limb_is_not_judged_there_and_still_is_elsewhere(reference, student, limb):
    take = student
    for span in ((11, 17), (24, 28)):
        take = mistakes.limb_astray(take, span, limb, np.radians([0, 0, -70]))
    plain, free = (dance(one, take, mode="clock")[1] for one in (reference, marked(reference, free=(limb,))))
    assert {fault.start > 20 for fault in plain.faults} == {False, True}
    assert {(fault.start > 20, fault.limb) for fault in free.faults} == {(True, limb)}
    assert free.score > plain.score


def test_an_important_limb_is_judged_more_exactly(reference, student):
    important, told = marked(reference, important=("left_arm",)), []
    for degrees in range(16, 50, 3):
        take = mistakes.limb_astray(student[:560], (11, 17), "left_arm", np.radians([0, 0, -degrees]))
        plain, exact = (dance(one, take, mode="clock")[1] for one in (reference, important))
        assert exact.score < plain.score
        told.append((bool(plain.faults), bool(exact.faults)))
    assert (False, True) in told
    assert (True, False) not in told


def test_while_the_music_is_stopped_nothing_is_said_and_the_pose_is_checked(signals):
    reference, held = Reference(signals), {}
    for second in (1, 2):
        practice = Practice(reference, mode="clock")
        practice.sync(Clock(0, 1, 0))
        feedback, report = run_take(practice, Motion(signals.times[:90], signals.joints[[30 * second] * 90]))
        assert {(frame.state, frame.cue) for frame in feedback} == {("paused", None)}
        assert not report.faults
        held[second] = feedback[-1].in_pose
    assert held == {1: True, 2: False}


def test_every_key_in_the_source_is_in_the_catalogue():
    source = "".join(path.read_text("utf-8") for path in Path(coach.__file__).parent.rglob("*.py"))
    families = "|".join({key.partition(".")[0] for key in catalogue("en") if re.fullmatch(r"[a-z]+\.[a-z_.]+", key)})
    keys = set(re.findall(rf'"((?:{families})\.[a-z_.]+)"', source))
    assert len(keys) > 80
    assert keys - set(catalogue("en")) == set()


@pytest.mark.parametrize("limb", LIMBS)
def test_every_limb_has_words_for_every_way_of_being_wrong(limb, reference):
    outline = reference.teacher.front[0]
    said = {cues.small_words(limb, outline, outline).text}
    said |= {cues.place_words(limb, outline, outline, way).text for way in [*np.eye(3), *-np.eye(3)]}
    assert len(said) >= 6


@pytest.mark.parametrize(("language", "you"), [("en", r"\b[Yy]ou"), ("ja", "あなた")])
def test_whatever_a_report_says_to_the_dancer_can_be_said_of_them(language, you):
    entries = json.loads((CATALOGUES / f"{language}.json").read_text("utf-8"))
    families = r"(cue|notice|correction|habit|advice|remedy|praise|problem)\."
    of_them = [entries.get(f"other.{key}", text) for key, text in entries.items() if re.match(families, key)]
    assert len(of_them) > 100
    assert [text for text in of_them if re.search(you, text)] == []


def lines_of_the_pages():
    source = "".join(path.read_text("utf-8") for path in (Path(__file__).parents[2] / "web/src").rglob("*.ts*"))
    return set(map(json.loads, re.findall(r'\btr\(\s*("(?:[^"\\]|\\.)*")', source)))


@pytest.mark.parametrize(
    "path", sorted(set(CATALOGUES.glob("*.json")) - {CATALOGUES / "en.json"}), ids=lambda p: p.stem
)
def test_each_language_has_every_saying_and_every_line_of_the_pages_with_the_same_gaps(path):
    def gaps(entries):
        return {key: {name for _, name, *_ in string.Formatter().parse(text)} - {None} for key, text in entries.items()}

    own, wanted = json.loads(path.read_text("utf-8")), catalogue("en") | {line: line for line in lines_of_the_pages()}
    # A language needs to say something otherwise of a third person only if it has said "you".
    wanted = {key: text for key, text in wanted.items() if key in own or not key.startswith("other.")}
    assert sorted(wanted.keys() - own.keys()) == [], "these are missing"
    assert sorted(own.keys() - wanted.keys()) == [], "these are no longer used"
    assert gaps(own) == gaps(wanted)
