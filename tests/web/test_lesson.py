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
        learner.at = lambda now: seconds + rate * (now - at)
        done = lesson.get_attribute("data-stage") == "done"
        title = re.sub(".*Next: ", "", lesson.locator("b").inner_text())
        seen.extend([title] * (title not in seen))
        faded.append(float(page.locator(".fading").evaluate("(shown) => shown.style.opacity")))
        return done

    expect(lesson).to_contain_text("Watch · Phrase A")
    picture = np.frombuffer(server.request(f"{path}/picture")[2], "<f4").reshape(-1, 15, 2)[..., 1]
    tall = np.nanpercentile(picture[:, [JOINT["left_ankle"], JOINT["right_ankle"]]].max(axis=1) - picture[:, 2], 70)
    assert (page.evaluate(TEACHER_HEIGHT, float(tall)) > 0.65, unlabelled(page), overflows(page)) == (True, [], False)
    until(lambda: dance_along() or seen[-1] == "Watch · Phrase B", timeout=100)
    assert [title.partition(" · ")[0] for title in seen[:4]] == ["Watch", "Count by count", "Mark it slowly", "Drill"]
    moves = (
        ("Right", "Count"),
        ("Left", "Watch · Phrase B"),
        ("Right", "Count"),
        ("Right", "Mark"),
        ("Right", "Drill"),
    )
    for key, title in moves:
        page.keyboard.press(f"Arrow{key}")
        expect(lesson).to_contain_text(title)
    page.reload()
    expect(lesson).to_contain_text("Drill · Phrase B")
    button(page, "Skip").click()
    until(dance_along, timeout=100)
    assert (seen[-3:], min(faded) < 0.2) == (["Join it up · A to B", "From memory", "You know it by heart"], True)
    page.get_by_role("link", name="Dances").click()
    expect(page.locator(".card")).to_contain_text("100% learned, by heart")


#: Keeps what is spoken in `spoken`.
#: The height of the smallest letters that a dancer must read, as a share of the window's.
SMALLEST = """() => Math.min(...[...document.querySelectorAll('.cue *, .lesson *')]
    .filter((one) => one.checkVisibility() && one.textContent)
    .map((one) => parseFloat(getComputedStyle(one).fontSize) / innerHeight))"""
#: Whatever is drawn over the teacher, or over a button.
COVERING = """() => {
    const meet = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
        && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 1;
    const shown = (query) => [...document.querySelectorAll(query)]
        .filter((one) => one.checkVisibility({ opacityProperty: true }));
    const over = (above, below) => shown(above).filter((one) => shown(below)
        .some((other) => meet(one.getBoundingClientRect(), other.getBoundingClientRect())));
    return [...over('.nav, .hud > :not(.stage), .cue, .lesson', '.fading'), ...over('.cue, .lesson', 'button')]
        .map((one) => one.className);
}"""


def with_hands_up(motion, *sides):
    """`motion`, which ends in its first pose with those hands up."""
    joints = motion.joints.copy()
    joints[-1] = joints[0]
    joints[-1, [JOINT[f"{side}_wrist"] for side in sides], 1] = 2.2
    return Motion(motion.times, joints)


def skip_to_the_end(page):
    until(lambda: page.keyboard.press("ArrowRight") or page.locator("[data-stage=done]").count())


def position_of(page):
    return float(page.locator(".place").get_attribute("data-position"))


@pytest.mark.parametrize("size", [(1280, 800), (390, 720)])
def test_a_raised_hand_skips_and_a_fault_is_corrected_and_shown_again(start_server, browse, suit, waltz, teacher, size):
    wrong = mistakes.limb_astray(teacher, (-1, 99), "left_leg", np.radians([0, 0, 50]))
    server = start_server("--reference", waltz)
    learner = suit(server, with_hands_up(wrong, "right"))
    page = browse(server, "rehearse/waltz?learn=1", size=size, bridge="suit", countIn=False, level="strict")
    lesson = page.get_by_label("Lesson")
    expect(lesson).to_contain_text("Watch")
    assert page.evaluate(COVERING) == []
    learner.dance_from(99, 0)
    expect(lesson).to_contain_text("Count by count")
    for title in ("Mark it", "Drill"):
        page.keyboard.press("ArrowRight")
        expect(lesson).to_contain_text(title)
    learner.dance_from(0, 0)
    until(lambda: position_of(page) > 0)
    learner.dance_from(0.05, 0.6)
    expect(page.locator(".cue")).to_contain_text(re.compile("the left leg goes .* Yours is out to the side"))
    expect(page.locator(".cue")).to_contain_text("Not yet. Look at it again")
    expect(page.locator(".still [data-lit=left_leg]")).to_be_visible()
    assert page.locator(".still").bounding_box()["height"] > 250
    expect(page.locator(".fading [data-lit=left_leg]")).to_be_visible()
    assert page.evaluate(SMALLEST) >= 0.04
    assert page.evaluate(COVERING) == []
    assert not overflows(page)
    expect(lesson).to_have_text(re.compile("^Watch again.*50%"))
    expect(page.locator(".still [data-lit=left_leg]")).to_be_visible()


