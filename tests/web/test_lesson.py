import re

import numpy as np
import pytest
from playwright.sync_api import expect

from coach import Motion
from coach.motion.body import JOINT
from coach_replay.demo import mistakes
from tests.rig import until
from tests.web.conftest import button, overflows, unlabelled

HEARD = """() => {
    const media = document.querySelector('video[src]');
    return [media.currentTime, media.paused ? 0 : media.playbackRate, Date.now() / 1000];
}"""
#: The share of the window's height from the teacher's head to their ankles, given those as a share of the video's.
TEACHER_HEIGHT = "(share) => share * document.querySelector('video[src]').getBoundingClientRect().height / innerHeight"


@pytest.mark.slow
def test_a_whole_lesson_from_a_real_video_with_a_simulated_learner(start_server, browse, suit, coach, ffmpeg, real):
    video = ffmpeg("steps.mp4", "-ss", 6, "-t", 4.4, "-i", real / "videos/stage_1.mov", "-vf", "fps=15,scale=270:480")
    coach("references", "add", video, "--model", "full")
    server, path = start_server(), "/api/references/steps"
    duration = server.json(path)["duration"]
    parts = [{"name": "A", "start": 0, "end": 2.2}, {"name": "B", "start": 2.2, "end": duration}]
    server.json(path, {"phrases": parts, "beat": {"bpm": 218, "first": 0}}, "PATCH")
    joints = np.frombuffer(server.request(f"{path}/motion")[2], "<f4").reshape(-1, 15, 4).astype(float)
    steps = Motion(np.arange(len(joints)) / 30, joints)
    learner = suit(server, steps)
    page = browse(server, "library", size=(900, 500), bridge="suit")
    page.get_by_role("link", name="Learn").click()
    lesson, seen, faded = page.get_by_label("Lesson"), [], []

    def dance_along():
        seconds, rate, at = page.evaluate(HEARD)
        learner.at = lambda now: seconds + rate * (now - at) if rate else 0
        title = re.sub(".*Next: ", "", lesson.locator("b").inner_text())
        seen.extend([title] * (title not in seen))
        faded.append(float(page.locator(".fading").evaluate("(shown) => shown.style.opacity")))
        return title == "That's the lesson"

    expect(lesson).to_contain_text("Watch · Phrase A")
    picture = np.frombuffer(server.request(f"{path}/picture")[2], "<f4").reshape(-1, 15, 2)[..., 1]
    tall = np.nanpercentile(picture[:, [JOINT["left_ankle"], JOINT["right_ankle"]]].max(axis=1) - picture[:, 2], 70)
    assert (page.evaluate(TEACHER_HEIGHT, float(tall)) > 0.65, unlabelled(page), overflows(page)) == (True, [], False)
    until(lambda: dance_along() or seen[-1] == "Watch · Phrase B", timeout=100)
    assert seen[:3] == ["Watch · Phrase A", "Mark it slowly · Phrase A · 50%", "Drill · Phrase A · 60%"]
    for key, title in (("Right", "Mark it"), ("Left", "Watch · Phrase B"), ("Right", "Mark it"), ("Right", "Drill")):
        page.keyboard.press(f"Arrow{key}")
        expect(lesson).to_contain_text(title)
    button(page, "Skip").click()
    until(dance_along, timeout=100)
    assert (seen[-3:], min(faded) < 0.2) == (["Join it up · A to B", "From memory", "That's the lesson"], True)
    page.get_by_role("link", name="Dances").click()
    expect(page.locator(".card")).to_contain_text("100% learned")


def test_a_raised_hand_skips_and_a_fault_is_shown_as_it_was(start_server, browse, suit, waltz, teacher):
    wrong = mistakes.limb_astray(teacher, (-1, 99), "left_leg", np.radians([0, 0, 50]))
    wrong.joints[-1] = teacher.joints[0]
    wrong.joints[-1, JOINT["right_wrist"], 1] = 2.2
    server = start_server("--reference", waltz)
    learner = suit(server, wrong)
    page = browse(server, "rehearse/waltz?learn=1", size=(420, 760), bridge="suit", countIn=False, level="strict")
    lesson = page.get_by_label("Lesson")
    expect(lesson).to_contain_text("Next: Watch")
    learner.dance_from(99, 0)
    expect(lesson).to_contain_text("Next: Mark it")
    page.keyboard.press("ArrowRight")
    learner.dance_from(0, 0)
    until(lambda: float(page.locator(".place").get_attribute("data-position")) > 0)
    learner.dance_from(0.05, 0.6)
    expect(page.locator(".still [data-lit=left_leg]")).to_be_visible()
    expect(page.locator(".cue")).to_contain_text("Left leg")
    assert not overflows(page)
