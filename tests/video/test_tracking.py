"""Tracking real people. Clips are kept short, since each frame takes the model's time."""

import json
import subprocess

import numpy as np
import pytest

from coach import read_motion
from coach.api.reading import Click
from coach.media.sound import read_sound
from coach.music.lining_up import line_up
from coach.video.blazepose import Landmarker
from coach.video.decoding import Video
from coach.video.looks import SHOULDERS
from coach.video.tracking import Tracker
from tests.conftest import require
from tests.videos import tag_rotation


def across(tracker, track):
    return track.picture[:, SHOULDERS, 0].mean(axis=1) / tracker.size[0]


def test_a_video_is_tracked_as_mediapipe_itself_tracks_it_and_only_once(real, ffmpeg, coach, tmp_path, monkeypatch):
    sideways = ffmpeg("a.mp4", "-i", real / "videos/stage_1.mov", "-t", 2, "-vf", "transpose=1,scale=640:-2")
    clip = tag_rotation(sideways, 90)
    assert "could not write" in coach("convert", clip, clip / "out.jsonl", status=1)
    monkeypatch.delattr(Landmarker, "run")
    coach("convert", clip, tmp_path / "out.jsonl")
    start, first = map(json.loads, (tmp_path / "out.jsonl").read_text().splitlines()[:2])
    assert (start["layout"], start["aspect"], first["t"]) == ("mediapipe", 0.5625, 0)
    assert (len(first["points"]), len(first["picture"])) == (33, 33)
    ours, theirs = read_motion(tmp_path / "out.jsonl"), read_motion(real / "people/stage_1.jsonl")[:48]
    assert np.median(np.linalg.norm(ours.picture - theirs.picture, axis=2)) < 0.015
    assert np.median(np.linalg.norm(ours.points - theirs.points, axis=2)) < 0.06


def test_the_dancer_in_white_is_kept_through_a_crossing(real, tmp_path):
    tracker = Tracker(real / "videos/crossing.mp4", tmp_path)
    track = tracker.track((Click(0.4, 0.55, 3.8),), (3.7, 5.4))
    assert track.seen.mean() > 0.8
    assert np.nanmin(across(tracker, track)[-15:]) > 0.55  # the dancer in black is on the left by now


def test_someone_else_after_a_cut_is_a_gap_and_the_dancer_is_found_again(real, ffmpeg, coach, tmp_path):
    part = "trim={}:{},setpts=PTS-STARTPTS,fps=12,scale=360:640,setsar=1"
    graph = f"[0]{part.format(1, 2)}[a];[1]{part.format(5, 6.5)}[b];[0]{part.format(6, 7.5)}[c];[a][b][c]concat=3"
    videos = real / "videos"
    clip = ffmpeg("cuts.mp4", "-i", videos / "stage_1.mov", "-i", videos / "cover_3.mp4", "-lavfi", graph, "-an")
    said = coach("convert", clip, tmp_path / "out.jsonl", "--person-at", "0.5,0.4,0.5")
    motion = read_motion(tmp_path / "out.jsonl")
    seen, stranger = np.isfinite(motion.points[:, 0, 0]), (motion.times > 0.99) & (motion.times < 2.45)
    assert not seen[stranger].any()
    assert seen[~stranger].all()  # even in the last part's bow, when her hair covers her chest
    assert "not found from 1.0 to 2.4 s" in said


def test_of_two_people_dressed_alike_the_chosen_one_is_kept(real, ffmpeg, tmp_path):
    graph = "trim=1:3.5,setpts=PTS-STARTPTS,fps=12,scale=360:640,split[a][b];[a][b]hstack"
    tracker = Tracker(ffmpeg("twins.mp4", "-i", real / "videos/stage_1.mov", "-lavfi", graph, "-an"), tmp_path)
    track = tracker.track((Click(0.72, 0.4, 1.2),))
    assert (track.seen.mean() > 0.9, np.nanmin(across(tracker, track)) > 0.5) == (True, True)


def test_a_click_on_a_film_that_fades_in_from_black_finds_the_person_there(real, ffmpeg, tmp_path):
    part = "trim=1:4,setpts=PTS-STARTPTS,fps=12,scale=360:640,setsar=1"
    graph = f"[0]{part}[a];[1]{part}[b];[a][b]hstack,fade=in:d=1"
    videos = real / "videos"
    clip = ffmpeg("fade.mp4", "-i", videos / "stage_1.mov", "-i", videos / "cover_3.mp4", "-lavfi", graph, "-an")
    tracker = Tracker(clip, tmp_path)
    track = tracker.track((Click(0.25, 0.45, 0),))
    assert track.seen[track.times > 1].mean() > 0.9
    assert np.nanmax(across(tracker, track)) < 0.5