def test_a_walk_says_each_count_and_waits_for_its_pose_and_both_hands_pause(start_server, browse, suit, waltz, teacher):
    server = start_server("--reference", waltz)
    edit = {"beat": {"bpm": 120, "first": 0}, "notes": {"phrases": [{"start": 0, "end": 4, "text": "Like seaweed"}]}}
    counts = [one for one in server.json("/api/references/waltz", edit, "PATCH")["counts"][:8] if one["joints"]]
    learner = suit(server, with_hands_up(teacher, "left", "right"))
    page = browse(server, "rehearse/waltz?learn=1", bridge="suit")
    button(page, "Speak to me").click()
    expect(page.locator(".cue")).to_contain_text("Like seaweed")
    page.keyboard.press("ArrowRight")
    for count in counts[:2]:
        until(lambda pose=count["pose"]: position_of(page) == pose)
        learner.dance_from(count["pose"], 0)
        expect(page.locator(".cue")).to_contain_text("✓")
        assert any(text.startswith(f"{count['number']}. ") for text in page.evaluate("spoken"))
    expect(page.locator(".fading [data-leads='2']")).to_be_visible()
    page.keyboard.press("ArrowRight")
    expect(page.get_by_label("Lesson")).to_have_text(re.compile("^Mark it"))
    page.evaluate("spoken.length = 0")
    until(lambda: any("arm" in text for text in page.evaluate("spoken")))
    page.keyboard.press("ArrowRight")
    learner.dance_from(99, 0)
    expect(button(page, "Start")).to_be_visible()


def test_a_lesson_that_is_skipped_through_ends_with_what_was_skipped(start_server, browse, suit, waltz, teacher, coach):
    coach("references", "add", waltz)
    server = start_server()
    server.json("/api/references/waltz", {"trim": [0, 8]}, "PATCH")
    suit(server, teacher)
    page = browse(server, "rehearse/waltz", bridge="suit")
    button(page, "Learn").click()
    lesson = page.get_by_label("Lesson")
    expect(lesson).to_contain_text("Watch")
    page.keyboard.press("ArrowRight")
    expect(lesson).to_contain_text("Count by count")
    page.reload()
    expect(lesson).to_contain_text("Count by count")

    skip_to_the_end(page)
    expect(lesson).to_contain_text(re.compile("Nothing is learned yet.*Skipped"))
    assert (unlabelled(page), overflows(page)) == ([], False)
    button(page, "Go on").click()
    expect(lesson).to_contain_text("Watch")


#: A camera that shows the teacher's own video, at wherever the page is playing it.
CAMERA_ON_THE_TEACHER = """
navigator.mediaDevices.getUserMedia = async () => {
    const canvas = Object.assign(document.createElement('canvas'), { width: 270, height: 480 });
    const pen = canvas.getContext('2d');
    setInterval(() => {
        const teacher = [...document.querySelectorAll('video[src]')].find((video) => video.readyState > 1);
        teacher ? pen.drawImage(teacher, 0, 0, 270, 480) : pen.fillRect(0, 0, 1, 1);
    }, 50);
    return canvas.captureStream();
};
"""


@pytest.mark.slow
def test_a_whole_lesson_with_a_real_video_as_teacher_and_as_camera(start_server, browse, coach, ffmpeg, real):
    video = ffmpeg("steps.mp4", "-ss", 6, "-t", 3, "-i", real / "videos/stage_1.mov", "-vf", "fps=15,scale=270:480")
    coach("references", "add", video, "--model", "full")
    server, path = start_server(), "/api/references/steps"
    server.json(path, {"phrases": [{"name": "A", "start": 0, "end": server.json(path)["duration"]}]}, "PATCH")
    page = browse(server, "library", size=(640, 480), trackOnServer=True, countIn=False, handsFree=False)
    page.add_init_script(CAMERA_ON_THE_TEACHER)
    page.reload()
    page.get_by_role("link", name="Learn").click()
    expect(page.get_by_label("Lesson")).to_have_attribute("data-stage", "done", timeout=150_000)
    assert server.json(f"{path}/lesson?dancer=Me")["learned"] == 1
