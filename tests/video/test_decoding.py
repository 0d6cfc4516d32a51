"""Videos as phones and the web make them. These are test patterns, with nobody in them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coach import CoachError, read_motion
from coach.library.filmed import playable
from coach.music.sound import read_sound
from coach.video.decoding import Video
from coach.video.encoding import plays_everywhere
from tests.videos import tag_rotation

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
    "web.webm": (["-c:v", "libvpx"], True),
}


def bright_corner(image):
    return int(np.asarray(image.convert("L").resize((2, 2))).argmax())


@pytest.mark.parametrize("name", KINDS)
def test_every_kind_is_read_at_its_own_times_and_can_be_played(ffmpeg, tmp_path, name):
    path = ffmpeg(name, *PATTERN, *TONE, "-g", 20, *KINDS[name][0])
    assert plays_everywhere(path) == KINDS[name][1]
    played = playable(path, tmp_path / "converted.mp4")
    assert plays_everywhere(played)
    for video in map(Video, {path, played}):
        whole = [picture.t for picture in video.pictures(0, 9)]
        parts = [picture.t for span in ((0, 0.9), (0.9, 1.4), (1.4, 9)) for picture in video.pictures(*span)]
        assert parts == whole
        assert (whole[0] < 0.06, 1.85 < whole[-1] < 2.06, np.diff(whole).min() > 0.025) == (True,) * 3
        image = video.picture_at(1).image
        assert (bright_corner(image), image.width / image.height) == (0, pytest.approx(16 / 9, abs=0.04))
        assert np.argmax(abs(read_sound(video.path)) > 0.05) / 16000 == pytest.approx(1, abs=0.04)


@pytest.mark.parametrize(("degrees", "corner"), [(90, 2), (180, 3), (270, 1)])
def test_a_rotation_tag_is_obeyed(ffmpeg, degrees, corner):
    turned = tag_rotation(ffmpeg("turned.mp4", *PATTERN), degrees)
    by_ffmpeg = Video(ffmpeg("upright.mp4", "-i", turned)).picture_at(0).image
    image = Video(turned).picture_at(0).image
    assert (bright_corner(image), bright_corner(by_ffmpeg), image.size) == (corner, corner, by_ffmpeg.size)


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