def test_a_click_on_nobody_and_a_bad_click_are_refused(real, coach, tmp_path):
    arguments = ["convert", real / "videos/stage_2.mov", tmp_path / "a.jsonl", "--to", 1, "--person-at"]
    assert "can't make out anyone" in coach(*arguments, "0.98,0.02,0.5", status=1)
    assert "X,Y,T" in coach(*arguments, "300,200", status=2)


@pytest.mark.parametrize(
    ("first", "second", "offsets"),
    [
        ("stage_1.mov", "stage_2.mov", [4.55]),
        ("cover_1.mp4", "cover_3.mp4", [0.14]),
        ("stage_1.mov", "cover_3.mp4", []),
    ],
)
def test_real_films_are_lined_up_by_their_sound(real, first, second, offsets):
    found = line_up(*(read_sound(real / "videos" / name) for name in (first, second)))
    assert [offset for offset, _ in found] == pytest.approx(offsets, abs=0.04)


@pytest.mark.installed
def test_a_film_is_judged_by_the_music_or_else_at_its_own_pace(real, ffmpeg, coach):
    small = ["-vf", "fps=12,scale=360:640"]
    teacher = ffmpeg("teacher.mp4", "-ss", 4, "-t", 7, "-i", real / "videos/stage_1.mov", *small)
    mine = ffmpeg("mine.mp4", "-t", 6, "-i", real / "videos/stage_2.mov", *small)
    report = coach("score", teacher, mine, "--clock", "--json", "--model", "full")
    assert (report["music_offset"], report["score"] > 70) == (pytest.approx(0.55, abs=0.04), True)
    assert report["timing"] > 70
    silent = ffmpeg("silent.mp4", "-i", mine, "-t", 2, "-an")
    assert "own pace" in coach("score", teacher, silent, "--clock", "--model", "full")
    assert len(Video(mine).times) == len(report["frames"])


SAVED_AS = {
    "on its side": ["-vf", "transpose=1"],
    "upside down": ["-vf", "hflip,vflip"],
    "in opposite phase": ["-af", "pan=stereo|c0=c0|c1=-1*c0"],
    "with the music second": ["-f", "lavfi", "-i", "anoisesrc=d=4:a=0.05", "-map", "0:v", "-map", "1", "-map", "0:a"],
}


@pytest.fixture(scope="module")
def teachers_video(real, tmp_path_factory):
    path = tmp_path_factory.mktemp("teacher") / "teacher.mp4"
    small = ["-ss", "3", "-t", "7", "-i", real / "videos/stage_1.mov", "-vf", "fps=10,scale=360:640"]
    subprocess.run([require("ffmpeg"), "-v", "error", *small, path], check=True)
    return path


def assert_is_the_teachers_own(report):
    assert report["music_offset"] == pytest.approx(1, abs=0.05)
    assert report["faults"] == []
    assert report["score"] > 93
    assert report["coverage"] > 0.6


@pytest.mark.parametrize("way", SAVED_AS)
def test_a_piece_of_the_teachers_video_lines_up_and_has_no_fault_however_it_is_saved(
    teachers_video, ffmpeg, coach, way
):
    piece = ffmpeg("piece.mkv", "-ss", 1, "-t", 5.5, "-i", teachers_video, *SAVED_AS[way])
    assert_is_the_teachers_own(coach("score", teachers_video, piece, "--clock", "--json", "--model", "full"))


def test_a_piece_whose_window_is_resized_midway_is_the_teachers_own(coach, ffmpeg, teachers_video, tmp_path):
    plain = ("-an", "-bf", 0)
    smaller = ("-vf", "scale=270:480,pad=640:480:185", "-output_ts_offset", 3)
    before = ffmpeg("a.ts", "-ss", 1, "-t", 3, "-i", teachers_video, *plain)
    after = ffmpeg("b.ts", "-ss", 4, "-t", 2.5, "-i", teachers_video, *plain, *smaller)
    (joined := tmp_path / "joined.ts").write_bytes(before.read_bytes() + after.read_bytes())
    piece = ffmpeg("piece.mkv", "-i", joined, "-ss", 1, "-i", teachers_video, "-map", 0, "-map", "1:a", "-c:v", "copy")
    assert_is_the_teachers_own(coach("score", teachers_video, piece, "--clock", "--json", "--model", "full"))
