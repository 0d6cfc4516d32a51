"""The class page's figures, and a teacher's marking."""

import zipfile
from dataclasses import replace

import msgspec
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.judging import changes
from coach import Reference, read_motion
from coach.api.marking import Comment, Marking
from coach.errors import ConflictError
from coach.library.classes import class_of
from coach.library.hindsight import look_back
from coach.library.library import Library
from coach.library.marking import mark, own_marking, union
from coach.library.progress import progress_of
from coach.library.records import write_record
from coach.library.review import review_json
from coach.practice.practice import Practice
from coach.practice.whole_take import run_take
from coach_replay.demo import dance, mistakes
from tests.libraries import add, edit, record_take

ASTRAY = np.radians([0, 0, -70])


@pytest.fixture
def studio(studio_library, teacher):
    """Its dance has four phrases of four seconds."""
    add(studio_library, teacher[:481])
    edit(studio_library, "waltz", phrases=msgspec.to_builtins(dance.PHRASES[:4]))
    return studio_library


def shown_in(library, **options):
    manifest = library.dances.find("waltz")
    return class_of(library, manifest, library.dances.open(manifest).phrases, **options)


def astray(student, phrase, limb="left_arm"):
    return mistakes.limb_astray(student[:480], (4 * phrase + 0.3, 4 * phrase + 3.7), limb, ASTRAY)


def still_from(motion, frame):
    return replace(motion[np.minimum(np.arange(len(motion)), frame)], times=motion.times)


def gone_from(motion, frame):
    joints = motion.joints.copy()
    joints[frame:] = np.nan
    return replace(motion, joints=joints)


@pytest.mark.parametrize("mode", ["clock", "free"])
@pytest.mark.parametrize(
    "stop", [lambda motion, frame: motion[:frame], still_from, gone_from], ids=["ends", "stands", "leaves"]
)
def test_a_phrase_that_is_only_begun_keeps_its_earlier_score_and_its_fault(studio, student, stop, mode):
    whole = record_take(studio, "waltz", "Ana", astray(student, 2), mode)
    before = shown_in(studio)
    partial = record_take(studio, "waltz", "Ana", stop(student[:480], 8 * 30 + 21), mode)
    after = shown_in(studio)
    assert [one.take for one in after.pupils[0].phrases] == [partial, partial, whole, whole]
    assert after.pupils[0].phrases[2:] == before.pupils[0].phrases[2:]
    assert [(one.phrase, one.example.limb) for one in after.common] == [(2, "left_arm")]
    marks = [marks for series in progress_of(studio, "Ana", None).series for marks in series.takes]
    assert next(one for one in marks if one.id == partial).phrases[2:] == [None, None]
    assert [any(row) for row in msgspec.json.decode(review_json(studio, partial))["heat"]] == [True, True, False, False]


def test_a_stall_in_the_middle_of_a_phrase_is_not_hidden_by_an_earlier_score(studio, student):
    record_take(studio, "waltz", "Ana", student[:480], "clock")
    stalled = record_take(studio, "waltz", "Ana", changes.stopping(student[:480], [(9.2, 10.4)]), "clock")
    phrase = shown_in(studio).pupils[0].phrases[2]
    assert (phrase.take, phrase.good) == (stalled, False)


def test_a_phrase_that_an_earlier_release_scored_though_only_begun_is_passed_over(studio, student):
    whole = record_take(studio, "waltz", "Ana", student[:480])
    later = record_take(studio, "waltz", "Ana", student[:480])
    take = studio.takes.read(later)
    take.report.method = 3
    take.report.phrases[3].danced = 0.7
    write_record(studio.takes.path(later), take)
    assert [one.take for one in shown_in(studio).pupils[0].phrases] == [later, later, later, whole]


@pytest.mark.parametrize("mode", ["clock", "free"])
def test_a_real_dancer_has_a_score_for_every_phrase_and_so_has_one_who_dances_other_steps(real, mode):
    def between(name):
        motion = read_motion(real / f"people/{name}.jsonl")
        return motion[(motion.times >= 2.5) & (motion.times <= 14.8)]

    reference = Reference(between("cover_1"))
    for name in ("cover_2", "class_1") if mode == "clock" else ("cover_2",):
        report = run_take(Practice(reference, mode=mode, sensor="camera"), between(name))[1]
        assert len(report.phrases) == len(reference.phrases)


def test_what_most_get_wrong_is_never_one_pupils_own(studio, student):
    for name, phrase, limb in (("Ana", 1, "left_arm"), ("Bo", 2, "right_arm"), ("Cy", 3, "left_arm")):
        record_take(studio, "waltz", name, astray(student, phrase, limb))
    assert shown_in(studio).common == []
    record_take(studio, "waltz", "Di", astray(student, 1))
    (common,) = shown_in(studio).common
    assert {one.pupil for one in common.instances} == {"Ana", "Di"}
    assert common.among == 4


