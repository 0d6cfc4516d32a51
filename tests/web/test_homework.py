import numpy as np
from playwright.sync_api import expect

from coach_replay.demo import mistakes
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


def test_a_dance_goes_home_and_a_take_comes_back_to_the_class(start_server, browse, waltz, student, ffmpeg, tmp_path):
    studio, home = start_server("--reference", waltz), start_server(data=tmp_path / "home")
    page = browse(studio, "library", size=(390, 844))

    def saved(name):
        with page.expect_download() as download:
            button(page, name).click()
        download.value.save_as(path := tmp_path / download.value.suggested_filename)
        return path

    def drop(server, file, says):
        page.goto(f"{server.link}#/library")
        page.get_by_label("Choose files").set_input_files(file)
        expect(page.get_by_text(says)).to_be_visible()

    dance = saved("Share")
    assert dance.name == "waltz.coach"
    drop(home, dance, "Dances added: 1")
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
        drop(studio, back := saved("Save the file"), "Ana.coach: Takes added: 1")
        assert [(one["dancer"], one["filmed"]) for one in studio.json("/api/takes")] == [("Ana", filmed)]
        page.goto(f"{home.link}#/takes")
    assert studio.request(f"/api/takes/{take}/film")[2] == film.read_bytes()
    drop(studio, back, "You already have all of it")

    page.get_by_role("link", name="Class").click()
    expect(page.get_by_label("What most get wrong")).to_contain_text("the left arm goes")
    assert (unlabelled(page), overflows(page)) == ([], False)
    page.get_by_label("What most get wrong").get_by_role("link", name="Ana").first.click()
    until(lambda: 4 < float(page.get_by_label("Time", exact=True).input_value()) < 8)
