from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser import fake_camera
from tests.web.conftest import button

STORED = sorted((Path(__file__).parents[1] / "releases").glob("*/settings.json"))


@pytest.mark.parametrize("stored", STORED, ids=lambda path: path.parent.name)
def test_settings_that_a_release_stored_still_apply(server, browse, stored):
    page = browse(server, "rehearse/waltz", *fake_camera())
    page.evaluate("(text) => { localStorage['coach.settings'] = text; }", stored.read_text())
    page.reload()
    expect(page.get_by_label("Pace")).to_have_value("free")
    button(page, "Options").click()
    expect(page.get_by_label("Your name")).to_have_value("Zoë")
    expect(page.get_by_label("How exact")).to_have_value("strict")
    expect(page.get_by_label("I dance the mirror image")).to_be_checked()
    expect(page.get_by_label("Count me in")).not_to_be_checked()
    button(page, "Measure the delay…").click()
    expect(page.get_by_label("Delay in milliseconds")).to_have_value("120")
