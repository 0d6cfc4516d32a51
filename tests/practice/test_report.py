"""What a report says, looking back: quality, habits, and words that agree with the picture. On real people."""

import re
from dataclasses import replace

import msgspec
import numpy as np
import pytest

from benchmarks.judging import changes, dancers
from benchmarks.words import fits_the_picture
from coach import Practice, Reference, read_motion
from coach.formats import read_recording
from coach.motion.body import JOINT
from coach.motion.resample import resample
from coach.practice.whole_take import practice_for, run_take
from coach_replay.demo import mistakes
from tests.bodies import dance


@pytest.fixture(scope="module")
def pairs(real):
    return dancers.filmed_pairs(real)


@pytest.fixture(scope="module")
def squats(real):
    """A class that sinks, travels and hits its counts."""
    return Reference(changes.between(read_motion(real / "people/class_1.jsonl"), 2, 18.5))


def said(report):
    return " ".join([*report.went_well, *(advice.text for advice in report.practise)])


@pytest.mark.parametrize("mode", ["clock", "free"])
def test_the_teacher_is_level_with_herself_in_every_phrase_and_has_nothing_to_mend(squats, mode):
    report = dance(squats, squats.motion, mode=mode)[1]
    for quality in (report.quality, *(phrase.quality for phrase in report.phrases[1:-1])):
        assert [quality.energy, quality.sharpness, quality.pace] == pytest.approx([1, 1, 1], abs=0.08)
        assert quality.lag == (pytest.approx(0, abs=0.005) if mode == "clock" else None)
    assert [report.quality.depth, report.quality.travel] == pytest.approx([1, 1], abs=0.05)
    assert report.practise == []


@pytest.mark.parametrize(
    ("about", "spoil", "words"),
    [
        ("depth", lambda take: changes.rooted(take, 1, 0.3), "Bend your knees more: you go"),
        ("sharpness", lambda take: changes.softened(take, 0.12), "Hit each move"),
        ("travel", lambda take: changes.rooted(take, 0, 0.3), "Travel further: you go"),
        ("energy", lambda take: changes.smaller(take, ["left_arm", "right_arm", "left_leg", "right_leg"], 0.5), "half"),
    ],
)
def test_a_habit_is_measured_said_first_and_not_praised(squats, about, spoil, words):
    report = dance(squats, spoil(squats.motion), mode="clock")[1]
    assert getattr(report.quality, about) < 0.7
    assert report.practise[0].about == about
    assert words in report.practise[0].text
    assert report.practise[0].moment.end - report.practise[0].moment.start > 1
    assert "full size" not in said(report)


def test_staying_upright_through_a_classs_squats_costs_much_of_the_score(squats, real):
    other = changes.between(read_motion(real / "people/class_2.jsonl"), 2, 18.5)
    as_danced, upright = (dance(squats, take, mode="clock")[1] for take in (other, changes.upright(other)))
    assert upright.score < min(as_danced.score - 12, 68)
    assert upright.practise[0].text.startswith("Bend your knees more")
    assert "leg " not in said(upright)


@pytest.mark.parametrize("degrees", [70, -70])
def test_two_arms_that_are_wrong_alike_throughout_are_not_taken_for_a_dancers_style(pairs, degrees):
    named, scores = [], []
    for pair in pairs:
        report = dance(pair.teacher, changes.both_arms_swung(pair.student, degrees), mode="clock")[1]
        of_arms = [fault for fault in report.faults if fault.limb in ("left_arm", "right_arm")]
        named.append(sum(fault.end - fault.start for fault in of_arms) / pair.teacher.duration)
        scores.append(report.score)
    assert np.mean(named) > 0.5
    assert np.median(scores) < 55


def test_pace_is_the_dancers_tempo_and_going_slowly_is_no_lack(squats):
    report = dance(squats, replace(squats.motion, times=squats.motion.times / 0.6))[1]
    assert report.quality.pace == pytest.approx(0.6, abs=0.04)
    assert report.quality.energy == pytest.approx(1, abs=0.15)
    assert report.practise == []


