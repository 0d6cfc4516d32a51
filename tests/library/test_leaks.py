"""What leaves a library is only what was meant to, and what stays is only for its owner."""

import json
import stat
import subprocess
import sys
import zipfile
from dataclasses import replace

import msgspec
import numpy as np
import platformdirs
import pytest
from platformdirs.windows import Windows
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from coach.api.tutorials import Stretch
from coach.formats.capture import Recording
from coach.lesson.clips import clips_for
from coach.lesson.memory import parts_of
from coach.library.adding import Draft, draft_of
from coach.library.editing import with_found_stretches
from coach.library.folder import default_folder
from coach.library.library import Library
from coach.library.media import describe_media
from coach.library.records import write_record
from coach.media.sound import read_sound
from coach.runtime.cache_folder import cache_folder
from coach.video.decoding import Video
from tests.conftest import require
from tests.libraries import add, edit, record_take, write_words
from tests.rig import Api

PLACE = "+48.8584+002.2945/"
TAGS = ["-metadata", f"location={PLACE}", "-metadata", "title=Our garden"]


@pytest.fixture
def clock_video(ffmpeg):
    """A tagged video whose brightness and pitch both tell the time."""

    def make(name, seconds):
        picture = f"color=s=32x32:r=10:d={seconds},geq=lum='20+5*T':cb=128:cr=128"
        sound = f"aevalsrc='0.5*sin(2*PI*(200*t+25*t*t))':d={seconds}"
        return ffmpeg(name, "-f", "lavfi", "-i", picture, "-f", "lavfi", "-i", sound, "-pix_fmt", "yuv420p", *TAGS)

    return make


def seen_in(path):
    """For each picture of a clock video: its time in this file, and the time that it shows."""
    pictures = Video(path).pictures(0, 99)
    return np.array([(one.t, (one.frame.to_ndarray(format="yuv420p")[:16].mean() - 20) / 5) for one in pictures])


def heard_at(path, t):
    """The time that the pitch of a clock video tells, `t` seconds into this file; None in silence."""
    sound = read_sound(path)[round((t - 0.1) * 16000) : round((t + 0.1) * 16000)]
    if not len(sound) or abs(sound).max() < 0.05:
        return None
    return (abs(np.fft.rfft(sound * np.hanning(len(sound)), 160_000)).argmax() / 10 - 200) / 50


def tags_of(path):
    command = [require("ffmpeg"), "-v", "error", "-i", path, "-f", "ffmetadata", "-"]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def add_filmed(library, motion, video, stretches=()):
    """As if `motion` had been tracked from the video."""
    draft = draft_of(Recording(motion), "waltz")
    media = msgspec.structs.replace(describe_media(video, 0), tracked=True)
    manifest = with_found_stretches(msgspec.structs.replace(draft.manifest, media=media), stretches, None)
    return library.add_dance(Draft(manifest, {**draft.files, media.file: video}))


def contents_of(path):
    with zipfile.ZipFile(path) as archive:
        return b"".join(map(archive.read, archive.namelist()))


def test_a_shared_video_is_only_the_dance_and_the_sound_of_its_count_in(
    studio_library, home, teacher, clock_video, save_file, coach
):
    original = clock_video("garden.mp4", 32)
    assert "48.8584" in tags_of(original)
    add_filmed(studio_library, teacher, original)
    write_words(studio_library, "waltz", 3.0, "Private aside")
    phrases = [{"name": "Secret", "start": 0, "end": 12}, {"name": "Chorus", "start": 12, "end": 32}]
    edit(studio_library, "waltz", phrases=phrases, beat={"bpm": 120, "first": 0}, trim=(12, 20))
    shared = save_file(studio_library, "waltz")
    for secret in (b"Private aside", b"Secret", b"Our garden"):
        assert secret not in contents_of(shared)
    coach("import", shared, "--data", home.folder)
    dance = home.dances.find("waltz")
    video = home.dances.file_path(dance.media.file)
    assert "48.8584" not in tags_of(video)
    times, shown = seen_in(video).T
    assert (shown.min(), shown.max()) == pytest.approx((12, 20), abs=0.35)
    danced = times >= dance.media_start
    assert shown[danced] == pytest.approx(times[danced] - dance.media.offset, abs=0.35)
    assert dance.media_start == pytest.approx(2.1)
    for position in (-1.9, 0.5, 7.5):
        assert heard_at(video, dance.media_start + position) == pytest.approx(12 + position, abs=0.02)
    assert len(home.dances.motions.load(dance.tracking.motion)) <= 8 * 30 + 3
    here, there = (library.dances.open(library.dances.find("waltz")) for library in (studio_library, home))
    assert there.phrases == here.phrases
    assert np.allclose(there.motion.joints, here.motion.joints)

    assert original.read_bytes() in contents_of(save_file(studio_library, "--all"))
    coach("import", shared)
    assert (
        studio_library.dances.file_path(studio_library.dances.find("waltz").media.file).read_bytes()
        == original.read_bytes()
    )


