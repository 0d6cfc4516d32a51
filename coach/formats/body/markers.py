"""Joint centres from the markers of Plug-in Gait, CMU, Helen Hayes, OpenSim, Qualisys and Motive sets."""

import re
from collections import Counter

import numpy as np

from coach.formats.body.axes import thinned
from coach.formats.capture import Capture
from coach.motion.body import ALL_JOINTS, JOINT, SIDES
from coach.motion.motion import Floats, unit

# For each joint, sets of markers whose mean is near it, best first; "_" stands for the side's letter.
# A "^" marks a set that sits on top of the joint, and a "<" one that sits on its outer side.
_RECIPES = {
    "shoulder": [
        "_SJC",
        "_HUP",
        "^_SHO",
        "^_ACROMIUM",
        "^_ACROMION",
        "^_ACR",
        "^_SAJ",
        "^_SAE",
        "^_SHOULDERTOP",
        "^_SHOULDER",
    ],
    "elbow": [
        "_EJC",
        "_HUO",
        "_HLE _HME",
        "_ELB _MELB",
        "_ELB _ELBM",
        "_ELBOWLAT _ELBOWMED",
        "_ELBOWOUT _ELBOWIN",
        "_ELB",
        "_HLE",
        "_ELBOW",
        "_ELBOWOUT",
    ],
    "wrist": [
        "_WJC",
        "_RAO",
        "_WRA _WRB",
        "_WRISTMED _WRISTLAT",
        "_RSP _UHE",
        "_RSP _USP",
        "_IWR _OWR",
        "_WRISTIN _WRISTOUT",
        "_WRA",
        "_WRB",
        "_WRI",
        "_WRIST",
    ],
    "hip": ["_HJC", "_FEP"],
    "knee": [
        "_KJC",
        "_FEO",
        "_FLE _FME",
        "_KNE _KNM",
        "_KNE _MKNE",
        "_KNEELAT _KNEEMED",
        "_KNEEOUT _KNEEIN",
        "_KNEE _KNEEMEDIAL",
        "<_KNE",
        "<_FLE",
        "<_KNEELAT",
        "<_KNEEOUT",
        "<_KNEE",
        "<_THIGHFRONT _THIGHREAR _SHANKUPPER _SHANKUPPER _SHANKFRONT",
    ],
    "ankle": [
        "_AJC",
        "_TIO",
        "_FAL _TAM",
        "_ANK _MED",
        "_ANK _MANK",
        "_ANKLELAT _ANKLEMED",
        "_ANKLEOUT _ANKLEIN",
        "_ANKLE _ANKLEMEDIAL",
        "<_ANK",
        "<_FAL",
        "<_ANKLELAT",
        "<_ANKLEOUT",
        "<_ANKLE",
        "_HEEL _MIDFOOTSUP",
    ],
}
_HEAD = [
    "LFHD RFHD LBHD RBHD",
    "LHDF RHDF LHDB RHDB",
    "LFHD RBHD",
    "RFHD LBHD",
    "HEDO",
    "HEADL HEADR",
    "LTEMPLE RTEMPLE",
    "HEADTOP",
    "TOPHEAD",
    "HEAD",
]
_FRONT = ["_ASI", "_ASIS", "_IAS", "_FWT", "WAIST_FRONT"]
_BACK = ["LPSI RPSI", "LPSIS RPSIS", "LIPS RIPS", "LBWT RBWT", "WAISTLBACK WAISTRBACK", "SACR", "VSACRAL", "SACRUM"]
_BACK += ["WAISTBACK", "LPSI", "RPSI", "LPSIS", "RPSIS"]
_HEEL, _TOE = (
    ["_HEE", "_HEEL", "_FCC", "_HEELBACK"],
    ["_FOREFOOT2", "_TOE", "_TOETIP", "_FM1 _FM5", "_FM2", "_TOEIN _TOEOUT"],
)
_ENDS = {"fingers": ["_FIN", "_HM2", "_HANDOUT", "_HAND2"], "toe": _TOE}

#: As shares of the distance from neck to pelvis: how far a marker is from its joint's centre.
ABOVE_SHOULDER, BESIDE_KNEE, BESIDE_ANKLE = 0.08, 0.11, 0.08


def _shared_prefix(names: list[str]) -> str:
    """The subject's name and its underscore, which more than half of the markers begin with."""
    prefixes = Counter(name[: found.end()] for name in names for found in re.finditer("_", name[:60]))
    return max((prefix for prefix, count in prefixes.items() if count > 0.6 * len(names)), key=len, default="")


