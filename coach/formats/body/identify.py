"""Which of a file's points are which joints: by name, as markers, by structure or by order."""

import re
from dataclasses import replace

import numpy as np

from coach.errors import FormatError
from coach.formats.body.joint_names import find_joints, is_centre_of_mass, side_of
from coach.formats.body.markers import joints_from_markers
from coach.formats.body.point_order import find_layout, in_layout
from coach.formats.body.structure import joints_by_structure
from coach.formats.capture import Capture
from coach.formats.layouts import LAYOUTS
from coach.formats.reading import Reading
from coach.motion.body import ALL_JOINTS, JOINT, JOINTS
from coach.motion.motion import Floats

#: The limbs' twelve joints; and the fewest of them that make a body, such as two arms.
LIMB_JOINTS, FEWEST = 12, 4
ONLY_CENTRES = "it holds centres of mass, and no joints; give the file of the body's own points"


def without_centres_of_mass(capture: Capture) -> Capture:
    """FreeMoCap and others list them beside the joints. A skeleton's are bones like any other."""
    kept = [index for index, name in enumerate(capture.names) if not is_centre_of_mass(name)]
    if capture.parents or len(kept) == len(capture.names):
        return capture
    if not kept:
        raise FormatError(ONLY_CENTRES)
    return _subset(capture, kept)


def one_person(capture: Capture, reading: Reading) -> Capture:
    """The points of the chosen person, where a file has several skeletons or several prefixes of names."""
    owners = [re.sub(r"[^:]*$|:$", "", name).rstrip(":") for name in capture.names]
    if capture.parents and capture.parents.count(-1) > 1:
        for index, parent in enumerate(capture.parents):
            owners[index] = (
                owners[parent] if parent >= 0 else f"{capture.names[index]} ({capture.parents[: index + 1].count(-1)})"
            )
    elif len(set(owners)) == 1:  # such as p1_left_wrist and p2_left_wrist
        owners = [
            match[0]
            if (match := re.match(r"[A-Za-z]+[ _]?\d+(?=[_ .]+[A-Za-z]{1,2}[_ .]?[A-Za-z])", name))
            else _word_before(name)
            for name in capture.names
        ]
    groups = {owner: [n for n, own in enumerate(owners) if own == owner] for owner in dict.fromkeys(owners)}
    people = {
        owner: points
        for owner, points in groups.items()
        if len(points) >= 8 and not owner.lower().startswith("unlabel")
    }
    if len(people) < 2:
        return capture
    subsets = {owner or "first": _subset(capture, points) for owner, points in people.items()}
    bodies = {
        owner: body
        for owner, body in subsets.items()
        if (body.parents and capture.parents and capture.parents.count(-1) > 1)
        or _count(find_joints(body.names)) >= FEWEST
        or joints_from_markers(body)
    }
    whole = not capture.parents or capture.parents.count(-1) > 1 or len(bodies) > 1  # one rig may mix its prefixes
    return list(bodies.values())[reading.choose_person(list(bodies))] if bodies and whole else capture


def _word_before(name: str) -> str:
    """The person in a marker's name such as Ana_LSHO."""
    word, _, rest = name.partition("_")
    return word if rest and not side_of(word) and word.isalpha() else ""


def _subset(capture: Capture, points: list[int]) -> Capture:
    new = {old: index for index, old in enumerate(points)}
    return replace(
        capture,
        names=[capture.names[point] for point in points],
        points=capture.points[:, points],
        confidence=None if capture.confidence is None else capture.confidence[:, points],
        rotations=None if capture.rotations is None else capture.rotations[:, points],
        parents=capture.parents and [new.get(capture.parents[point], -1) for point in points],
    )


def _count(joints: dict[str, int] | dict[str, str]) -> int:
    return sum("_" in joint and joint in JOINT for joint in joints)


def identify(capture: Capture, reading: Reading) -> tuple[Floats, dict[str, str]] | None:
    """(frames, all joints, 4) joints on the file's axes, and what each comes from; None if no body is found."""
    joints = np.full((len(capture.points), len(ALL_JOINTS), 4), np.nan)
    joints[..., 3] = 1
    sources: dict[str, str] = {}
    found = (
        dict(zip(ALL_JOINTS, range(len(capture.names)), strict=False))
        if capture.live
        else find_joints(capture.names, capture.parents)
    )
    by_order = not capture.live and (reading.options.layout or capture.layout)
    if capture.parents and _count(found) < LIMB_JOINTS:
        shaped = joints_by_structure(capture, reading.warnings if not _count(found) else [])
        if shaped and all(shaped[joint] == index for joint, index in found.items() if _count({joint: index})):
            found = shaped | found
        elif _count(found) < FEWEST:
            found = shaped
    elif not capture.parents and not capture.live and not by_order and (marked := joints_from_markers(capture)):
        joints[..., :3], sources, found = *marked, {}
    if (
        not sources
        and not capture.parents
        and (by_order or _count(found) < FEWEST)
        and (layout := find_layout(capture, reading))
    ):
        joints, found = in_layout(capture, layout), {}
        sources = {
            joint: f"{layout} {' + '.join(map(str, sorted(set(pair))))}"
            for joint, pair in (*zip(JOINTS, LAYOUTS[layout].pairs, strict=True), *LAYOUTS[layout].extra.items())
        }
        capture.layout = layout
    for joint, index in (found | _chosen(capture, reading)).items():
        joints[:, ALL_JOINTS.index(joint), :3] = capture.points[:, index]
        joints[:, ALL_JOINTS.index(joint), 3] = 1 if capture.confidence is None else capture.confidence[:, index]
        sources[joint] = capture.names[index]
    return (joints, sources) if capture.live or _count(sources) >= FEWEST else None


def _chosen(capture: Capture, reading: Reading) -> dict[str, int]:
    """The joints that the options name."""
    index = {name.casefold(): n for n, name in enumerate(capture.names)}
    for joint, name in reading.options.joints.items():
        if joint not in ALL_JOINTS:
            raise FormatError(f"--joint: {joint!r:.40} is not one of {', '.join(ALL_JOINTS)}")
        if name.casefold() not in index:
            raise FormatError(f"--joint: it has no point called {name!r:.60}")
    return {joint: index[name.casefold()] for joint, name in reading.options.joints.items()}


def no_body(capture: Capture) -> FormatError:
    """Why no body was found in `capture`."""
    count, listed = len(capture.names), ", ".join(capture.names[:6]) + ", …" * (len(capture.names) > 6)
    if count < 11:
        return FormatError(
            f"it has no whole person: only {count} points ({listed:.200}), and they name no arms or legs"
        )
    if all(
        re.fullmatch(r"\D{0,12}\d*", name) and re.sub(r"\d", "", name) == re.sub(r"\d", "", capture.names[0])
        for name in capture.names
    ):
        cure = "name its layout with --layout, or label the markers in the capture program"
        return FormatError(f"its {count} points are unnamed, and coach labels only 11 to 15 bare sensors; {cure}")
    return FormatError(
        f"found no arms or legs among the names of its {count} points ({listed:.200}). They are no known joints or "
        "marker set, or cover only a part of the body; say which is which with --joint, such as --joint left_knee=NAME"
    )