def test_a_pupils_link_plays_only_the_dance_and_its_copy_goes_with_the_dance(
    studio_library, teacher, clock_video, start_server, coach, tmp_path
):
    original = clock_video("garden.mp4", 32)
    manifest = add_filmed(studio_library, teacher, original)
    write_words(studio_library, "waltz", 3.0, "Private aside")
    coach("pupils", "set", "waltz")
    server = start_server()
    ana = Api(server.port, studio_library.links.add("Ana"))
    played = tmp_path / "played.mp4"
    for start, end in ((12, 20), (22, 26)):
        edit(studio_library, "waltz", beat={"bpm": 120, "first": 0}, trim=(start, end))
        assert b"Private aside" not in ana.request("/api/references/waltz")[2]
        played.write_bytes(ana.request("/api/references/waltz/media")[2])
        assert "48.8584" not in tags_of(played)
        times, shown = seen_in(played).T
        assert (shown.min(), shown.max()) == pytest.approx((start, end), abs=0.35)
        assert shown[times >= start] == pytest.approx(times[times >= start], abs=0.35)
        assert heard_at(played, start - 1.9) == pytest.approx(start - 1.9, abs=0.02)
        assert heard_at(played, start - 4) is None
    assert server.request("/api/references/waltz/media")[2] == original.read_bytes()
    copies = f"built/{manifest.media.file.partition('.')[0]}-*"
    assert list(cache_folder().glob(copies))
    server.json("/api/references/waltz", method="DELETE")
    assert not list(cache_folder().glob(copies))


def test_a_trim_that_is_widened_or_moved_brings_the_rest_next_time(studio_library, home, teacher, clock_video, carry):
    add_filmed(studio_library, teacher, clock_video("garden.mp4", 32))
    for trim in ((12, 16), (20, 23), None):
        edit(studio_library, "waltz", trim=trim)
        carry(studio_library, home, "waltz")
        dance = home.dances.find("waltz")
        assert dance.window == pytest.approx(trim or (0, 32))
        (video,) = home.folder.glob("media/*")
        assert heard_at(video, dance.media_start + 2) == pytest.approx(dance.window.start + 2, abs=0.02)


def test_of_a_tutorial_only_what_its_lesson_plays_is_shared(studio_library, home, teacher, clock_video, carry):
    stretches = (
        Stretch(0, 5, "talk"),
        Stretch(5, 6, "empty"),
        Stretch(6, 10, "showing", of=(24, 28)),  # at full speed, and so never played
        Stretch(10, 14, "talk"),
        Stretch(14, 22, "showing", of=(24, 28), speed=0.5),
        Stretch(22, 24, "talk"),
        Stretch(24, 32, "dance"),
    )
    dance = add_filmed(studio_library, teacher, clock_video("tutorial.mp4", 32), stretches)
    slow = clock_video("slow.mp4", 20)
    name = describe_media(slow, 0).file
    found = (Stretch(0, 2, "talk"), Stretch(2, 9, "empty"), Stretch(9, 17, "showing", of=(28, 32), speed=0.5))
    studio_library.dances.edit(dance.id, lambda now: with_found_stretches(now, found, name), {name: slow})
    edit(
        studio_library, "waltz", phrases=[{"name": "A", "start": 24, "end": 28}, {"name": "B", "start": 28, "end": 32}]
    )
    carry(studio_library, home, "waltz")

    def lesson_plays(library):
        manifest = library.dances.find("waltz")
        clips = clips_for(parts_of(library.dances.open(manifest)), manifest.stretches, manifest.window.start)
        for clip in (clip for found in clips.values() for clip in found):
            offset = 0 if clip.video else manifest.media.offset
            video = library.dances.file_path(clip.video or manifest.media.file)
            yield from (heard_at(video, clip.start + offset + 0.2), heard_at(video, clip.end + offset - 0.2))

    assert list(lesson_plays(studio_library)) == pytest.approx([10.2, 13.8, 14.2, 21.8, 9.2, 16.8], abs=0.25)
    assert list(lesson_plays(home)) == pytest.approx(list(lesson_plays(studio_library)), abs=0.02)
    media = home.dances.find("waltz").media
    own = home.dances.file_path(media.file)
    shown = seen_in(own)[:, 1]
    assert shown.min() > 9.6
    assert not ((shown > 22.4) & (shown < 23.6)).any()
    assert heard_at(own, 23 + media.offset) is None
    (other,) = set(home.folder.glob("media/*")) - {own}
    assert (seen_in(other)[:, 1].min(), seen_in(other)[:, 1].max()) == pytest.approx((9, 17), abs=0.35)


