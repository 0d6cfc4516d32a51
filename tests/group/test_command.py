"""`coach group`, on films of real people."""

import numpy as np
import pytest

from benchmarks.groups.labels import read_labels, usual
from coach.formats.video_import import VideoImport
from coach.media.files import opened
from coach.media.sound import read_sound
from coach.video import cache
from coach.video.decoding import Video
from coach.video.panes import PEN
from tests.conftest import stored
from tests.crews import Copy, changing_places, changing_rows, film_of, walking


def test_everyone_is_judged_against_the_middle_and_nothing_is_kept(coach, crew_film, data):
    found = coach("group", crew_film, "--json")
    dancers = found["dancers"]
    assert [dancer["x"] for dancer in dancers] == pytest.approx([1 / 6, 1 / 2, 5 / 6], abs=0.05)
    assert min(dancer["seen"] for dancer in dancers) > 0.9
    assert [dancer["lag"] for dancer in dancers] == pytest.approx([0, 0, 1 / 6], abs=0.05)
    assert dancers[0]["score"] > dancers[2]["score"] > dancers[1]["score"]
    assert 60 < found["together"] < 95
    assert found["moments"][0]["dancer"] == 1
    assert 3 < (found["moments"][0]["start"] + found["moments"][0]["end"]) / 2 < 6.5
    assert "Dancer 2: You do another move" in coach("group", crew_film)
    assert not data.exists()


def test_only_those_who_are_pointed_at_are_judged(coach, crew_film):
    clicks = "--person-at", "0.83,0.45,1", "--person-at", "0.17,0.45,1"
    dancers = coach("group", crew_film, *clicks, "--json")["dancers"]
    assert [dancer["x"] for dancer in dancers] == pytest.approx([1 / 6, 5 / 6], abs=0.05)
    assert [dancer["lag"] for dancer in dancers] == pytest.approx([-1 / 12, 1 / 12], abs=0.03)


def test_against_a_dance_in_the_library_each_gets_a_take_once(coach, crew_film, real):
    coach("references", "add", real / "videos/stage_1.mov", "--model", "full")
    for _ in range(2):
        found = coach("group", crew_film, "--reference", "stage_1", "--json")
    takes = sorted(coach("takes", "--json"), key=lambda take: take["dancer"])
    assert [take["dancer"] for take in takes] == ["crew, dancer 1", "crew, dancer 2", "crew, dancer 3"]
    assert [take["score"] for take in takes] == pytest.approx([one["score"] for one in found["dancers"]], abs=0.2)
    assert takes[0]["score"] > 95
    assert found["moments"][0]["dancer"] == 1
    report = coach("score", takes[2]["id"], "--json")
    assert report["music_offset"] == pytest.approx(1.5, abs=0.05)
    assert report["quality"]["lag"] == pytest.approx(1 / 6, abs=0.05)


def test_the_marked_film_marks_whoever_is_off_and_has_the_sound(coach, crew_film, tmp_path):
    coach("group", crew_film, "-o", marked := tmp_path / "marked.mp4")
    pen = np.array([int(PEN[at : at + 2], 16) for at in (1, 3, 5)])

    def marked_thirds(t):
        image = np.asarray(Video(marked).picture_at(t).image.convert("RGB"), int)
        return [bool((abs(third - pen).sum(axis=2) < 60).sum() > 600) for third in np.array_split(image, 3, axis=1)]

    assert marked_thirds(5)[:2] == [False, True]
    assert marked_thirds(9.5)[:2] == [False, False]
    assert Video(marked).duration > 15
    assert abs(read_sound(marked, 8000)).max() > 0.1
    with opened(marked) as container:
        assert len(container.streams) == 2


def test_mistakes_are_named(coach, crew_film, solo, waltz, tmp_path, data):
    assert "only one dancer" in coach("group", solo, status=1)
    assert "no such file" in coach("group", tmp_path / "gone.mp4", status=1)
    assert "in a video" in coach("group", waltz, status=2)
    assert "must end in .mp4" in coach("group", crew_film, "-o", tmp_path / "a.gif", status=2)
    assert "the film itself" in coach("group", crew_film, "-o", crew_film, "--force", status=2)
    assert "in the library" in coach("group", crew_film, "--reference", waltz, "--keep", status=2)
    assert "can't make out anyone at 0.33,0.02" in coach("group", solo, "--person-at", "0.33,0.02,9", status=1)
    assert stored(data) == []


def test_three_who_are_dressed_alike_cross_and_are_not_swapped(real, tmp_path):
    copies = [Copy(moved=walking(places, 1.5, 4), size=size) for places, size in ((2, 1), (0, 0.85), (-2, 0.72))]
    film = film_of(real / "videos/stage_1.mov", tmp_path / "crossing.mp4", copies, 8)
    tracks = VideoImport(film, tmp_path, lambda *_: None).everyone(())
    paths = sorted((track.regions[track.seen, 0][[0, -1]] // 226).tolist() for track in tracks)
    assert paths == [[0, 2], [1, 1], [2, 0]]


@pytest.mark.parametrize(
    ("copies", "paths"),
    [
        pytest.param(changing_places(3.5, 2.8, (0.9, 1), 0.16), [[0, 1], [1, 0]], id="the one in front stays in front"),
        pytest.param(changing_rows(3.2, 2.7, (1, 0.78), 0.15), [[0, 0], [1, 1]], id="rows change, and nobody crosses"),
    ],
)
def test_two_who_are_dressed_alike_meet_and_are_not_swapped(real, tmp_path, copies, paths):
    film = film_of(real / "videos/stage_1.mov", tmp_path / "meeting.mp4", copies, 9)
    tracks = VideoImport(film, tmp_path, lambda *_: None).everyone(())
    assert sorted((track.regions[track.seen, 0][[0, -1]] // 226).tolist() for track in tracks) == paths


@pytest.mark.slow
def test_a_real_class_is_followed_to_its_back_row_and_standing_upright_does_not_win(coach, real):
    path, labels = real / "groups/class_short.mp4", read_labels()["class_short.mp4"]
    dancers = coach("group", path, "--json")["dancers"]
    tracks = VideoImport(path, cache.default_folder(), lambda *_: None).everyone(())
    found = [labels.people_in(track, 720) for track in sorted(tracks, key=lambda one: np.nanmean(one.regions[:, 0]))]
    names = [usual(own) for own in found]
    assert len(set(names)) == len(names)
    assert {label.name for label in labels.people if label.is_mostly_in_view} <= set(names)
    assert sum(own.count(usual(own)) for own in found) >= 0.97 * sum(map(len, found))
    red, teacher = (dancers[names.index(name)] for name in ("red", "teacher"))
    assert red["score"] < teacher["score"]
    assert "bigger" in red["tips"][0]["text"]


@pytest.mark.slow
def test_seven_in_white_are_followed_and_the_back_row_is_not_off_while_they_all_hold_a_pose(coach, real, ffmpeg):
    dancers = coach("group", ffmpeg("white.mp4", "-t", 16, "-i", real / "groups/all_in_white.mp4"), "--json")["dancers"]
    assert [dancer["x"] for dancer in dancers] == pytest.approx([0.17, 0.3, 0.41, 0.53, 0.62, 0.75, 0.86], abs=0.02)
    assert [span for dancer in dancers for span in dancer["off"] if span[0] < 10 and span[1] > 8.5] == []
    leader = dancers[3]
    assert sum(dancer["lag"] > leader["lag"] for dancer in dancers) >= 4  # he leads this first rise and fall