def test_what_cannot_be_seen_is_null(squats):
    pinned = replace(squats.motion, picture=None)
    quality = dance(squats, pinned, mode="clock")[1].quality
    assert (quality.depth, quality.travel) == (None, None)
    assert quality.energy == pytest.approx(1, abs=0.25)


def test_cover_1_is_told_of_her_legs_and_her_other_move_and_not_of_getting_into_position(real):
    teacher, take = (changes.between(read_motion(real / f"people/cover_{n}.jsonl"), 0.2, 14.8) for n in (3, 1))
    report = dance(Reference(teacher), take, mode="clock", either_side=True)[1]
    by_subject = {advice.about: advice for advice in report.practise}
    assert report.practise[0].text.startswith("Use your legs")
    assert 7.5 < by_subject["wrong_move"].moment.t < 10.5
    assert all(advice.moment.t > 1 for advice in report.practise)
    assert "full size" not in said(report)


@pytest.mark.slow
def test_the_same_is_said_from_the_two_videos(real, coach):
    report = coach("score", real / "videos/cover_3.mp4", real / "videos/cover_1.mp4", "--json")
    by_subject = {advice["about"]: advice for advice in report["practise"]}
    assert 8 < by_subject["wrong_move"]["moment"]["t"] < 10.5
    assert "travel" in by_subject
    assert all(advice["moment"]["t"] > 1 for advice in report["practise"])


def test_the_same_thing_is_not_said_twice(real):
    teacher, take = (read_motion(real / f"amateurs/routine_{number}.npy") for number in (1, 2))
    report = dance(Reference(teacher), take, mode="clock", either_side=True)[1]
    subjects = [(advice.about, advice.limb) for advice in report.practise]
    assert subjects
    assert len(set(subjects)) == len(subjects)
    assert len({advice.text.partition(": ")[2] for advice in report.practise}) == len(subjects)


def test_advice_is_ranked_by_how_much_of_the_dance_it_mends(reference, student):
    take = mistakes.other_move(student, (4.5, 6.5), student, 28.2)
    for span in ((9, 12), (13, 16), (24, 27)):
        take = mistakes.limb_astray(take, span, "left_arm", np.radians([0, 0, -70]))
    first, second = dance(reference, take, mode="clock")[1].practise[:2]
    assert (first.limb, second.about) == ("left_arm", "wrong_move")
    assert first.text.endswith("other places.")


def test_walking_in_and_walking_off_get_no_advice_on_the_steps(reference, student):
    take = mistakes.other_move(mistakes.other_move(student, (-1, 2.5), student, 22), (29.5, 33), student, 6)
    report = dance(reference, take, mode="clock")[1]
    assert report.faults
    assert [advice.saying.key for advice in report.practise] == ["advice.edges"]


@pytest.mark.parametrize("late", [0, 0.3])
@pytest.mark.parametrize("mirrored", [False, True])
def test_every_corrections_words_fit_the_teachers_frame_as_it_is_shown(pairs, mirrored, late):
    fits = []
    for pair in pairs:
        take = changes.evenly(pair.student)
        take = changes.blended(take, changes.hanging(take, "left_arm"), (3, 6))
        take = changes.showing(take, take.times - late, take.times)
        feedback, report = dance(pair.teacher, take.mirrored() if mirrored else take, mode="clock", either_side=True)
        shown = pair.teacher.motion.mirrored() if report.mirrored else pair.teacher.motion
        for correction in filter(None, (fault.correction for fault in report.faults)):
            frame = min(feedback, key=lambda frame: abs(frame.t - correction.t))
            assert correction.position == pytest.approx(frame.due, abs=0.05)
            fits.append((pair.dance, correction.text, fits_the_picture(correction, shown)))
    assert len(fits) >= len(pairs)
    assert [fit for fit in fits if not fit[-1]] == []


