"""A real teacher's own video, spoiled as films are, and judged against itself."""

import subprocess

import pytest

from coach.formats.video_import import VideoImport
from tests.conftest import require


@pytest.fixture(scope="module")
def original(real, tmp_path_factory):
    path = tmp_path_factory.mktemp("teacher") / "teacher.mp4"
    small = ["-ss", "4", "-t", "8", "-i", real / "videos/cover_1.mp4", "-vf", "fps=12,scale=270:480"]
    subprocess.run([require("ffmpeg"), "-v", "error", *small, path], check=True)
    return path


@pytest.fixture
def judged(original, ffmpeg, coach):
    def judge(graph, *flags):
        film = ffmpeg("film.mp4", "-y", "-i", original, "-lavfi", graph, "-r", 12)
        return coach("score", original, film, "--model", "full", *flags)

    return judge


def spliced(*spans):
    parts = [
        f"[0:v]trim={a}:{b},setpts=PTS-STARTPTS[v{a}];[0:a]atrim={a}:{b},asetpts=PTS-STARTPTS[a{a}];" for a, b in spans
    ]
    return "".join(parts) + "".join(f"[v{a}][a{a}]" for a, _ in spans) + f"concat={len(spans)}:1:1"


def test_a_cut_is_lined_up_and_what_it_left_out_is_not_called_good(judged):
    report = judged(spliced((0, 3), (4, 8)), "--json")
    assert [piece["offset"] for piece in report["music_pieces"]] == pytest.approx([0, 1], abs=0.05)
    assert report["music_offset"] == pytest.approx(1, abs=0.05)
    assert report["score"] > 93
    assert report["faults"] == []
    assert report["good"] is None
    assert report["problem"] == "Some of it was left out"


def test_a_dancer_who_is_cut_while_the_music_goes_on_is_not_forgiven(judged):
    report = judged("[0:v]select='not(between(t,3,4))',setpts=N/12/TB", "--json")
    assert len(report["music_pieces"]) == 1
    assert report["faults"]


def test_coloured_light_does_not_lose_the_dancer(judged):
    green = "colorchannelmixer=rr=0.3:bb=0.3:enable='lt(t,3)'"
    red = "colorchannelmixer=gg=0.3:bb=0.35:enable='between(t,5,6.5)'"
    report = judged(f"[0:v]{green},{red}", "--json")
    assert report["lost_seconds"] + report["unseen_seconds"] == 0
    assert report["score"] > 90


def test_a_larger_poster_is_neither_tracked_nor_asked_about(judged, tmp_path):
    poster = "[b]trim=2:2.1,hflip,pad=560:480:40:0:gray,loop=-1:1,setpts=N/12/TB[poster]"
    report = judged(
        f"[0:v]split[a][b];[a]scale=200:-2[small];{poster};[poster][small]overlay=350:H-h:shortest=1", "--json"
    )
    assert report["score"] > 90
    assert VideoImport(tmp_path / "film.mp4", tmp_path, lambda *_: None).people() == []


def test_a_solo_in_which_the_model_sees_a_body_in_a_corner_asks_nothing(real, tmp_path):
    assert VideoImport(next(real.glob("releases/**/*.mp4")), tmp_path, lambda *_: None).people() == []


HIDDEN = "[0:v]drawbox=c=black:t=fill:enable='between(t,3,5.5)'"


@pytest.mark.parametrize("flags", [(), ("--free",)])
def test_time_in_which_the_dancer_was_lost_costs_nothing_and_is_owned_up_to(judged, flags):
    report = judged(HIDDEN, "--json", *flags)
    assert report["score"] > 93
    assert report["lost_seconds"] == pytest.approx(2.5, abs=0.3)
    assert report["practise"][-1]["saying"]["key"] == "advice.lost"
    assert "with 3 s not seen" in judged(HIDDEN, *flags)


@pytest.mark.parametrize("slide", ["max(t-4.5,0)*250", "min(t-3.5,0)*250"])
def test_leaving_or_coming_by_the_edge_earns_nothing(judged, slide):
    report = judged(f"[0:v]split[a][b];[a]drawbox=c=gray:t=fill[wall];[wall][b]overlay=x='{slide}'", "--json")
    assert report["unseen_seconds"] > 2
    assert report["lost_seconds"] == 0
    assert report["score"] < 75
