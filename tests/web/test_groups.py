"""A group's film, from the drop to the video for its chat."""

import re

import pytest
from msgspec.structs import replace
from playwright.sync_api import expect

from coach.library.library import Library
from coach.video.decoding import Video
from tests.rig import Api, until
from tests.web.conftest import button, overflows, unlabelled

PLACE = "+48.8577+002.2950/"


def time_of(page):
    return page.get_by_label("The group's film").evaluate("(video) => video.currentTime")


def drop(page, film, **answers):
    page.get_by_role("link", name="Groups").click()
    page.get_by_label("Choose files").set_input_files(film)
    for label, answer in answers.items():
        page.get_by_role("dialog").get_by_label(label, exact=True).fill(answer)
    button(page, "Judge everyone").click()


@pytest.mark.slow
def test_a_crew_finds_who_is_off_names_its_people_and_comes_back_next_week(start_server, browse, crew_film, tmp_path):
    page = browse(start_server(), "library")
    drop(page, crew_film, Group="<b>Crew</b>")
    page.get_by_role("link", name="3 dancers").click()
    expect(page.get_by_label("Name of dancer 2")).to_be_visible()
    expect(page.get_by_role("heading", level=1)).to_have_text("<b>Crew</b>")
    expect(page.get_by_role("listitem", name="Dancer 3")).to_contain_text(re.compile(r"1[5-9]0 ms behind"))
    expect(page.get_by_label("Spacing from above").locator("circle")).to_have_count(3)
    assert unlabelled(page) == []

    worst = page.get_by_label("To clean").get_by_role("listitem").first
    expect(worst).to_contain_text("Dancer 2 is the odd one out")
    worst.get_by_role("button").click()
    expect(button(page, "Dancer 2, who is off")).to_be_visible()
    expect(button(page, "Dancer 1")).to_be_visible()
    start, end = map(float, re.findall(r"0:(\d\d\.\d)", worst.get_by_role("button").inner_text()))
    assert 2.5 < start < end < 6.8
    until(lambda: time_of(page) > (start + end) / 2)
    until(lambda: start - 0.1 < time_of(page) < (start + end) / 2)
    worst.get_by_role("button").click()

    for number, name in enumerate(["Ana", "Bo", "Cy"], 1):
        page.get_by_label(f"Name of dancer {number}").fill(name)
        page.keyboard.press("Enter")
    expect(worst).to_contain_text("Bo is the odd one out")
    page.get_by_role("listitem", name="Cy").get_by_role("button", name="Not in the group").click()
    expect(worst).to_contain_text("Not together")
    button(page, "Bring back").click()
    expect(worst).to_contain_text("Bo is the odd one out")

    page.get_by_label("Time", exact=True).fill("2.8")
    button(page, "Mark a stretch from 0:02.8").click()
    page.get_by_label("Time", exact=True).fill("6.3")
    button(page, "Mark 0:02.8 to 0:06.3").click()
    expect(page.get_by_text("Bo is the odd one out")).to_have_count(0)
    button(page, "Export video").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Save the video").click()
    download.value.save_as(tmp_path / "marked.mp4")
    assert Video(tmp_path / "marked.mp4").duration > 15
    page.set_viewport_size({"width": 390, "height": 750})
    assert not overflows(page)

    drop(page, crew_film)
    expect(page.get_by_role("link", name="3 dancers")).to_have_count(2)
    page.get_by_role("link", name="3 dancers").first.click()
    expect(page.get_by_text("these may be: 1 Ana, 2 Bo, 3 Cy")).to_be_visible()
    button(page, "All are right").click()
    expect(worst).to_contain_text("Bo is the odd one out")
    page.get_by_role("link", name="Progress").click()
    scores = page.get_by_role("row", name=re.compile("^Bo")).get_by_role("cell")
    expect(scores).to_have_count(2)
    assert int(scores.first.inner_text()) > 90 > int(scores.last.inner_text())

    page.get_by_role("link", name="Takes").click()
    page.get_by_label("Dancer").select_option("Bo")
    button(page, "Delete this dancer").click()
    expect(page.get_by_role("dialog")).to_contain_text("the group's film still shows them")


@pytest.mark.slow
def test_a_film_that_is_dropped_on_a_dance_gives_everyone_a_take_that_tells_no_pupil_where_it_was_made(
    start_server, browse, coach, ffmpeg, crew_film, real, data
):
    coach("references", "add", real / "videos/stage_1.mov", "--model", "full")
    tagged = ffmpeg("tagged.mp4", "-i", crew_film, "-c", "copy", "-metadata", f"location={PLACE}")
    assert b"loci" in tagged.read_bytes()
    server = start_server()
    page = browse(server, "library")
    page.get_by_label("Judge my video").set_input_files(tagged)
    button(page, "Judge it").click()
    button(page, "Judge everyone").click()
    until(lambda: [job["stage"] for job in server.json("/api/jobs")] == ["done"])
    page.get_by_role("link", name="See who is off").click()
    expect(page.get_by_text("Each is held against stage_1.")).to_be_visible()
    page.get_by_label("Name of dancer 2").fill("Bo")
    page.keyboard.press("Enter")
    page.get_by_role("listitem", name="Bo").get_by_role("link", name="Review").click()
    expect(page.get_by_text("another move").first).to_be_visible()

    bo = Api(server.port, Library.open(data).links.add("Bo"))
    (take,) = bo.json("/api/takes")
    status, _, film = bo.request(f"/api/takes/{take['id']}/film")
    assert status == 200
    assert b"loci" not in film

    groups = Library.open(data).groups
    groups.change(*groups.all(), lambda group: replace(group, followed=6))
    page.get_by_role("link", name="Groups").click()
    page.get_by_role("link", name="Our group").click()
    expect(page.get_by_text("These results are of the first 0:06 alone.")).to_be_visible()
    expect(button(page, "Not in the group")).to_have_count(0)
    button(page, "Delete this film").click()
    button(page, "Delete for good").click()
    expect(page.get_by_text("Drop a film of your group here")).to_be_visible()
    assert server.json("/api/takes") == []
    assert server.json("/api/jobs") == []
