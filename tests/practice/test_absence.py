"""A teacher or a dancer who is not in view."""

import msgspec
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coach import CoachError, Motion, Practice, Reference, Report
from coach.messages import Clock, encode
from coach.practice.whole_take import run_take
from coach_replay.demo import mistakes
from tests.bodies import changed, dance
from tests.conftest import save

FRAMES = 300
GAPS = st.lists(
    st.tuples(st.integers(0, FRAMES), st.integers(1, 200), st.just(range(15)) | st.lists(st.integers(0, 14))),
    max_size=3,
)


def without(motion, gaps):
    def hide(joints):
        for first, length, hidden in gaps:
            joints[first : first + length, list(hidden)] = np.nan

    return changed(motion, hide)


def gone(motion, first, last=10_000):
    return without(motion, [(first, last - first, range(15))])


@given(
    GAPS,
    GAPS,
    st.floats(-5, 25),
    st.sampled_from([0, 0.5, 1, 1, -1]),
    st.sampled_from(["free", "clock"]),
    st.sampled_from(["mocap", "camera"]),
)
def test_any_reference_with_gaps_against_any_take_gives_a_report(
    teacher, student, its_gaps, own_gaps, start, tempo, mode, sensor
):
    try:
        reference = Reference(without(Motion(teacher.times, teacher.joints, sensor)[:FRAMES], its_gaps))
    except CoachError as error:
        assert "a reference needs" in str(error)
        return
    take = without(mistakes.retimed(student, start + tempo * np.arange(FRAMES + 60) / 30), own_gaps)
    practice = Practice(reference, mode=mode, sensor=sensor)
    for report in (run_take(practice, take)[1], practice.lap()):
        assert msgspec.json.decode(encode(report), type=Report) == report
        assert 0 <= report.score <= 100
        assert 0 <= report.coverage <= 1


def test_a_title_card_asks_nothing_of_the_dancer(teacher, student):
    report = dance(Reference(gone(teacher, 0, 240)), student, mode="clock")[1]
    assert (report.score > 90, report.coverage > 0.95, report.practise) == (True, True, [])
    assert report.phrases[0].end > 8


@pytest.mark.parametrize(("first", "last"), [(120, 961), (0, 840)])
def test_music_that_plays_with_nobody_in_view_earns_nothing(reference, student, first, last):
    report = dance(reference, gone(student, first, last), mode="clock")[1]
    assert (report.score < 16, report.shape > 85, report.coverage < 0.16) == (True, True, True)
    assert report.unseen_seconds == pytest.approx(28, abs=0.3)
    assert report.practise[0].text.startswith("I couldn't see you for 28 s")


def test_frames_that_stop_count_as_out_of_view_while_the_clock_goes_on(reference, student, waltz, coach, tmp_path):
    returning = student[(student.times < 4) | (student.times > 28)]
    assert dance(reference, returning, mode="clock")[1].unseen_seconds == pytest.approx(24, abs=0.3)
    readings = [Clock(t, t) for t in np.arange(4, 32.1, 0.25).tolist()]
    coach("convert", save(tmp_path / "a.jsonl", student[:120], clock={120: readings}), tmp_path / "a.dance")
    assert coach("score", waltz, tmp_path / "a.dance", "--clock", "--json")["score"] < 16


def test_leaving_costs_nothing_without_music_or_while_it_is_stopped(reference, student):
    take = gone(student, 120)
    assert dance(reference, take)[1].score > 90
    events = [*take[:120], Clock(4, 4, 0), *take[120:]]
    assert run_take(Practice(reference, mode="clock"), events)[1].score > 90


def test_an_absence_is_charged_to_its_own_pass_of_a_loop(reference, student):
    practice = Practice(reference, mode="clock")
    run_take(practice, [*student[:120], Clock(4, 0), Clock(8, 4, 0)])
    away = practice.lap()
    run_take(practice, [Clock(9, 0), *Motion(student.times + 9, student.joints)[:120]])
    back = practice.lap()
    assert (round(away.unseen_seconds), back.unseen_seconds, away.score < 60, back.score > 90) == (4, 0, True, True)


def test_every_summary_says_how_much_was_danced(coach, server, waltz, student, tmp_path):
    path = save(tmp_path / "a.jsonl", student[:240])
    share = f"{coach('score', waltz, path, '--json')['coverage']:.0%}"
    assert 20 <= int(share[:-1]) <= 26
    assert f"{share} of the dance" in coach("score", waltz, path)
    assert f"{share} of the dance" in coach(
        "replay", path, "--url", server.ws, "--reference", "waltz", "--speed", "inf"
    )
    server.json("/api/takes")
    assert share in coach("takes", "--data", server.data, "--dancer", "a")


def test_a_short_stall_costs_nothing_but_stalls_cannot_stand_in_for_dancing(reference, student):
    once = student[(student.times < 9) | (student.times > 11)]
    report = dance(reference, once, mode="clock")[1]
    assert (report.score > 90, report.faults, report.coverage < 0.95) == (True, [], True)
    assert dance(reference, student[student.times % 4 < 2], mode="clock")[1].score < 55