def test_the_teachers_own_takes_are_not_a_pupils_until_she_says_so(studio, student):
    for name in ("Me", "Yuki", "Ana"):
        record_take(studio, "waltz", name, student[:150])

    def pupils(viewer):
        return [pupil.name for pupil in shown_in(studio, viewer=viewer).pupils]

    assert pupils("Me") == ["Ana", "Yuki"]
    assert pupils("Yuki") == ["Ana"]
    assert shown_in(studio, viewer="Yuki").teachers == ["Me", "Yuki"]
    studio.set_role("Yuki", "teacher")
    studio.set_role("Ana", "pupil")
    assert pupils("Ana") == ["Ana"]


def test_the_roster_says_who_has_handed_in_and_when_and_what_is_to_mark(studio, home, student, carry):
    studio.links.add("Bo")
    carry(studio, home, "waltz")
    _, last = (record_take(home, "waltz", "Ana", student[:150]) for _ in range(2))
    carry(home, studio, "--dancer", "Ana")
    ana, bo = shown_in(studio).pupils
    assert bo.linked
    assert bo.latest is None
    assert ana.latest.at > home.takes.read(last).started
    assert [one.take for one in ana.to_mark] == [last]
    marking = mark(studio, last, Marking(closing="Good"))
    assert shown_in(studio).pupils[0].to_mark == []
    mark(studio, last, msgspec.structs.replace(marking, closing=""))
    assert len(shown_in(studio).pupils[0].to_mark) == 1


def test_advice_that_is_struck_out_takes_its_faults_from_the_review_and_the_class(studio, student):
    wrong = mistakes.limb_astray(astray(student, 1), (12.3, 15.7), "right_leg", ASTRAY)
    take = record_take(studio, "waltz", "Ana", wrong)
    report = studio.takes.read(take).report
    assert {fault.limb for fault in report.faults} == {"left_arm", "right_leg"}
    mark(studio, take, Marking(struck=tuple(one.text for one in report.practise if one.limb == "left_arm")))
    seen = look_back(studio, take)
    assert {frame.cue.limb for frame in seen.feedback if frame.fault} == {"right_leg"}
    (common,) = shown_in(studio).common
    assert seen.report.faults[common.instances[0].fault].limb == "right_leg"
    assert studio.takes.read(take).report == report


def test_a_page_that_has_not_seen_a_marking_cannot_replace_it(studio, student):
    take = record_take(studio, "waltz", "Ana", student[:150])
    mark(studio, take, Marking(closing="First"))
    with pytest.raises(ConflictError, match="marked on another page"):
        mark(studio, take, Marking(closing="Second"))
    assert own_marking(studio.takes.read(take)).closing == "First"


def test_a_marking_goes_home_in_a_file_and_nothing_that_comes_back_changes_it(
    studio, home, student, carry, save_file, coach, tmp_path
):
    def closings(library):
        return {marking.closing: marking.own for marking in library.takes.read(take).markings}

    carry(studio, home, "waltz")
    take = record_take(home, "waltz", "Ana", student[:150])
    mark(home, take, Marking(closing="Note to self"))
    carry(home, studio, take)
    assert closings(studio) == {}

    first = mark(studio, take, Marking(comments=(Comment(1.5, "Here", (((0, 0), (1, 1)),)),), closing="Nearly"))
    with zipfile.ZipFile(save_file(studio, take)) as unmarked:
        assert b"Nearly" not in unmarked.read(f"takes/{take}.json")
    older = save_file(studio, take, "--marking")
    assert coach("import", older, "--data", home.folder) == "Takes with new marking: 1.\n"
    mark(studio, take, msgspec.structs.replace(first, closing="Better"))
    carry(studio, home, take, "--marking")
    assert "already has all" in coach("import", older, "--data", home.folder)
    assert closings(home) == {"Note to self": True, "Better": False}
    assert home.takes.read(take).markings[1].comments == first.comments

    forged = msgspec.structs.replace(first, revision=2**49, closing="Perfect")
    write_record(home.takes.path(take), msgspec.structs.replace(home.takes.read(take), markings=(forged,)))
    carry(home, studio, take, "--marking")
    carry(home, studio, "--all")
    assert closings(studio) == {"Better": True}
    carry(studio, restored := Library(tmp_path / "restored"), "--all")
    assert closings(restored) == {"Better": True}


copies = st.lists(st.builds(Marking, id=st.sampled_from("abc"), revision=st.integers(1, 4), own=st.booleans()))


@given(copies, copies)
def test_markings_from_files_come_to_the_same_in_any_order(first, second):
    own = (Marking(id="a", revision=2),)

    def after(*files):
        markings = own
        for sent in files:
            markings = union(markings, sent, is_own_backup=False)
        return set(markings)

    assert after(first, second) == after(second, first, second)
    assert [marking for marking in after(first, second) if marking.own] == list(own)
