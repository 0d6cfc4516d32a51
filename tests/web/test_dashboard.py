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
    expect(page.get_by_label("Beside the teacher")).to_contain_text(re.compile(r"Energy\d+%.*LagOn the beat"))
    expect(page.locator(".moment canvas")).to_have_count(2)
    expect(page.get_by_role("link", name="Drill this")).to_have_attribute(
        "href", re.compile(r"from=1[12]\.\d+&to=1[56]")
    )
    page.get_by_role("button", name=re.compile("at 0:1[2-5] the left arm goes")).click()
    button(page, "Pause").click()
    page.get_by_role("button", name=re.compile("Left arm.*, at 0:12")).first.click()
    expect(page.get_by_role("img", name="The dancer")).to_have_attribute("data-lit", "left_arm")
    counter = page.locator("[data-frame]")
    page.evaluate("new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn)))")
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
    page.reload()
    expect(page.get_by_label("Matches").locator("li").first).to_contain_text("waltz 0:24 to 0:27")
    expect(page.get_by_label("In takes").locator("li").first).to_contain_text("Ana · waltz 0:24 to 0:27")
    with page.expect_download() as download:
        page.get_by_role("link", name="Export feedback").click()
    assert "wrong_limb,left_arm" in download.value.path().read_text()
    assert unlabelled(page) == []
    page.set_viewport_size({"width": 390, "height": 800})
    until(lambda: not overflows(page))

    page.get_by_role("link", name="Progress").click()
    expect(page.get_by_role("heading", name="2 takes")).to_be_visible()
    assert min(map(int, page.get_by_label("Score of each phrase").locator("tbody td").all_inner_texts())) < 80
    expect(page.get_by_role("row", name="Pace")).to_have_text(re.compile(r"Pace(9\d%|10\d%){2}"))
    page.get_by_role("link", name="Takes").click()
    page.get_by_label("Dancer").select_option("Ana")
    button(page, "Delete this dancer").click()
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

    page.get_by_role("link", name="Dances", exact=True).click()
    page.get_by_role("link", name="Find a move").click()
    button(page, "Dance a move").click()
    button(page, "Count me in").click()
    dancer.dance_from(20)
    expect(page.get_by_label("Matches").locator("li").first).to_contain_text(
        re.compile(r"waltz 0:2[2-5] to .* same move")
    )
    page.reload()
    expect(page.get_by_label("Matches")).to_be_visible()
    page.route("**/api/search", lambda route: route.abort())
    button(page, "Dance a move").click()
    button(page, "Count me in").click()
    expect(page.get_by_role("alert")).to_contain_text("not answering")
    expect(page.get_by_label("Matches")).to_have_count(0)


def test_takes_are_compared_at_the_same_moment_of_the_dance_whatever_its_trim_and_side(
    start_server, browse, coach, waltz, student
):
    coach("references", "add", waltz)
    server = start_server()
    older, _ = server.dance("Me", student[:600].mirrored(), reference="waltz", mode="clock", mirror=True)
    server.json("/api/references/waltz", {"trim": [10, 32]}, "PATCH")
    takes = [server.dance("Me", student[300:], reference="waltz", mode="clock")[0] for _ in range(3)]
    page = browse(server, f"takes/{takes[-1]['id']}")
    options = page.get_by_label("Compare with").locator("option")
    expect(options).to_have_count(4)
    assert len(set(options.all_inner_texts())) == 4
    page.get_by_label("Compare with").select_option(older["id"])
    page.reload()
    page.get_by_label("Time", exact=True).fill("4")
    other = page.locator(".review figure").nth(2)
    expect(other).to_have_attribute("data-position", re.compile(r"^(13\.9|14(\.0|$))"))
    expect(other.locator(".flipped")).to_have_count(1)
    page.get_by_label("Time", exact=True).fill("15")
    expect(other).to_contain_text("Not danced in this take")


def test_takes_change_hands_and_filters_survive_a_reload_and_back(start_server, browse, waltz, student):
    server = start_server("--reference", waltz)
    for dancer, level in (("Me", "strict"), ("Me", "normal"), ("Me", "normal"), ("Bo", "normal")):
        server.dance(dancer, student[:240], reference="waltz", level=level)
    page = browse(server, "takes")
    rows = page.locator(".takes tbody tr")
    page.get_by_label("Dancer").select_option("Me")
    expect(rows).to_have_count(3)
    button(page, "Move").first.click()
    page.get_by_label("The dancer").fill("Bo")
    page.keyboard.press("Enter")
    expect(rows).to_have_count(2)
    button(page, "Rename").click()
    page.get_by_label("New name").fill("Zoë")
    button(page, "Rename them").click()
    expect(rows.first).to_contain_text("Zoë")
    assert "Zoë" in page.evaluate("() => localStorage['coach.settings']")
    page.get_by_role("link", name="Review").first.click()
    page.go_back()
    page.reload()
    expect(page.get_by_label("Dancer")).to_have_value("Zoë")

    page.get_by_role("link", name="Progress").click()
    expect(page.get_by_role("heading", name="2 takes")).to_be_visible()
    page.get_by_label("Dancer").select_option("Zoë")
    expect(page.get_by_text("1 other take is of another kind")).to_be_visible()
    page.get_by_label("Kind of take").select_option(index=1)
    page.reload()
    expect(page.locator(".tall")).to_contain_text("own pace · strict")


def test_the_first_page_is_dances_until_someone_dances_unasked(start_server, browse, suit, waltz, student):
    server = start_server("--reference", waltz)
    page = browse(server)
    expect(page.get_by_role("link", name="Learn")).to_be_visible()
    suit(server, student)
    expect(page.locator(".hud")).to_be_visible()
