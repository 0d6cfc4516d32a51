import re

import pytest
from playwright.sync_api import expect

from tests.rig import until
from tests.web.conftest import button, unlabelled
from tests.web.test_library import enter

PATH = "/api/references/waltz"


@pytest.fixture
def editor(start_server, browse, coach, waltz):
    coach("references", "add", waltz)
    server = start_server()
    server.json(PATH, {"beat": {"bpm": 120, "first": 0}}, "PATCH")
    return server, browse(server, "library/waltz", size=(900, 700))


def saved(server, page):
    expect(page.get_by_role("status")).to_have_text("Saved")
    return server.json(PATH)


def test_each_press_counts_once_and_can_be_undone_and_typed_names_stay(editor):
    server, page = editor
    first = server.json(PATH)["stored"]
    button(page, "One later").evaluate("(button) => { button.click(); button.click(); }")
    until(lambda: server.json(PATH)["beat"]["first"] == 1)
    enter(page, "Name of phrase 4", "Rowing")
    for name in ("Halve", "One phrase for each eight", "Double", "Find phrases again"):
        button(page, name).click()
    named = saved(server, page)
    assert [phrase["name"] for phrase in named["phrases"]].count("Rowing") == 1

    page.get_by_label("Position").fill("6")
    button(page, "Start here").dblclick()
    expect(button(page, "Start here")).to_be_disabled()
    assert saved(server, page)["trimmed"][0] == 6
    button(page, "Undo").click()
    expect(button(page, "Undo trimming")).to_have_count(0)
    assert saved(server, page) | {"revision": 0} == named | {"revision": 0}
    page.keyboard.press("Control+Shift+Z")
    expect(button(page, "Undo trimming")).to_be_visible()
    for _ in range(9):
        page.keyboard.press("Control+Z")
    expect(button(page, "Undo")).to_be_disabled()
    assert saved(server, page)["stored"] == first


def test_what_is_refused_or_unsent_is_not_called_saved_and_an_edit_waits_for_the_server(editor, start_server):
    server, page = editor
    tempo, status = page.get_by_label("Beats a minute"), page.get_by_role("status")
    tempo.fill("1280")
    expect(status).to_have_text("Not saved until you press Enter")
    tempo.press("Enter")
    expect(page.get_by_role("alert")).to_have_text("The tempo must be at most 400")
    expect(status).to_have_text("Not saved")
    expect(tempo).to_have_value("120")

    server.kill()
    enter(page, "Name of phrase 2", "Rowing")
    button(page, "One later").click()
    expect(status).to_have_text("Not saved yet")
    expect(page.get_by_label("Name of phrase 2")).to_have_value("Rowing")
    detail = saved(start_server(port=server.port), page)
    assert detail["phrases"][1]["name"] == "Rowing"
    assert detail["beat"]["first"] == 0.5


def test_music_is_added_and_replaced(editor, ffmpeg, data):
    server, page = editor
    for label, seconds in (("Add music…", 40), ("Replace the music…", 50)):
        song = ffmpeg(f"{seconds}.wav", "-f", "lavfi", "-i", f"sine=d={seconds}", "-ar", 8000)
        page.get_by_label(label).set_input_files(song)
        start = page.get_by_role("dialog").get_by_label("The dance starts")
        start.fill("99")
        button(page, "Use this music").click()
        expect(page.get_by_role("alert")).to_contain_text(f"which lasts {seconds} s")
        start.fill("1.5")
        button(page, "Use this music").click()
        until(lambda seconds=seconds: page.evaluate("() => document.querySelector('video')?.duration") == seconds)
        assert [path.read_bytes() for path in data.glob("media/*")] == [song.read_bytes()]
    assert server.json(PATH)["media"]["offset"] == 1.5
    assert unlabelled(page) == []


def test_the_skeleton_is_drawn_on_the_video(start_server, browse, coach, solo):
    coach("references", "add", solo, "--model", "full")
    page = browse(start_server(), "library/solo")
    overlay = page.get_by_role("img", name="The teacher's video").locator("canvas")
    drawn = "(c) => c.getContext('2d').getImageData(0, 0, c.width, c.height).data.filter(Boolean).length"
    until(lambda: overlay.evaluate(drawn) > 5000)


def test_a_teachers_words_and_marks_outlast_a_trim_and_are_printed_on_one_page(start_server, browse, waltz, coach):
    coach("references", "add", waltz)
    server, path = start_server(), "/api/references/waltz"
    server.json(path, {"beat": {"bpm": 120, "first": 0}}, "PATCH")
    page = browse(server, "library/waltz")
    page.get_by_label("Position").fill("5")
    for label, text in (("Words for 3", "Left hand waves"), ("A note for the learner", "Stay low")):
        page.get_by_label(label).fill(text)
        page.keyboard.press("Enter")
    page.get_by_label("Teaching").get_by_label("Right leg").select_option("free")
    until(lambda: [note["free"] for note in server.json(path)["notes"]["phrases"]] == [["right_leg"]])
    detail = server.json(path, {"trim": [2, 30]}, "PATCH")
    typed = [(one["time"], one["saying"]["args"]["text"]) for one in detail["mirrored_counts"] if one["typed"]]
    assert typed == [(3, "Right hand waves")]
    assert detail["notes"]["phrases"][0]["start"] == 2

    page.get_by_role("link", name="Count sheet").click()
    expect(page.locator(".sheet")).to_contain_text(re.compile("Stay low.*3 Left hand waves"))
    assert page.locator(".sheet canvas").count() > 30
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) == 1
