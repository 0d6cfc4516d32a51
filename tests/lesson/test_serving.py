"""A lesson through a real server's sockets."""

import pytest

from benchmarks.judging import changes
from tests.pupil import dance_pass, hand_in, take_lesson
from tests.rig import receive, send, until


@pytest.fixture
def server(start_server, coach, waltz):
    coach("references", "add", waltz)
    return start_server()


def move(socket, name, **fields):
    send(socket, type="lesson", reference="waltz", move=name, id=name, **fields)
    turn = receive(socket, "turn")
    assert turn["answers"] == name
    return turn


def to_the_drill(socket, **fields):
    return [move(socket, name, **fields) for name in ("resume", "skip", "skip", "skip")][-1]


def test_a_lap_steps_the_lesson_by_what_the_server_saw_and_it_goes_on_after_a_restart(server, start_server, teacher):
    with server.socket("capture", "Ana") as page:
        send(page, type="start", reference="waltz", mode="clock")
        slow = to_the_drill(page)
        not_danced = hand_in(page, slow)
        assert not_danced["answers"] == slow["pass_id"]
        assert not_danced["saying"]["key"] == "lesson.unjudged_again"
        now = dance_pass(page, teacher, not_danced, 0)
        full = hand_in(page, not_danced)
        send(page, type="lap", id=not_danced["pass_id"])  # told twice, it counts once
        assert move(page, "resume")["pass_id"] == full["pass_id"]
        assert full["step"]["speed"] == 1
        now = dance_pass(page, teacher, {"step": full["step"] | {"speed": 0.8}}, now)
        slowed = hand_in(page, full)
        assert slowed["learned"] == 0
        now = dance_pass(page, teacher, {"step": full["step"] | {"end": 2}}, now)
        cut_short = hand_in(page, slowed)
        assert cut_short["saying"]["args"]["problem"]["key"] == "problem.cut_short"
        dance_pass(page, teacher, cut_short, now)
        learned = hand_in(page, cut_short)
    assert learned["saying"]["key"] == "lesson.learned"
    server.stop()
    server = start_server()
    resumed = server.lesson("waltz", "Ana", "resume")
    assert resumed["step"] == learned["step"]
    assert resumed["learned"] == learned["learned"] > 0
    assert server.lesson("waltz", "Ana", "again")["learned"] == 0


def test_a_page_that_steers_a_bridge_gets_its_turns_on_its_own_socket(server, teacher):
    with server.socket("feedback", "Ana", full=True) as page, server.socket("capture", "Ana") as bridge:
        send(bridge, type="start", reference="waltz", mode="clock")
        drill = to_the_drill(page)
        end = dance_pass(bridge, changes.hanging(teacher, "left_arm"), drill, 0)
        until(lambda: receive(page, "view")["feedback"]["t"] > end - 0.2)
        turn = hand_in(page, drill)
    assert turn["good"] is False
    assert turn["correction"]["limb"] == "left_arm"


def test_a_sitting_does_not_count_an_earlier_visit(server, teacher):
    turns = iter(range(100))
    take_lesson(server, "waltz", "Ana", teacher, lambda turn: next(turns) == 25)  # about five minutes
    with server.socket("feedback", "Ana") as page:
        turn, passes = move(page, "resume", minutes=5, judging=False), 0
        while not turn["summary"]:
            turn = hand_in(page, turn)
            passes += 1
    assert passes > 15


def test_a_lesson_in_a_dance_that_is_not_there_is_refused_and_the_socket_goes_on(server):
    with server.socket("feedback", "Ana") as page:
        send(page, type="lesson", reference="polka", move="resume")
        assert "polka" in receive(page, "error")["message"]
        send(page, type="lesson", reference="waltz", move="fly")
        assert "move" in receive(page, "error")["message"]
        assert move(page, "resume")["step"]["stage"] == "watch"


def test_what_a_dancer_has_set_aside_holds_for_their_takes_and_nobody_elses(
    server, start_server, coach, teacher, tmp_path
):
    take = changes.seated(changes.hanging(teacher[:240], "left_arm"))
    ability = {"seated": True, "aside": ["left_arm"]}
    server.json("/api/ability?dancer=Ana", ability, "PUT")
    assert server.request("/api/ability?dancer=Ana", ability | {"aside": ["left_arm", "right_arm"]}, "PUT")[0] == 400
    server.json("/api/ability?dancer=Bo", {"seated": False}, "PUT")
    own, others = (server.dance(name, take, reference="waltz", mode="clock")[1] for name in ("Ana", "Bo"))
    assert own["good"] is True
    assert own["aside"] == ["left_arm", "left_leg", "right_leg"]
    assert others["good"] is False
    until(lambda: all(one["report"] for one in server.json("/api/takes")))
    ana, bo = (pupil["phrases"][0] for pupil in server.json("/api/references/waltz/class")["pupils"])
    assert (ana["good"], bo["good"]) == (True, False)
    assert ana["seated"]
    assert server.json("/api/progress?dancer=Ana")["series"][0]["kind"]["seated"]
    coach("export", "--all", "-o", tmp_path / "all.coach")
    coach("import", tmp_path / "all.coach", "--data", tmp_path / "new")
    assert start_server(data=tmp_path / "new").json("/api/ability?dancer=Ana") == ability
