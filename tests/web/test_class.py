"""A teacher at her laptop, and a pupil in a browser of a phone's size."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from coach.library.library import Library
from coach.video.decoding import Video
from coach_replay.demo import mistakes
from tests.libraries import add, record_take
from tests.library.test_leaks import TAGS, tags_of
from tests.rig import until
from tests.web.conftest import button, overflows, unlabelled
from tests.web.test_homework import saved_by
from tests.web.test_lesson import CAMERA_ON_THE_TEACHER, COVERING, SMALLEST

PHONE = (390, 750)


@pytest.fixture
def phone_at(browse):
    """Opens a pupil's link in a browser that has never had the teacher's. Nothing that it asks for may be refused."""
    refused = []

    def open_link(link, *scripts, **options):
        page = browse(None, "", "--ignore-certificate-errors", size=PHONE, **options)
        page.on("response", lambda answer: answer.status == 403 and refused.append(answer.url))
        for script in scripts:
            page.add_init_script(script)
        page.goto(link)
        return page

    yield open_link
    assert refused == []


def row_of(page, name):
    return page.get_by_label("Roster").get_by_role("listitem", name=name, exact=True)


def time_in(review):
    return float(review.get_by_label("Time", exact=True).input_value())


def draw_on(page):
    box = page.get_by_role("img", name="The frame to draw on").bounding_box()
    page.mouse.move(box["x"] + 0.3 * box["width"], box["y"] + 0.3 * box["height"])
    page.mouse.down()
    page.mouse.move(box["x"] + 0.7 * box["width"], box["y"] + 0.2 * box["height"], steps=5)
    page.mouse.up()


def test_a_teacher_gives_a_link_marks_a_take_and_the_pupil_reads_hers_first(
    start_server, browse, phone_at, data, teacher, student, tmp_path
):
    library = Library(data)
    for name in ("waltz", "Secret"):
        add(library, teacher[:240], name)
    wrong = mistakes.limb_astray(student[:240], (4.3, 7.7), "left_arm", np.radians([0, 0, -70]))
    for name in ("Ana", "Me"):
        record_take(library, "waltz", name, wrong)
    laptop = browse(start_server("--phone-host", "127.0.0.1"), "class/waltz")
    laptop.get_by_label("Set this dance").click()
    expect(laptop.get_by_label("Set this dance")).to_be_checked()
    laptop.get_by_label("A pupil's name").fill("Bo")
    button(laptop, "Add the pupil").click()
    laptop.get_by_role("dialog").get_by_role("button", name="Let pupils in").click()
    expect(laptop.get_by_role("img", name="A code to scan")).to_be_visible()
    button(laptop, "Close").click()
    expect(laptop.get_by_role("note")).to_contain_text("Listening for pupils")
    expect(laptop.get_by_label("Roster")).to_contain_text("Handed in: 1 of 2 · To mark: 1")
    expect(row_of(laptop, "Bo")).to_contain_text("Nothing handed in")
    expect(laptop.get_by_label("Roster")).to_contain_text('The takes of "Me" are left out')
    expect(laptop.get_by_label("What most get wrong")).to_contain_text("Ana's is")
    row_of(laptop, "Ana").get_by_role("button", name="Give a link").click()
    link = laptop.locator("dialog code").inner_text()
    button(laptop, "Close").click()
    assert unlabelled(laptop) == []

    row_of(laptop, "Ana").get_by_role("link", name="To mark").click()
    verdict = laptop.get_by_label("Score and advice")
    expect(verdict).to_contain_text("Ana's is")
    assert not re.search(r"\b[Yy]ou", laptop.locator("main").inner_text())
    button(laptop, "Strike out").first.click()
    expect(laptop.locator(".faults button")).to_have_count(0)
    laptop.get_by_label("Time", exact=True).fill("5")
    button(laptop, "Comment here").click()
    draw_on(laptop)
    laptop.get_by_label("Draw on the picture").fill("<b>Softer</b> here")
    button(laptop, "Keep the comment").click()
    expect(laptop.get_by_role("dialog")).to_have_count(0)
    laptop.get_by_label("A closing word").fill("Your arm is fine")
    expect(laptop.get_by_role("status")).to_have_count(0)
    laptop.get_by_label("A closing word").blur()
    expect(laptop.get_by_role("status")).to_contain_text("Your marking is kept")
    drawn = laptop.locator(".comments polyline").get_attribute("points")
    assert saved_by(laptop, "Save it for the pupil's own coach", tmp_path).name == "waltz - Ana.coach"
    laptop.get_by_role("link", name="Class").click()
    expect(row_of(laptop, "Ana")).to_contain_text("Marked")
    expect(laptop.get_by_label("What most get wrong")).to_have_count(0)

    phone = phone_at(link)
    expect(phone.get_by_role("heading", level=2)).to_have_text(["waltz"])
    expect(phone.get_by_role("navigation").get_by_role("link")).to_have_text(["Dances", "Takes", "Progress"])
    phone.get_by_role("link", name="Your teacher has marked waltz").click()
    hers = phone.get_by_label("From the teacher")
    expect(hers).to_contain_text(re.compile("Your arm is fine.*<b>Softer</b> here"))
    assert hers.locator("polyline").get_attribute("points") == drawn
    assert hers.bounding_box()["y"] < phone.get_by_label("Score and advice").bounding_box()["y"]
    expect(phone.locator("s")).to_contain_text("Yours is")
    expect(button(phone, "Comment here")).to_have_count(0)
    hers.get_by_role("button").click()
    until(lambda: time_in(phone) == 5)
    assert not overflows(phone)
    for page, shown in (("Takes", "Marked"), ("Progress", "1 take")):
        phone.get_by_role("link", name=page).click()
        expect(phone.locator("main")).to_contain_text(shown)

    phone.get_by_role("link", name="Dances").click()
    row_of(laptop, "Ana").get_by_role("button", name="Link").click()
    button(laptop, "Revoke the link").click()
    expect(phone.get_by_text("Your link no longer works")).to_be_visible()


def test_a_score_opens_its_phrase_also_where_the_dancer_came_in_late(start_server, browse, data, teacher, student):
    library = Library(data)
    add(library, teacher[:480])
    phrase = library.dances.open(library.dances.find("waltz")).phrases[1]
    first = round(30 * (phrase.start + 0.5))
    waiting = student[np.r_[[first] * 90, first:480]]
    record_take(library, "waltz", "Ana", waiting.remade(np.arange(len(waiting)) / 30, lambda points: points), "free")
    page = browse(start_server(), "class/waltz")
    page.get_by_role("row", name="Ana").get_by_role("cell").nth(1).get_by_role("link").click()
    assert 3 <= until(lambda: time_in(page)) < 4.5


def test_a_damaged_file_in_a_drop_is_named_and_holds_up_no_other(start_server, browse, teacher, coach, waltz, tmp_path):
    home = Library(tmp_path / "home")
    add(home, teacher[:120], "Shared")
    coach("export", "Shared", "-o", shared := tmp_path / "shared.coach", "--data", home.folder)
    (damaged := tmp_path / "damaged.coach").write_bytes(shared.read_bytes()[:-200])
    (song := tmp_path / "song.mp3").write_bytes(b"not a video")
    server = start_server("--reference", waltz)
    page = browse(server, "library")
    page.get_by_label("Choose files").set_input_files([damaged, song, shared])
    expect(page.get_by_text("shared.coach: Dances added: 1")).to_be_visible()
    expect(page.get_by_role("alert").filter(has_text=re.compile("damaged.coach", re.I))).to_be_visible()
    expect(page.get_by_role("alert").filter(has_text=re.compile("song.mp3", re.I))).to_be_visible()


def test_with_two_dancers_send_asks_whose_work_and_a_double_click_saves_once(start_server, browse, data, teacher):
    add(Library(data), teacher[:120])
    for name in ("Ana", "Bo"):
        record_take(Library(data), "waltz", name, teacher[:120])
    page = browse(start_server(), "takes")
    asked = []
    page.on("request", lambda request: request.url.endswith("/api/exports") and asked.append(request.post_data_json))
    button(page, "Send to my teacher").click()
    page.get_by_label("Whose work").select_option("Bo")
    expect(page.get_by_label("The name that")).to_have_value("Bo")
    with page.expect_download():
        button(page, "Save the file").dblclick()
    page.get_by_role("link", name="Dances").click()
    with page.expect_download():
        button(page, "Share").evaluate("(share) => { share.click(); share.click(); }")
    assert [export["selection"].get("dancer") for export in asked] == ["Bo", None]


def test_a_practice_video_shows_its_progress_is_cancelled_and_is_saved(start_server, browse, data, teacher, tmp_path):
    add(Library(data), teacher, "Long")
    add(Library(data), teacher[:60], "Short")
    server = start_server()
    page = browse(server, "library")

    def make(dance):
        page.locator(".card", has_text=dance).get_by_role("button", name="Practice video").click()
        button(page, "Make the video").click()
        return page.locator(".card", has_text=f"{dance}, to practise")

    card = make("Long")
    until(lambda: 0 < card.locator("progress").evaluate("(bar) => bar.value") < 1)
    card.get_by_role("button", name="Cancel").click()
    until(lambda: page.wait_for_timeout(50) or not list(data.glob("jobs/*")))
    with page.expect_download() as download:
        make("Short").get_by_role("link", name="Save the video").click()
    download.value.save_as(saved := tmp_path / download.value.suggested_filename)
    assert saved.name == "Short, to practise.mp4"
    assert Video(saved).duration > 10


def test_the_menu_leads_with_dances_and_live_says_when_frames_stop(start_server, browse, suit, waltz, teacher):
    server = start_server("--reference", waltz)
    page = browse(server, "library")
    menu = page.get_by_role("navigation").get_by_role("link")
    expect(menu).to_have_text(["Dances", "Live", "Groups", "Takes", "Progress"])
    page.get_by_role("link", name="Find a move").click()
    expect(button(page, "Dance a move")).to_be_visible()
    dancer = suit(server, teacher)
    page.get_by_role("link", name="Live").click()
    expect(page.locator(".card")).to_contain_text("Waiting")
    dancer.fps = 0.01
    expect(page.locator(".card[data-state=silent]")).to_contain_text("No signal")
    page.get_by_role("link", name="Watch whoever dances").click()
    expect(page).to_have_url(re.compile("#/watch$"))
    expect(page.get_by_role("link", name="Live")).to_have_attribute("aria-current", "true")


@pytest.mark.slow
def test_real_films_come_by_a_pupils_link_and_in_a_drop_and_are_marked(
    behind_caddy, browse, phone_at, coach, ffmpeg, real, tmp_path
):
    small = ["-vf", "fps=10,scale=360:640", *TAGS]
    coach(
        "references",
        "add",
        ffmpeg("stage.mp4", "-ss", 4, "-t", 7, "-i", real / "videos/stage_1.mov", *small),
        "--model",
        "full",
    )
    coach("pupils", "set", "stage")
    film = ffmpeg("IMG_1.mp4", "-t", 6.4, "-i", real / "videos/stage_2.mov", *small)
    server, *_ = behind_caddy()
    ana, *_ = (server.json("/api/links", {"dancer": name})["link"] for name in ("Ana", "Bo", "Cy"))
    phone = phone_at(ana)
    phone.get_by_label("Send a film").set_input_files(film)
    phone.get_by_role("link", name="Review").click(timeout=180_000)
    expect(phone.get_by_role("img", name="Your film")).to_be_visible()
    expect(phone.get_by_role("img", name="The teacher's video")).to_be_visible()
    (take,) = server.json("/api/takes")
    assert take["report"]["score"] > 70
    (kept := tmp_path / "kept.mp4").write_bytes(server.request(f"/api/takes/{take['id']}/film")[2])
    assert "48.8584" not in tags_of(kept)

    laptop = browse(server, "class/stage")
    (damaged := tmp_path / "cy.mp4").write_bytes(film.read_bytes()[:2000])
    laptop.get_by_label("Choose files").set_input_files([damaged, film.rename(tmp_path / "Bo_week 2.mp4")])
    expect(laptop.get_by_label("The dancer in Bo_week 2.mp4")).to_have_value("Bo")
    button(laptop, "Judge them").click()
    expect(laptop.get_by_role("alert")).to_contain_text(re.compile("cy.mp4", re.I))
    expect(laptop.get_by_label("Roster")).to_contain_text("Handed in: 2 of 3 · To mark: 2", timeout=180_000)
    row_of(laptop, "Ana").get_by_role("link", name="Film").click()
    laptop.get_by_label("Time", exact=True).fill("3")
    button(laptop, "Comment here").click()
    expect(laptop.locator("dialog canvas[data-filmed]")).to_be_visible()
    draw_on(laptop)
    button(laptop, "Keep the comment").click()
    expect(laptop.get_by_role("status")).to_contain_text("Your marking is kept")
    phone.reload()
    expect(phone.get_by_label("From the teacher").locator("canvas[data-filmed]")).to_be_visible()
    button(phone, "Export video").click()
    with phone.expect_download() as download:
        phone.get_by_role("link", name="Save the video").click()
    download.value.save_as(saved := tmp_path / "marked.mp4")
    assert Video(saved).duration == pytest.approx(take["seconds"] + 4 + 5, abs=0.3)


#: The share of the window's height that the teacher's place takes.
TEACHERS_SHARE = "() => document.querySelector('.fading').getBoundingClientRect().height / innerHeight"


@pytest.mark.slow
def test_a_whole_lesson_on_a_phone_through_a_link_needs_one_touch(start_server, phone_at, coach, ffmpeg, real):
    """The phone tracks for itself. Its camera sees the teacher's own video, which stands in for a perfect pupil."""
    video = ffmpeg("steps.mp4", "-ss", 6, "-t", 3, "-i", real / "videos/stage_1.mov", "-vf", "fps=15,scale=270:480")
    coach("references", "add", video, "--model", "full")
    coach("pupils", "set", "steps")
    server, path = start_server("--phone-host", "127.0.0.1"), "/api/references/steps"
    server.json(path, {"phrases": [{"name": "A", "start": 0, "end": server.json(path)["duration"]}]}, "PATCH")
    server.json("/api/door", {"on": True}, "PUT")
    phone = phone_at(server.json("/api/links", {"dancer": "Ana"})["link"], CAMERA_ON_THE_TEACHER)
    phone.get_by_role("link", name="Learn").click()
    lesson = phone.get_by_label("Lesson")
    expect(lesson).to_have_attribute("data-stage", "walk", timeout=150_000)
    assert phone.evaluate(TEACHERS_SHARE) > 0.69
    assert phone.evaluate(SMALLEST) >= 0.04
    assert phone.evaluate(COVERING) == []
    expect(lesson).to_have_attribute("data-stage", "done", timeout=240_000)
    spoken = phone.evaluate("spoken")
    assert any("arm" in text for text in spoken)
    assert any("From memory" in text for text in spoken)
    assert server.json(f"{path}/lesson?dancer=Ana")["learned"] == 1
