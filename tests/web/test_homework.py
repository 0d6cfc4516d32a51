import numpy as np
import pytest
from playwright.sync_api import expect

from coach.library.library import Library
from coach_replay.demo import mistakes
from tests.libraries import add, learn, record_take
from tests.rig import until
from tests.web.conftest import button, overflows, unlabelled

KEEP_FILM = """([take, bytes]) => new Promise((done) => {
    const opening = indexedDB.open('coach.films', 1);
    opening.onsuccess = () => {
        const writing = opening.result.transaction('films', 'readwrite');
        const blob = new Blob([Uint8Array.from(bytes)], { type: 'video/webm' });
        writing.objectStore('films').put({ take, blob, began: -1 });
        writing.oncomplete = done;
    };
})"""


def saved_by(page, name, folder):
    """The file that the button with this name saves."""
    with page.expect_download() as download:
        button(page, name).click()
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def drop_on(page, server, file, says):
    page.goto(f"{server.link}#/library")
    page.get_by_label("Choose files").set_input_files(file)
    expect(page.get_by_text(says)).to_be_visible()


def test_a_dance_goes_home_and_a_take_comes_back_to_the_class(start_server, browse, waltz, student, ffmpeg, tmp_path):
    studio, home = start_server("--reference", waltz), start_server(data=tmp_path / "home")
    page = browse(studio, "library", size=(390, 844))

    dance = saved_by(page, "Share", tmp_path)
    assert dance.name == "waltz.coach"
    drop_on(page, home, dance, "Dances added: 1")
    wrong = mistakes.limb_astray(student[:240], (4.3, 7.7), "left_arm", np.radians([0, 0, -70]))
    take = home.dance("Me", wrong, reference="waltz", mode="clock")[0]["id"]
    until(lambda: home.json("/api/takes")[0]["report"])
    film = ffmpeg("film.webm", "-f", "lavfi", "-i", "color=s=32x32:d=9:r=2")
    page.evaluate(KEEP_FILM, [take, list(film.read_bytes())])
    page.get_by_role("link", name="Takes").click()
    for filmed in (False, True):
        button(page, "Send to my teacher").click()
        page.get_by_label("The name that").fill("Ana")
        page.get_by_label("With my films").set_checked(filmed)
        drop_on(page, studio, back := saved_by(page, "Save the file", tmp_path), "Ana.coach: Takes added: 1")
        assert [(one["dancer"], one["filmed"]) for one in studio.json("/api/takes")] == [("Ana", filmed)]
        page.goto(f"{home.link}#/takes")
    assert studio.request(f"/api/takes/{take}/film")[1]["content-type"] == "video/mp4"
    drop_on(page, studio, back, "You already have all of it")

    page.get_by_role("link", name="Class").click()
    expect(page.get_by_label("What most get wrong")).to_contain_text("the left arm goes")
    assert (unlabelled(page), overflows(page)) == ([], False)
    page.get_by_label("What most get wrong").get_by_role("link", name="Ana").first.click()
    until(lambda: 4 < float(page.get_by_label("Time", exact=True).input_value()) < 8)


@pytest.mark.slow
def test_a_real_video_becomes_a_dance_is_shared_is_danced_and_comes_back(start_server, browse, real, ffmpeg, tmp_path):
    small = ["-vf", "fps=12,scale=360:640", "-metadata", "location=+48.8584+002.2945/"]
    lesson = ffmpeg("stage.mp4", "-ss", 2.5, "-t", 10, "-i", real / "videos/stage_1.mov", *small)
    film = ffmpeg("mine.mp4", "-t", 8, "-i", real / "videos/stage_2.mov", *small)
    studio = start_server()
    home = start_server(data=tmp_path / "home")
    page = browse(studio, "library")
    page.get_by_label("Choose files").set_input_files(lesson)
    until(lambda: [job for job in studio.json("/api/jobs") if job["stage"] == "done"], timeout=180)
    studio.json("/api/references/stage", {"trim": [3, 9]}, "PATCH")
    shared = saved_by(page, "Share", tmp_path)

    drop_on(page, home, shared, "Dances added: 1")
    page.get_by_label("Judge my video").set_input_files(film)
    button(page, "Judge it").click()
    expect(page.get_by_text("lined up with the teacher by its sound")).to_be_visible(timeout=120_000)
    page.get_by_role("link", name="Takes").click()
    button(page, "Send to my teacher").click()
    page.get_by_label("The name that").fill("Ana")
    page.get_by_label("With my films").check()
    expect(page.get_by_role("dialog")).to_contain_text("Takes: 1 · Films: 1")
    homework = saved_by(page, "Save the file", tmp_path)
    assert b"48.8584" not in shared.read_bytes() + homework.read_bytes()

    drop_on(page, studio, homework, "Takes added: 1")
    page.get_by_role("link", name="Class").click()
    expect(page.get_by_role("rowheader")).to_have_text("Ana")
    page.get_by_label("Pupils and phrases").get_by_role("link").first.click()
    expect(page.get_by_role("img", name="Ana's film")).to_be_visible()
    assert studio.json("/api/takes")[0]["report"]["score"] > 70


def test_a_pupil_ticks_what_to_send_and_a_teacher_is_asked_what_a_file_cannot_tell(
    start_server, browse, teacher, data, tmp_path
):
    home = Library(tmp_path / "home")
    add(Library(data), teacher[:90], "Own")
    record_take(Library(data), "Own", "Ana", teacher[:90])
    for dance in ("Homework", "Private"):
        add(home, teacher[:90], dance)
        take = record_take(home, dance, "Ana", teacher[:90])
    learn(home, "Private", "Ana")
    studio = start_server()
    page = browse(start_server(data=home.folder), "takes")
    button(page, "Send to my teacher").click()
    expect(page.get_by_role("dialog")).to_contain_text("PrivateTakes: 1 · What you have learned")
    expect(button(page, "Save the file")).to_be_disabled()
    page.get_by_label("Homework").check()
    homework = saved_by(page, "Save the file", tmp_path)
    page.get_by_role("link", name="Dances").click()
    page.locator(".card", has_text="Private").get_by_role("button", name="Delete").click()
    expect(page.get_by_role("dialog")).to_contain_text("The lessons of Ana go with it.")

    drop_on(page, studio, homework, "The file's Ana is listed here as Ana (2).")
    button(page, "That is the same person as Ana").click()
    until(lambda: studio.json("/api/takes/dancers") == ["Ana"])
    _, sent = studio.json("/api/takes")
    assert sent["id"] != take
    studio.json(f"/api/takes/{sent['id']}", method="DELETE")
    drop_on(page, studio, homework, "1 take deleted here")
    button(page, "Restore that too").click()
    expect(page.get_by_text("Takes added: 1")).to_be_visible()


def test_a_page_without_the_token_says_where_it_is_and_two_servers_keep_theirs(start_server, browse, waltz, tmp_path):
    first = start_server("--reference", waltz)
    second = start_server(data=tmp_path / "second")
    page = browse(second, "library")
    page.goto(f"{first.http}/#/library")
    expect(page.get_by_text("the file called token")).to_be_visible()
    for typed, shown in (("wrong", "That is not this coach's token."), (first.link, "waltz")):
        page.get_by_label("The link or the token").fill(typed)
        button(page, "Open coach").click()
        expect(page.get_by_text(shown, exact=True)).to_be_visible()
    for server in (first, second):
        assert page.goto(f"{server.http}/api/takes").status == 200
