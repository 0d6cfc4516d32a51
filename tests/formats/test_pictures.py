"""What pose detectors write: places in a picture, frames with nobody, and people in any order."""

import json

import numpy as np
import pytest

from coach import CoachError, Motion, Reference
from coach.api.reading import ReadOptions
from coach.formats import read_recording
from coach.motion.body import JOINT
from tests.bodies import dance, degrees_apart, in_layout, npy, table


@pytest.fixture(scope="module")
def part(teacher):
    return teacher[240:480]


def pictured(motion, size=(1, 1), depth=1.0):
    """Shares of a 16:9 picture times `size`, with Y down and depth counted from the hips."""
    points = motion.points - np.nanmean(motion.points[:, 0], axis=0)
    points[..., 2] -= points[:, [JOINT["left_hip"], JOINT["right_hip"]], 2].mean(axis=1, keepdims=True)
    shares = points * [9 / 16, -1, -depth * 9 / 16] / 2.4 + [0.5, 0.5, 0]
    return Motion.of(motion.times, shares * [*size, size[0]])


def flat(motion):
    return Motion.of(motion.times, motion.points * [1, 1, 0])


def listed(motion, layout):
    """(frames, points, 3): x and y in pixels, and a confidence."""
    places = in_layout(pictured(motion, (1920, 1080)), layout)[..., :2]
    return np.dstack([places, np.random.default_rng(0).uniform(0.7, 1, places.shape[:2])])


def frames_of(motion):
    lines = ({"t": frame.t, "joints": frame.named()} for frame in motion)
    return "\n".join(json.dumps(line) for line in lines)


SAVED = {
    "shares.csv": lambda part: table(pictured(part, depth=2)),
    "pixels.csv": lambda part: table(pictured(part, (1920, 1080), depth=2)),
    "shares.jsonl": lambda part: frames_of(pictured(part, depth=2)),
    "flat_shares.csv": lambda part: table(flat(pictured(part))),
    "flat_pixels.csv": lambda part: table(flat(pictured(part, (1920, 1080)))),
    "confidences.npy": lambda part: npy(listed(part, "coco")),
    "shares_and_confidences.npy": lambda part: npy(listed(part, "coco") / [1920, 1080, 1]),
}


@pytest.mark.parametrize("name", SAVED)
def test_places_in_a_picture_are_known_for_that_however_they_were_saved(read, part, name):
    motion = read(name, SAVED[name](part)).motion
    assert (motion.sensor, degrees_apart(flat(motion), flat(part)) < 3) == ("camera", True)
    report = dance(Reference(part), motion)[1]
    assert (report.score > 90, report.faults) == (True, [])


def test_a_stated_aspect_is_used_without_depth_too(read, part):
    text = SAVED["flat_shares.csv"](part)
    wide, square = (read("a.csv", text, aspect=aspect).motion for aspect in (16 / 9, 1))
    assert degrees_apart(wide, flat(part)) < 2 < degrees_apart(square, flat(part))


@pytest.mark.parametrize("form", ["fields", "keys"])
def test_frames_that_were_left_out_keep_their_time(read, part, form):
    numbers = [*range(100), *range(160, 240)]
    points = in_layout(part, "mediapipe").tolist()
    frames = {f"frame_{n}": points[n] for n in numbers}
    content = frames if form == "keys" else [{"frame": n, "landmarks": points[n]} for n in numbers]
    motion = read("a.json", json.dumps(content), fps=30).motion
    np.testing.assert_allclose(motion.times, np.array(numbers) / 30)
    report = dance(Reference(part), motion, mode="clock")[1]
    assert (report.score > 90, report.faults) == (True, [])


@pytest.fixture
def pair(teacher, clip):
    """(frames, people, points, 3) in `layout`. From the tenth frame on, the two are listed in any order."""

    def in_any_order(layout):
        people = np.stack([listed(clip, layout), listed(teacher[:60], layout) + np.array([500, 0, 0])], axis=1)
        swapped = (np.random.default_rng(0).random(60) < 0.5) & (np.arange(60) >= 10)
        people[swapped] = people[swapped, ::-1]
        return people

    return in_any_order


def alphapose(people):
    return [
        {"image_id": f"{n}.jpg", "category_id": 1, "keypoints": body.ravel().tolist(), "score": 2.9}
        for n, frame in enumerate(people)
        for body in frame
    ]


def mmpose(people):
    def instances(frame):
        return [{"keypoints": body[:, :2].tolist(), "keypoint_scores": body[:, 2].tolist()} for body in frame]

    return {"instance_info": [{"frame_id": n + 1, "instances": instances(frame)} for n, frame in enumerate(people)]}


@pytest.mark.parametrize("detector", [alphapose, mmpose, None])
def test_people_who_change_places_in_a_list_are_kept_apart(read, pair, clip, detector):
    name, data = ("a.json", json.dumps(detector(pair("coco")))) if detector else ("a.npy", npy(pair("coco")))
    with pytest.raises(CoachError, match="2 people"):
        read(name, data)
    assert degrees_apart(read(name, data, person="1").motion, flat(clip)) < 2


@pytest.mark.parametrize("layout", ["body_25", "body_25b", "coco_18"])
def test_a_folder_from_openpose(pair, clip, tmp_path, layout):
    for number, frame in enumerate(pair(layout)):
        people = [{"person_id": [-1], "pose_keypoints_2d": body.ravel().tolist()} for body in frame]
        (tmp_path / f"take2_{number:012}_keypoints.json").write_text(json.dumps({"version": 1.3, "people": people}))
    assert degrees_apart(read_recording(tmp_path, ReadOptions(person="1")).motion, flat(clip)) < 2
    with pytest.raises(CoachError, match="give the folder"):
        read_recording(next(tmp_path.glob("*.json")))
