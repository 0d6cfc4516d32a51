import re

import numpy as np
from playwright.sync_api import expect

from coach_replay.demo import mistakes
from tests.rig import until
from tests.web.conftest import button, overflows

#: Names of things, which are the same in every language.
NAMES = re.compile("coach|waltz|Ana|CSV")


def test_a_japanese_browser_gets_its_pages_advice_and_speech_in_japanese(start_server, browse, suit, waltz, student):
    server = start_server("--reference", waltz)
    server.json("/api/references/waltz", {"beat": {"bpm": 120, "first": 0}}, "PATCH")
    wrong = mistakes.limb_astray(student[:240], (4.3, 7.7), "left_arm", np.radians([0, 0, -70]))
    take = server.dance("Ana", wrong, reference="waltz", mode="clock")[0]["id"]
    until(lambda: server.json("/api/takes")[0]["report"])
    page = browse(server, size=(390, 844), locale="ja-JP", bridge="suit", speak=True)
    shows = {
        "library": "先生の動画をここにドロップ",
        "library/waltz": "の教え方",
        "sheet/waltz": "両腕を",
        "takes": "振り返る",
        f"takes/{take}": "左腕は",
        "progress": "1テイク",
        "class/waltz": "1人中1人",
        "find": "動きを踊る",
    }
    for address, text in shows.items():
        page.goto(f"{server.http}/#/{address}")
        expect(page.locator("main")).to_contain_text(text)
        assert re.findall("[A-Za-z]{3,}", NAMES.sub("", page.locator("body").inner_text())) == [], address
        assert not overflows(page), address
    suit(server, student)
    page.goto(f"{server.http}/#/rehearse/waltz?learn=1")
    expect(button(page, "一時停止")).to_be_visible()
    until(lambda: "見る, フレーズA" in page.evaluate("spoken"))


def test_refusals_are_said_in_japanese(start_server, browse, waltz, ffmpeg):
    server = start_server("--reference", waltz)
    page = browse(server, "library/waltz", locale="ja-JP")
    tempo = page.locator("input[type=number][step='0.1']").first
    tempo.fill("1280")
    tempo.press("Enter")
    expect(page.get_by_role("alert")).to_have_text("テンポは400以下にしてください")
    page.goto(f"{server.http}/#/library")
    page.locator("input[type=file]").first.set_input_files(ffmpeg("wall.mp4", "-f", "lavfi", "-i", "color=d=1"))
    expect(page.get_by_role("alert")).to_contain_text("踊っている人が見つかりません")


def test_without_a_voice_of_its_own_a_device_says_nothing_and_says_so(start_server, browse, waltz):
    page = browse(start_server("--reference", waltz), "library", speak=True)
    page.evaluate("() => { voices = voices.filter((voice) => !voice.localService); }")
    page.get_by_role("link", name="Learn").click()
    button(page, "Start").click()
    expect(button(page, "Pause")).to_be_visible()
    button(page, "Options").click()
    expect(page.get_by_text("no voice of its own")).to_be_visible()
    assert page.evaluate("spoken") == []
