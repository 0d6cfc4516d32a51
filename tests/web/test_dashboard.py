import re

import numpy as np
from playwright.sync_api import expect

from coach_replay.demo import mistakes
from tests.rig import until
from tests.web.conftest import button, overflows, unlabelled


def test_a_take_is_reviewed_compared_searched_exported_and_counted_in_progress(start_server, browse, waltz, student):
    server = start_server("--reference", waltz)
    faulty = mistakes.limb_astray(student, (12.2, 15.8), "left_arm", np.radians([0, 0, -70]))
    for take in (student, faulty):
        server.dance("Ana", take, reference="waltz", mode="clock")
    page = browse(server, "takes")
    page.get_by_role("link", name="Review").first.click()
    page.get_by_role("button", name=re.compile("Left arm[^,]*at 0:12")).click()
    expect(page.get_by_role("img", name="The dancer")).to_have_attribute("data-lit", "left_arm")
    counter = page.locator("[data-frame]")
    frame = int(counter.get_attribute("data-frame"))
    button(page, "Frame on").click()
    expect(counter).to_have_attribute("data-frame", str(frame + 1))
    page.get_by_label("Speed").select_option("0.25")
    button(page, "Play").click()
    until(lambda: int(counter.get_attribute("data-frame")) > frame + 3)
    button(page, "Pause").click()
    button(page, "Turn the view").click()
    expect(page.locator(".review")).to_have_attribute("data-orbit", "0.79")

    cells = [
        [float(cell[:-1]) for cell in row.locator("td").all_inner_texts()]
        for row in page.locator(".heat tbody tr").all()
    ]
    assert np.argmax(np.max(cells, axis=0)) == 1  # the left arm
    expect(page.get_by_role("img", name="Correlation matrix")).to_be_visible()
    page.get_by_label("Compare with").select_option(index=1)
    expect(page.get_by_role("img", name="The dancer")).to_have_count(2)

    page.locator(".charts").scroll_into_view_if_needed()
    box = page.locator(".charts").bounding_box()
    page.mouse.move(box["x"] + box["width"] * 0.76, box["y"] + 20)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] * 0.85, box["y"] + 20)
    page.mouse.up()
    page.get_by_role("button", name="Find 0:24–0:27").click()
    expect(page.get_by_label("Matches").locator("li").first).to_contain_text("waltz 0:24 to 0:27 · same move")
    with page.expect_download() as download:
        page.get_by_role("link", name="Export feedback").click()
    assert "wrong_limb,left_arm" in download.value.path().read_text()
    assert unlabelled(page) == []
    page.set_viewport_size({"width": 390, "height": 800})
    until(lambda: not overflows(page))

    page.get_by_role("link", name="Progress").click()
    expect(page.get_by_role("heading", name="2 takes")).to_be_visible()
    assert min(map(int, page.locator(".heat tbody td").all_inner_texts())) < 70
    page.get_by_role("link", name="Takes").click()
    page.get_by_label("Dancer").select_option("Ana")
    button(page, "Delete all their takes").click()
    button(page, "Delete for good").click()
    expect(page.get_by_text("No takes yet")).to_be_visible()


def test_a_dancer_with_no_dance_is_listed_offered_theirs_and_can_search_by_dancing(
    start_server, browse, suit, waltz, student
):
    server = start_server("--reference", waltz)
    dancer = suit(server, student)
    dancer.at = lambda now: 12 + now % 16
    page = browse(server, "dancers", size=(900, 700), bridge="suit")
    page.get_by_role("link", name=re.compile("suit.*No dance chosen")).click()
    button(page, "Coach me on waltz").click()
    dancer.dance_from(4)
    expect(page.locator(".state")).to_contain_text("Following")
    page.get_by_role("link", name="Live").click()
    expect(page.locator(".dancer")).to_contain_text(re.compile(r"\d+waltz · Phrase"))

    page.get_by_role("link", name="Find a move").click()
    button(page, "Dance a move").click()
    button(page, "Count me in").click()
    dancer.dance_from(20)
    expect(page.get_by_label("Matches").locator("li").first).to_contain_text(
        re.compile(r"waltz 0:2[2-5] to .* same move")
    )