def test_shared_music_is_cut_and_has_no_tags(studio_library, home, teacher, clock_video, ffmpeg, carry):
    song = ffmpeg("memo.mp3", "-i", clock_video("garden.mp4", 30), "-vn", *TAGS)
    add(studio_library, teacher[:120], music=song)
    edit(studio_library, "waltz", offset=20, beat={"bpm": 120, "first": 0})
    carry(studio_library, home, "waltz")
    dance = home.dances.find("waltz")
    music = home.dances.file_path(dance.media.file)
    assert "garden" not in tags_of(music)
    assert len(read_sound(music)) / 16000 == pytest.approx(6.1, abs=0.1)
    assert heard_at(music, dance.media_start + 1) == pytest.approx(21, abs=0.02)


def test_a_pupil_sends_only_the_chosen_dances_and_of_a_film_only_the_dancing(
    studio_library, home, teacher, clock_video, carry, save_file, coach, start_server
):
    add_filmed(studio_library, teacher[:151], video := clock_video("teacher.mp4", 5))
    carry(studio_library, home, "waltz")
    write_words(home, "waltz", 1.0, "I hate this bit")
    private = add(home, teacher[400:500], "Bedroom")
    record_take(home, "Bedroom", "Ana", teacher[400:500])
    late = replace(teacher[np.r_[0:300, 0:151, 0:300]], times=np.arange(751) / 30)
    late.joints[:300] = late.joints[451:] = np.nan
    take = record_take(home, "waltz", "Ana", late, "free")
    film = describe_media(original := clock_video("film.mp4", 25), 0)
    home.dances.file_path(film.file).write_bytes(original.read_bytes())
    write_record(home.takes.path(take), msgspec.structs.replace(home.takes.read(take), film=film))

    sent = save_file(home, "--dancer", "Ana", "--dance", "waltz", "--film")
    for secret in (b"hate", b"Bedroom", private.tracking.motion.encode(), b"garden"):
        assert secret not in contents_of(sent)
    coach("import", sent)
    film = studio_library.takes.read(take).film
    times, shown = seen_in(studio_library.dances.file_path(film.file)).T
    assert (shown.min(), shown.max()) == pytest.approx((9.5, 16), abs=1)
    assert shown == pytest.approx(times - film.offset, abs=0.35)
    assert start_server().request(f"/api/takes/{take}/reference/media")[2] == video.read_bytes()


@pytest.mark.parametrize("shared_with_others", [False, True])
def test_the_data_folder_is_private(data, coach, waltz, shared_with_others):
    data.mkdir(0o755)
    if shared_with_others:
        (data / "shopping.txt").touch()
    coach("references", "add", waltz)
    modes = {path.name: stat.S_IMODE(path.stat().st_mode) for path in (data, *data.iterdir()) if path.is_dir()}
    assert modes.pop("data") == (0o755 if shared_with_others else 0o700)
    assert set(modes.values()) == {0o700}
    assert stat.S_IMODE(Library.open(data / "new", create=True).folder.stat().st_mode) == 0o700


def test_on_loopback_stored_data_needs_the_token_and_the_documented_sockets_do_not(start_server, waltz, student, data):
    server = start_server("--reference", waltz)
    assert server.link.endswith(f"/?token={(data / 'token').read_text()}")
    assert stat.S_IMODE((data / "token").stat().st_mode) == 0o600
    take = server.dance("Ana", student[:30], reference="waltz")[0]["id"]
    for path in ("takes", f"takes/{take}", f"takes/{take}/film", "references/waltz/media", "dancers", "jobs"):
        status, _, body = server.request(f"/api/{path}", headers={})
        assert status == 401
        assert b"data folder" in body
    assert server.request(f"/api/takes/{take}", method="DELETE", headers={})[0] == 401
    with pytest.raises(InvalidStatus, match="401"):
        connect(f"{server.ws}/ws/phone", proxy=None)
    assert server.request("/healthz", headers={})[0] == 200
    assert json.loads(server.request("/api/takes")[2])[0]["id"] == take


def test_on_windows_the_cache_is_not_in_the_data_folder(monkeypatch):
    monkeypatch.delenv("COACH_CACHE")
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(platformdirs, "PlatformDirs", Windows)
    monkeypatch.setattr(platformdirs.windows, "get_win_folder", lambda _: "/Users/Ana/AppData/Local")
    assert default_folder().parts[-2:] == ("Local", "coach")
    assert not cache_folder().is_relative_to(default_folder())