def test_nothing_is_reported_of_a_part_that_was_never_danced(real):
    teacher, take = (read_motion(real / f"unison/{name}.bvh") for name in ("aachan", "nocchi"))
    feedback, report = dance(Reference(teacher), changes.between(take, 0, 30))
    assert max(frame.position or 0 for frame in feedback) > 50  # live, the follower is misled
    assert max(phrase.start for phrase in report.phrases) < 32
    assert max(fault.end_position for fault in report.faults) < 32
    assert max(advice.moment.position for advice in report.practise) < 32
    assert report.coverage < 32 / teacher.times[-1]


@pytest.mark.parametrize("course", [[(0, 20), (8, 20)], [(0, 8), (44, 50)], [(30, 36), (32, 36), (32, 38)]])
def test_a_real_jump_stands_in_hindsight(real, course):
    teacher, other = (read_motion(real / f"unison/{name}.bvh") for name in ("aachan", "nocchi"))
    truth = np.concatenate([np.arange(start, end, 1 / 30) for start, end in course])
    practice = Practice(Reference(teacher))
    run_take(practice, mistakes.retimed(resample(other, 30), truth))
    danced = practice.retrace()
    assert np.mean(abs(danced.frames / 30 - truth[np.rint(danced.stamps * 30).astype(int)]) < 0.5) > 0.9


def test_a_late_film_is_told_to_start_sooner_and_a_late_webcam_to_measure_its_delay(real):
    film = read_recording(real / "videos/cover_3.mp4")
    teacher, late = Reference(film.motion), changes.showing(film.motion, film.motion.times - 0.2, film.motion.times)
    settings = msgspec.structs.replace(film.start, mode="clock")
    feedback, filmed = run_take(practice_for(teacher, settings, "camera"), late)
    live = dance(teacher, late, mode="clock")[1]
    assert filmed.practise[0].text == "Start each move sooner: you were 200 ms behind the music."
    assert not [frame.cue for frame in feedback if frame.cue and "delay" in frame.cue.text]
    assert live.practise[0].text.endswith("measure the delay.")
    assert "with the music" not in said(filmed) + said(live)


def test_a_limb_that_the_tracker_guessed_is_not_corrected(squats):
    take = changes.blended(squats.motion, changes.hanging(squats.motion, "left_arm"), (5, 9))
    assert [fault.limb for fault in dance(squats, take, mode="clock")[1].faults] == ["left_arm"]
    take.joints[150:270, JOINT["left_wrist"], 3] = take.joints[150:270, JOINT["left_elbow"], 3] = 0.3
    assert dance(squats, take, mode="clock")[1].faults == []


#: What hides the dancer, as FFmpeg filters.
HIDING = {
    "someone passes": "color=0x463228:220x600[box];[0:v]scale=360:-2[v];[v][box]overlay=(t-3)*150-220:90:shortest=1",
    "half hidden": "[0:v]scale=360:-2,drawbox=w=iw/2:c=0x463228:t=fill:enable='between(t,4,7)'",
}


@pytest.mark.slow
@pytest.mark.parametrize("how", HIDING)
def test_a_dancer_who_is_hidden_for_a_moment_gets_no_correction_and_is_told_the_cure(real, ffmpeg, how):
    source = ["-t", 9, "-i", real / "tutorials/outdoors.mp4", "-an"]
    clear = read_motion(ffmpeg("clear.mp4", *source, "-vf", "scale=360:-2"))
    hidden = read_recording(ffmpeg("hidden.mp4", *source, "-filter_complex", HIDING[how])).motion
    report = dance(Reference(clear), hidden, mode="clock", filmed=True)[1]
    assert sum(fault.end - fault.start for fault in report.faults) < 0.8  # the tracker errs before it knows
    assert not any(fault.correction for fault in report.faults)
    assert report.score > 85
    assert {advice.about for advice in report.practise} == {None}
    assert re.search("keep the view clear|I lost sight of you", said(report))