class _Markers:
    def __init__(self, capture: Capture) -> None:
        self._capture = capture
        self._seen = np.isfinite(thinned(capture.points)[..., 0])
        self._index: dict[str, int] = {}
        prefix = _shared_prefix([name.rpartition(":")[2] for name in capture.names])
        for index, name in enumerate(capture.names):
            plain = re.sub(r"[^A-Z0-9]", "", name.rpartition(":")[2].removeprefix(prefix).upper())
            self._index.setdefault(re.sub("^(?:(L)EFT|(R)IGHT)", r"\1\2", plain), index)

    def find(self, recipes: list[str], side: str = "") -> tuple[Floats, str, str] | None:
        """The first recipe that is seen nearly as often as any: its positions, its markers' names, and its mark."""
        usable = []
        for recipe in recipes:
            names = recipe.lstrip("^<").replace("_", side[:1].upper()).split()
            if all(name in self._index for name in names):
                indices = [self._index[name] for name in names]
                usable.append((float(self._seen[:, indices].all(axis=1).mean()), indices, recipe[0]))
        most = max((seen for seen, _, _ in usable), default=0)
        if not most:
            return None
        _, indices, mark = next(entry for entry in usable if entry[0] >= 0.9 * most)
        source = " + ".join(dict.fromkeys(self._capture.names[index] for index in indices))
        return self._capture.points[:, indices].mean(axis=1, dtype=np.float64), source, mark


def joints_from_markers(capture: Capture) -> tuple[Floats, dict[str, str]] | None:
    """(frames, all joints, 3) positions and where each comes from; None if these are not a known set's markers."""
    markers = _Markers(capture)
    found = {f"{side}_{joint}": markers.find(recipes, side) for side in SIDES for joint, recipes in _RECIPES.items()}
    front, back = [markers.find(_FRONT, side) for side in SIDES], markers.find(_BACK)
    plain = re.compile("shoulder|elbow|wrist|knee|ankle", re.IGNORECASE)
    if not all(front) and sum(bool(entry and not plain.search(entry[1])) for entry in found.values()) < 4:
        return None
    points = np.full((len(capture.points), len(ALL_JOINTS), 3), np.nan)
    sources = {}
    ends = {f"{side}_{joint}": markers.find(recipes, side) for side in SIDES for joint, recipes in _ENDS.items()}
    for joint, entry in (found | ends | {"head": markers.find(_HEAD)}).items():
        if entry:
            points[:, ALL_JOINTS.index(joint)], sources[joint] = entry[:2]
    neck = (points[:, JOINT["left_shoulder"]] + points[:, JOINT["right_shoulder"]]) / 2
    if front[0] and front[1] and back and "left_hip" not in sources:
        knees = (points[:, JOINT["left_knee"]] + points[:, JOINT["right_knee"]]) / 2
        hips = _hips(front[0][0], front[1][0], back[0], np.nan_to_num(neck - back[0]) + np.nan_to_num(back[0] - knees))
        for side, hip in zip(SIDES, hips, strict=True):
            points[:, JOINT[f"{side}_hip"]], sources[f"{side}_hip"] = hip, f"{front[0][1]}, {front[1][1]} and {back[1]}"
    spine = neck - (points[:, JOINT["left_hip"]] + points[:, JOINT["right_hip"]]) / 2
    for joint, entry in found.items():
        if entry and entry[2] == "^":
            points[:, JOINT[joint]] -= ABOVE_SHOULDER * np.nan_to_num(spine)
        elif entry and entry[2] == "<":
            share = BESIDE_KNEE if joint.endswith("knee") else BESIDE_ANKLE
            outward = _outward(points, markers, joint.partition("_")[0])
            points[:, JOINT[joint]] -= np.nan_to_num(share * np.linalg.norm(spine, axis=1, keepdims=True) * outward)
    return points, sources


def _hips(left: Floats, right: Floats, back: Floats, upward: Floats) -> tuple[Floats, Floats]:
    """Harrington's regression on the pelvis's width, with its constants taken at a width of 240 mm."""
    middle, width = (left + right) / 2, np.nanmedian(np.linalg.norm(left - right, axis=1))
    across = unit(left - right)
    forward = unit(middle - back - across * ((middle - back) * across).sum(axis=1, keepdims=True))
    up = np.cross(forward, across)
    up *= -1 if np.nansum(up * upward) < 0 else 1  # left-handed axes
    centre = middle - width * (0.219 * forward + 0.35 * up)
    return centre + 0.36 * width * across, centre - 0.36 * width * across


def _outward(points: Floats, markers: _Markers, side: str) -> Floats:
    """The leg's own sideways direction: square to the foot if that is marked, so that turnout is followed."""
    hip = points[:, JOINT[f"{side}_hip"]]
    out = unit(2 * hip - points[:, JOINT["left_hip"]] - points[:, JOINT["right_hip"]])
    heel, toe = markers.find(_HEEL, side), markers.find(_TOE, side)
    if not heel or not toe:
        return out
    square = np.cross(unit(toe[0] - heel[0]), unit(hip - points[:, JOINT[f"{side}_ankle"]]))
    square *= -1 if np.nansum(square * out) < 0 else 1
    return unit(np.nan_to_num(square) + 0.2 * out)
