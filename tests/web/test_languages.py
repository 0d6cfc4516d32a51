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
    page.evaluate(
        "() => { window.spoken = []; speechSynthesis.speak = ({ text, lang }) => spoken.push([lang, text]); }"
    )
    page.goto(f"{server.http}/#/rehearse/waltz?learn=1")
    expect(button(page, "一時停止")).to_be_visible()
    until(lambda: ["ja", "見る, フレーズA"] in page.evaluate("spoken"))
