"""The videos that coach draws, read back picture by picture."""

import json
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from PIL import ImageColor

from coach.api.marking import Comment, Marking
from coach.lesson.practice_passes import practice_passes
from coach.library.exports import of_practice, of_take
from coach.library.marking import mark
from coach.media.sound import read_sound
from coach.messages import Phrase
from coach.motion.body import JOINT
from coach.motion.flat import flat_places
from coach.video import layout, panes
from coach.video.decoding import Video
from coach.video.encoding import plays_everywhere
from coach_replay.demo import mistakes
from tests.conftest import require
from tests.libraries import add, edit, record_take, write_words
from tests.library.test_leaks import TAGS, add_filmed, tags_of

PHRASES = [{"name": "A", "start": 0, "end": 6}, {"name": "Chorus", "start": 6, "end": 10}]


@pytest.fixture
def filmed(studio_library, teacher, ffmpeg):
    """Adds a dance from 4 s to 8 s of a video whose left half is red. Its grey half and its pitch tell the time."""

    def add_it(size):
        picture = f"color=s={size}:r=10:d=10,geq=lum='20+20*T':cb=128:cr='if(lt(X,W/2),200,128)'"
        sound = "aevalsrc='0.5*sin(2*PI*(200*t+25*t*t))':d=10"
        video = ffmpeg("a.mp4", "-f", "lavfi", "-i", picture, "-f", "lavfi", "-i", sound, "-pix_fmt", "yuv420p", *TAGS)
        add_filmed(studio_library, teacher[:300], video)
        edit(studio_library, "waltz", phrases=PHRASES, beat={"bpm": 240, "first": 4}, trim=(4, 8))
        return studio_library

    return add_it


@pytest.fixture
def lettering(monkeypatch):
    """Every line that is drawn."""
    drawn = []
    lettered = layout.lettered
    layout.card.cache_clear()
    monkeypatch.setattr(layout, "lettered", lambda text, *rest: drawn.append(text) or lettered(text, *rest))
    return drawn


def picture_at(path, t):
    return np.asarray(Video(path).picture_at(t).image.convert("RGB")).astype(int)


def sound_at(sound, t):
    return sound[round((t - 0.08) * 16000) : round((t + 0.08) * 16000)]


def time_heard(sound, t):
    part = sound_at(sound, t)
    return (abs(np.fft.rfft(part * np.hanning(len(part)), 160_000)).argmax() / 10 - 200) / 50


def chapters_of(path):
    command = [require("ffprobe"), "-v", "error", "-show_chapters", "-of", "json", path]
    chapters = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["chapters"]
    return {one["tags"]["title"]: float(one["start_time"]) for one in chapters}


def where(picture, colour):
    """The x and y of each pixel of that colour."""
    return np.argwhere(abs(picture - ImageColor.getrgb(colour)).sum(axis=2) < 45)[:, ::-1]


@pytest.mark.installed
def test_a_practice_video_plays_each_phrase_slowly_and_at_speed_in_time_and_in_tune(filmed, coach, tmp_path, lettering):
    write_words(filmed("90x160"), "waltz", 5.0, "Paint the wall")
    coach("convert", "waltz", out := tmp_path / "out.mp4", "--practice")
    assert plays_everywhere(out)
    assert "48.8584" not in tags_of(out)
    chapters = chapters_of(out)
    passes = {
        "Phrase A, slowly": (4, 0.5),
        "Phrase A, at speed": (4, 1),
        "Chorus, slowly": (6, 0.5),
        "Chorus, at speed": (6, 1),
        "The whole dance": (4, 1),
    }
    assert list(chapters) == list(passes)
    sound = read_sound(out)
    for title, (start, speed) in passes.items():
        t = chapters[title] + (1 + 1.05) / speed  # four beats are counted in
        picture = picture_at(out, t)
        assert picture.shape[:2] == (1280, 720)
        mirrored_right_half = picture[600, 100]
        assert (mirrored_right_half.mean() * 219 / 255 + 16 - 20) / 20 == pytest.approx(start + 1.05, abs=0.15)
        assert time_heard(sound, t) == pytest.approx(start + 1.05, abs=0.05)
    assert {"Get ready", "Paint the wall", *"12345678"} <= set(lettering)


def test_one_of_a_wide_video_is_wide_and_need_not_be_mirrored(filmed, coach, tmp_path):
    edit(filmed("160x90"), "waltz", trim=(4, 5.6))
    coach("convert", "waltz", out := tmp_path / "out.mp4", "--practice", "--no-mirror")
    picture = picture_at(out, 1)
    assert picture.shape[:2] == (720, 1280)
    red, green, _ = picture[350, 400]
    assert red > green + 100


def test_one_with_no_video_or_music_has_a_figure_with_rings_and_clicks(studio_library, teacher, coach, tmp_path):
    add(studio_library, teacher[:75])
    coach("convert", "waltz", out := tmp_path / "out.mp4", "--practice")
    sound = read_sound(out)
    clicks = [abs(sound_at(sound, t)).max() > 0.1 for t in (0.3, 0.6, 0.9, 1.2, 1.8)]
    assert clicks == [False, True, False, True, False]
    counting, dancing = (picture_at(out, t)[100:-200] for t in (1, 3.5))
    assert len(where(counting, panes.RING)) == 0
    assert len(where(dancing, panes.RING)) > 200
    left, right = (where(counting, panes.SIDES[side])[:, 0].mean() for side in ("left", "right"))
    assert left < right


