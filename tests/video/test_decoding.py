"""Videos as phones and the web make them. These are test patterns, with nobody in them."""

import subprocess

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coach import CoachError, read_motion
from coach.library.playing import playable_video
from coach.media.sound import read_sound
from coach.video.decoding import Video
from coach.video.encoding import plays_everywhere
from tests.conftest import require
from tests.videos import tag_rotation

pytestmark = pytest.mark.installed

#: Two seconds, white in the top left quarter, with a tone from 1 s on.
PATTERN = ["-f", "lavfi", "-i", "color=black:160x90:60:d=2,drawbox=0:0:80:45:white:fill"]
TONE = ["-f", "lavfi", "-i", "sine=d=1,adelay=1000"]
KINDS = {
    "plain.mp4": ([], True),
    "hevc.mov": (["-c:v", "libx265", "-x265-params", "log-level=none", "-pix_fmt", "yuv420p10le"], False),
    "odd.mkv": (["-vf", "scale=161:91", "-pix_fmt", "yuv444p"], False),
    "uneven.mp4": (["-vf", "select='lt(t,1)+not(mod(n,7))'", "-fps_mode", "vfr"], True),
    "squeezed.avi": (["-vf", "scale=120:90,setsar=4/3", "-c:v", "mpeg4"], False),
    "broadcast.ts": ([], False),
    "trimmed.mp4": (["-output_ts_offset", 2], False),
    "web.webm": (["-c:v", "libvpx"], False),
}


def bright_corner(image):
    return int(np.asarray(image.convert("L").resize((2, 2))).argmax())


@pytest.mark.parametrize("name", KINDS)
def test_every_kind_is_read_at_its_own_times_and_can_be_played(ffmpeg, tmp_path, name):
    path = ffmpeg(name, *PATTERN, *TONE, "-g", 20, *KINDS[name][0])
    assert plays_everywhere(path) == KINDS[name][1]
    played = playable_video(Video(path), tmp_path / "converted.mp4")
    assert plays_everywhere(played)
    for video in map(Video, {path, played}):
        whole = [picture.t for picture in video.pictures(0, 9)]
        parts = [picture.t for span in ((0, 0.9), (0.9, 1.4), (1.4, 9)) for picture in video.pictures(*span)]
        assert parts == whole
        assert (whole[0] < 0.06, 1.85 < whole[-1] < 2.06, np.diff(whole).min() > 0.025) == (True,) * 3
        image = video.picture_at(1).image
        assert (bright_corner(image), image.width / image.height) == (0, pytest.approx(16 / 9, abs=0.04))
        assert np.argmax(abs(read_sound(video.path)) > 0.05) / 16000 == pytest.approx(1, abs=0.04)


#: Four seconds in which each frame's brightness tells its number.
COUNTING = ["-f", "lavfi", "-i", "color=black:160x96:25:d=4,geq=lum='20+2*N':cb=128:cr=128"]


def numbers(pictures):
    return [round((np.asarray(picture.image)[..., 1].mean() * 219 / 255 - 4) / 2) for picture in pictures]


@pytest.mark.parametrize("flipped", [False, True])
@pytest.mark.parametrize("degrees", [0, 90, 180, 270])
def test_each_of_the_eight_orientations_is_shown_as_ffmpeg_shows_it(ffmpeg, tmp_path, degrees, flipped):
    tagged = tag_rotation(ffmpeg("tagged.mp4", *PATTERN), degrees, flipped=flipped)
    by_ffmpeg = Video(ffmpeg("upright.mp4", "-i", tagged)).picture_at(0).image
    for video in Video(tagged), Video(playable_video(Video(tagged), tmp_path / "converted.mp4")):
        image = video.picture_at(0).image
        assert image.size == by_ffmpeg.size
        assert bright_corner(image) == bright_corner(by_ffmpeg)


@pytest.mark.parametrize("name", ["a.avi", "a.wmv", "a.mpg", "a.ts", "a.mkv", "a.flv"])
def test_frames_that_are_stored_out_of_order_all_come_and_in_order(ffmpeg, name):
    video = Video(ffmpeg(name, *COUNTING, "-c:v", "libx264", "-bf", 3, "-b_strategy", 0, "-g", 25, "-qp", 1))
    whole = list(video.pictures(0, 9))
    assert numbers(whole) == pytest.approx(range(100), abs=1)
    assert np.diff([picture.t for picture in whole]) == pytest.approx(0.04, abs=0.002)
    parts = [picture for span in ((0, 1.3), (1.3, 2.9), (2.9, 9)) for picture in video.pictures(*span)]
    assert numbers(parts) == numbers(whole)
    assert not video.damaged


@pytest.mark.parametrize("name", ["a.mkv", "a.avi", "a.mp4", "a.webm"])
def test_a_file_that_was_cut_off_is_known_to_be(ffmpeg, name):
    path = ffmpeg(name, "-f", "lavfi", "-i", "testsrc=d=6:s=160x96", "-g", 25, "-movflags", "+faststart")
    assert not Video(path).damaged
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert Video(path).damaged


