"""Edits are kept on the dance's time line, and a trim only changes what shows."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from coach.api.dances import ReferenceEdit
from coach.library.editing import edited
from coach.library.manifests import Manifest, Tracking
from coach.library.phrasing import shown, with_typed_names
from coach.media.sound import read_sound
from coach.messages import Phrase
from tests.conftest import save
from tests.library.test_references import upload

PATH = "/api/references/waltz"
EIGHTS = tuple(Phrase(name, 4.0 * n, 4.0 * n + 4) for n, name in enumerate("ABCDEFGH"))
DANCE = Manifest(id="a", slug="a", name="a", tracking=Tracking("0" * 32, 0.0, 32.0))


def showing(manifest):
    def find():
        return shown(EIGHTS, manifest.window, None)

    return shown(manifest.phrases or (), manifest.window, find) or find()


@given(st.integers(0, 100), st.integers(220, 320), st.booleans())
def test_trimming_renaming_and_undoing_the_trim_changes_only_that_name(first, last, stored):
    trimmed = edited(replace(DANCE, phrases=EIGHTS if stored else None), ReferenceEdit(trim=(first / 10, last / 10)))
    renamed = [replace(one, name="Rowing") if one.name == "E" else one for one in showing(trimmed)]
    restored = showing(edited(edited(trimmed, ReferenceEdit(phrases=renamed)), ReferenceEdit(trim=None)))
    assert [one.start for one in restored] == pytest.approx([one.start for one in EIGHTS], abs=0 if stored else 0.31)
    assert restored[4].name == "Rowing"
    assert len({one.name for one in restored}) == len(EIGHTS)


@given(st.lists(st.tuples(st.integers(0, 150), st.integers(170, 320), st.booleans()), max_size=6))
def test_the_phrases_that_show_always_cover_the_dance(edits):
    manifest = DANCE
    for first, last, rephrase in edits:
        manifest = edited(manifest, ReferenceEdit(trim=(first / 10, last / 10), origin=0))
        phrases = showing(manifest)
        assert phrases[0].start == 0
        assert phrases[-1].end == pytest.approx((last - first) / 10)
        assert all(earlier.end == later.start for earlier, later in pairwise(phrases))
        assert min(one.end - one.start for one in phrases) >= 0.3 - 1e-6
        if rephrase:
            manifest = edited(manifest, ReferenceEdit(phrases=phrases))


def test_typed_names_go_to_the_new_phrases_that_have_most_of_them():
    old = [Phrase("Sunrise", 0, 1), Phrase("Waves", 1, 5), Phrase("C", 5, 7), Phrase("Rowing", 7, 12)]
    assert [one.name for one in with_typed_names(EIGHTS[:3], old)] == ["Sunrise + Waves", "B", "Rowing"]


@pytest.fixture
def song(ffmpeg):
    return ffmpeg("song.wav", "-f", "lavfi", "-i", "sine=d=40", "-ar", 8000)


def test_counts_move_with_the_music_and_an_edit_that_is_sent_twice_is_made_once(start_server, coach, waltz, song):
    coach("references", "add", waltz, "--music", song, "--offset", 2)
    server = start_server()
    server.json(PATH, {"beat": {"bpm": 120, "first": 1}}, "PATCH")
    seen = server.json(PATH, {"offset": 2.25}, "PATCH")
    assert seen["beat"]["first"] == 0.75
    trim = {"trim": [10, 32], "origin": seen["origin"], "revision": seen["revision"]}
    assert [server.json(PATH, trim, "PATCH")["trimmed"][0] for _ in range(2)] == [10, 10]
    restored = server.json(PATH, seen["stored"], "PATCH")
    assert restored | {"revision": 0} == seen | {"revision": 0}


def test_what_cannot_be_danced_is_refused_in_plain_words(start_server, coach, waltz, teacher, song, tmp_path, data):
    assert "at least a second" in coach("references", "add", save(tmp_path / "brief.jsonl", teacher[:15]), status=1)
    assert "which lasts 40 s" in coach("references", "add", waltz, "--music", song, "--offset", 41, status=1)
    coach("references", "add", waltz, "--music", song)
    server = start_server()
    for edit, says in [
        ({"offset": 50}, "the dance cannot start 50 s into its music, which lasts 40 s"),
        ({"beat": {"bpm": 1280, "first": 0}}, "the tempo must be at most 400"),
        ({"beat": {"bpm": None, "first": 0}}, "the tempo is missing, or is not something that coach can use"),
    ]:
        assert says.encode() in server.request(PATH, edit, "PATCH")[2]
    take, _ = server.dance("Ana", teacher[:30], reference="waltz")
    server.json("/api/takes")
    (manifest,) = data.glob("dances/*")
    manifest.write_text('{"version": 1, "id": 7}')
    (data / "takes" / "20260101-000000-abcdef.jsonl").write_text('{"vers\n{"t": 0, "joints": {}}\n')
    said = [server.request(path)[2] for path in ("/api/references", PATH, "/api/takes", f"/api/takes/{take['id']}0")]
    assert all(b"the data folder" in text for text in said)
    assert not any(word in text for text in said for word in (bytes(data), b"`$", b"Expected"))


def test_a_videos_sound_is_replaced_and_its_takes_stay_its_own(start_server, coach, solo, ffmpeg, tmp_path, data):
    coach("references", "add", solo, "--model", "full")
    server, path = start_server(), "/api/references/solo"
    before = server.json(path)
    song = ffmpeg("song.wav", "-f", "lavfi", "-i", "sine=880:d=4,adelay=2500")
    sent = upload(server, song_wav=song.read_bytes())["upload"]
    after = server.json(f"{path}/music", {"upload": sent, "music": "song.wav", "offset": 2})
    assert after["dance"] == before["dance"]
    assert after["media"] == before["media"]
    (video,) = data.glob("media/*")
    assert np.argmax(abs(read_sound(video)) > 0.05) / 16000 == pytest.approx(0.5, abs=0.06)