def test_what_cannot_be_a_practice_video_is_refused_by_name(studio_library, teacher, coach, tmp_path, monkeypatch):
    add(studio_library, teacher)
    out = tmp_path / "out.mp4"
    assert "has no dance 'tango'" in coach("convert", "tango", out, "--practice", status=1)
    assert "must end in .mp4" in coach("convert", "waltz", tmp_path / "a.csv", "--practice", status=2)
    monkeypatch.setattr(of_practice, "LONGEST", 60)
    assert "Trim the dance" in coach("convert", "waltz", out, "--practice", status=1)
    assert not list(tmp_path.glob("*.mp4")) + list(tmp_path.glob(".*.part"))


def test_a_repeat_is_taught_once_and_talking_is_leapt_over():
    parts = [Phrase("A", 0, 4), Phrase("B", 4, 8), Phrase("A", 20, 24)]
    passes = {one.title.text: one.stretches for one in practice_passes(parts)}
    assert [title for title in passes if "slowly" in title] == ["Phrase A, slowly", "Phrase B, slowly"]
    assert passes["Joined up: B to A"] == [(4, 8), (20, 24)]
    assert passes["The whole dance"] == [(0, 8), (20, 24)]


def test_a_takes_export_is_upright_fits_a_long_name_and_has_a_clean_form(filmed, student, coach, tmp_path, lettering):
    take = record_take(filmed("90x160"), "waltz", "Wolfeschlegelsteinhausen" * 5, student[120:240])
    coach("convert", take, tmp_path / "full.mp4")
    picture = picture_at(tmp_path / "full.mp4", 2)
    height, width, _ = picture.shape
    assert height > width
    assert (picture.max(axis=2) < 30).mean() < 0.25
    assert any(line.startswith("Wolfeschl") and "…: " in line and line.endswith("of 100") for line in lettering)
    lettering.clear()
    layout.card.cache_clear()
    coach("convert", take, tmp_path / "clean.mp4", "--clean")
    assert lettering == []
    assert Video(tmp_path / "clean.mp4").duration == pytest.approx(4, abs=0.1)


def test_a_take_that_was_not_judged_has_no_score_and_no_praise(filmed, student, coach, tmp_path, lettering):
    unseen = replace(student[120:240], joints=student.joints[120:240].copy())
    unseen.joints[10:] = np.nan
    library = filmed("90x160")
    take = record_take(library, "waltz", "Ana", unseen)
    assert not library.takes.read(take).report.judged
    coach("convert", take, tmp_path / "out.mp4", "--to", 0.5)
    assert "Ana: not judged" in lettering
    assert not [line for line in lettering if "of 100" in line or "Well danced" in line]


def test_a_marked_take_stops_at_each_comment_with_its_drawing_and_ends_on_the_teachers_word(
    filmed, student, coach, tmp_path, lettering
):
    library = filmed("90x160")
    danced = mistakes.limb_astray(student, (4.3, 7.7), "left_arm", np.radians([0, 0, -70]))[120:240]
    take = record_take(library, "waltz", "Ana", danced)
    advice = library.takes.read(take).report.practise
    assert advice
    wrist, elbow = flat_places(danced)[60, [JOINT["left_wrist"], JOINT["left_elbow"]]].tolist()
    comment = Comment(2.0, "Higher here", ((tuple(wrist), tuple(elbow)),))
    mark(library, take, Marking(comments=(comment,), struck=tuple(one.text for one in advice), closing="Nearly there"))
    coach("convert", take, out := tmp_path / "out.mp4")

    stop = of_take.SHORTEST_STOP
    assert Video(out).duration == pytest.approx(4 + stop + of_take.LAST_CARD, abs=0.1)
    before, during, after = (picture_at(out, t)[:, 480:] for t in (1.95, 3, 2.05 + stop))
    assert len(where(before, panes.PEN)) == len(where(after, panes.PEN)) == 0
    drawn = where(during, panes.PEN)
    assert len(drawn) > 200
    left_side = where(after, panes.SIDES["left"])
    assert np.linalg.norm(left_side - drawn.mean(axis=0), axis=1).min() < 15
    sound = read_sound(out)
    assert abs(sound_at(sound, 4)).max() < 0.01
    assert time_heard(sound, 3 + stop) == pytest.approx(7, abs=0.05)
    assert "Higher here" in lettering
    assert "Nearly there" in lettering
    assert not [line for line in lettering if "arm" in line]


@pytest.mark.parametrize("text", ["W" * 600, "a few words " * 50, "花" * 600, "one\n" * 30])
def test_any_comment_fits_its_card(text):
    ink = np.asarray(layout.card(of_take.WIDE.pane, (layout.Paragraph(text),))).max(axis=2) > 100
    assert ink.any()
    assert not ink[:, -8:].any()
    assert not ink[-1].any()