def test_a_leap_in_the_timestamps_is_closed_in_picture_and_sound(ffmpeg):
    leap = "PTS+gte(T,2)*1500/TB"
    tone = ["-f", "lavfi", "-i", "sine=d=1,adelay=3000"]
    path = ffmpeg("a.mkv", *COUNTING, *tone, "-vf", f"setpts='{leap}'", "-af", f"asetpts='{leap}'", "-fps_mode", "vfr")
    video = Video(path)
    assert video.leaps == [pytest.approx((2, 1500), abs=0.1)]
    assert video.duration == pytest.approx(4, abs=0.1)
    assert np.argmax(abs(read_sound(path)) > 0.05) / 16000 == pytest.approx(3, abs=0.06)


def test_a_video_that_changes_its_size_keeps_its_shapes(ffmpeg, tmp_path):
    square = "color=black:{}:25:d={},drawbox=(iw-ih/2)/2:ih/4:ih/2:ih/2:white:fill"
    wide = ffmpeg("wide.ts", "-f", "lavfi", "-i", square.format("320x180", 3))
    narrow = ffmpeg("narrow.ts", "-f", "lavfi", "-i", square.format("120x120", 1), "-output_ts_offset", 3)
    (path := tmp_path / "screen.ts").write_bytes(wide.read_bytes() + narrow.read_bytes())
    pictures = list(Video(path).pictures(0, 9))
    assert len(pictures) >= 98
    for picture in pictures[0], pictures[-1]:
        box = picture.image.convert("L").point(lambda level: level > 128).getbbox()
        assert box == pytest.approx((115, 45, 205, 135), abs=2)


@pytest.mark.parametrize(
    ("size", "matrix", "tags"),
    [
        ("1280x720", "bt709", []),
        ("320x180", "bt601", []),
        ("320x180", "bt709", ["-colorspace", "bt709"]),
        ("1280x720", "bt601", ["-colorspace", "smpte170m"]),
        ("320x180", "bt709:out_range=full", ["-colorspace", "bt709", "-color_range", "pc"]),
    ],
)
def test_colours_are_those_of_a_player_before_and_after_converting(ffmpeg, tmp_path, size, matrix, tags):
    source = f"color=0x20c040:{size}:d=0.2,format=rgb24,scale=out_color_matrix={matrix},format=yuv420p"
    video = Video(ffmpeg("a.mkv", "-f", "lavfi", "-i", source, *tags))
    assert video.picture_at(0).image.getpixel((9, 9))[:3] == pytest.approx((0x20, 0xC0, 0x40), abs=5)
    converted = playable_video(video, tmp_path / "converted.mp4")
    pixel = ["-frames", "1", "-f", "rawvideo", "-pix_fmt", "rgb24", "-"]
    shown = subprocess.run([require("ffmpeg"), "-i", converted, *pixel], capture_output=True).stdout
    assert tuple(shown[:3]) == pytest.approx((0x20, 0xC0, 0x40), abs=7)


def test_a_title_that_is_not_utf8_does_no_harm(ffmpeg):
    path = ffmpeg("a.avi", *COUNTING, "-metadata", "title=cafe?")
    path.write_bytes(path.read_bytes().replace(b"cafe?", b"caf\xe9\xff"))
    assert len(Video(path).times) == 100


def test_what_cannot_be_tracked_is_refused_with_the_cause(ffmpeg, tmp_path):
    whole = ffmpeg("empty_room.mp4", *PATTERN)
    (tmp_path / "cut.mp4").write_bytes(whole.read_bytes()[:900])
    (tmp_path / "list.mp4").write_text("ffconcat version 1.0\nfile empty_room.mp4\n")
    causes = {
        whole: "couldn't find a dancer",
        tmp_path / "cut.mp4": "not copied to its end",
        tmp_path / "list.mp4": "not video or sound",
        ffmpeg("song.mp4", *TONE): "no picture",
        ffmpeg("song.mp3", *TONE): "sound with no motion",
    }
    for path, cause in causes.items():
        with pytest.raises(CoachError, match=f"{path.name}: .*{cause}"):
            read_motion(path)


def test_any_damage_gives_pictures_or_a_refusal(ffmpeg, tmp_path):
    files = [ffmpeg(name, *PATTERN, *TONE, "-g", 20).read_bytes() for name in ("a.mp4", "a.mkv")]

    @settings(max_examples=40)
    @given(st.sampled_from(files), st.integers(0, 20_000), st.binary(min_size=1, max_size=40), st.booleans())
    def check(data, at, noise, cut):
        at %= len(data)
        (path := tmp_path / "damaged.mp4").write_bytes(data[:at] + noise + (b"" if cut else data[at + len(noise) :]))
        try:
            read_sound(path)
            times = [picture.t for picture in Video(path).pictures(0, 1e9) if picture.image.width]
        except CoachError:
            return
        assert times == sorted(set(times))

    check()
