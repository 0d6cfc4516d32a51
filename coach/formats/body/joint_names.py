"""Finding our joints among the names that rigs use."""

import re
import unicodedata
from collections.abc import Sequence

from coach.motion.body import SIDES

# For each joint, the bare names that may mean it, surest first. A bone is named after the limb that
# starts at the joint, so "forearm" is the elbow. The last names are true only where a rig has nothing
# surer: beside an "arm", a "shoulder" is the collarbone.
_SIDED = {
    "shoulder": ("upperarm", "uparm", "uarm", "shldr", "shldrbend", "humerus", "armupper", "腕", "arm", "shoulder"),
    "elbow": ("elbow", "forearm", "forearmbend", "lowerarm", "lowarm", "farm", "radius", "armlower", "ひじ", "肘"),
    "wrist": ("wrist", "手首", "hand"),
    "knee": ("knee", "shin", "calf", "lowerleg", "lowleg", "tibia", "leglower", "ひざ", "膝", "leg"),
    "hip": ("upperleg", "upleg", "thigh", "thighbend", "femur", "legupper", "足", "leg", "hip"),
    "ankle": ("ankle", "足首", "foot"),
    "fingers": (
        "fingers",
        "handmiddle",
        "middleproximal",
        "middle",
        "mid",
        "中指",
        "finger",
        "handindex",
        "index",
    ),
    "toe": ("toe", "toes", "toebase", "bigtoe", "footindex", "ball", "つま先"),
}
_CENTRAL = {
    "pelvis": ("pelvis", "hips", "hip", "midhip", "spinebase", "下半身", "root"),
    "neck": ("neck", "neck1", "necklower", "首"),
    "head": ("head", "頭", "nose"),
    "nose": ("nose",),
}
_SIDE_WORDS = {"l": "left", "left": "left", "lft": "left", "r": "right", "right": "right", "rt": "right"}
_SIDE_WORDS |= {"左": "left", "右": "right"}
_KNOWN = {name for names in _SIDED.values() for name in names}
_KNOWN_CENTRAL = {name for names in _CENTRAL.values() for name in names}

# Words that make a name another part: "LeftHandThumb" is no hand, and "upperarm_twist" no shoulder.
_OTHER_PARTS = {"end", "twist", "roll", "ik", "fk", "pole", "target", "top", "thumb", "tip"}
_WORD = re.compile(r"[左右]|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W\d_A-Za-z左右]+")


def find_joints(names: Sequence[str], parents: Sequence[int] | None = None) -> dict[str, int]:
    """For each of our joints that is among `names`, its index there."""
    named: dict[tuple[str | None, str], int] = {}
    for index, name in enumerate(names):
        named.setdefault(read_name(name), index)
    found: dict[str, int] = {}
    wanted = [(f"{side}_{joint}", side, bare) for side in SIDES for joint, bare in _SIDED.items()]
    for joint, side, bare_names in [*wanted, *((joint, None, bare) for joint, bare in _CENTRAL.items())]:
        matches = (named[side, bare] for bare in bare_names if (side, bare) in named)
        match = next((index for index in matches if index not in found.values()), None)
        if match is not None:
            found[joint] = match
    if parents is not None:
        _add_tips(found, parents)
    return found


def read_name(name: str) -> tuple[str | None, str]:
    """The side and bare name in such as `mixamorig:LeftUpLeg`, `CC_Base_L_Thigh` or `thigh.L`."""
    words = [word.lower() for word in _WORD.findall(unicodedata.normalize("NFKC", name).rsplit(":", 1)[-1][-80:])]
    if _OTHER_PARTS.intersection(words):
        return None, ""
    side = next((_SIDE_WORDS[word] for word in reversed(words) if word in _SIDE_WORDS), None)
    words = [word for word in words if word not in _SIDE_WORDS and word not in ("jnt", "bone", "jc")]
    for skip in range(len(words)):  # drop a prefix, word by word
        bare = "".join(words[skip:])
        for candidate in (bare, bare.rstrip("0123456789")):
            if candidate in (_KNOWN if side else _KNOWN_CENTRAL):
                return side, candidate
            for word, glued_side in _SIDE_WORDS.items():  # "lfemur", "LEFTFOOT", "LUArm"
                if side is None and candidate.startswith(word) and candidate[len(word) :] in _KNOWN:
                    return glued_side, candidate[len(word) :]
    return None, ""


def is_centre_of_mass(name: str) -> bool:
    """A segment's, which has the segment's name and lies in its middle."""
    words = [word.lower() for word in _WORD.findall(name.replace("CoM", "Com"))]
    return "com" in words or "mass" in words


def side_of(name: str) -> str | None:
    """The side that a name says, whatever else it says."""
    return next((_SIDE_WORDS[word.lower()] for word in _WORD.findall(name) if word.lower() in _SIDE_WORDS), None)


def _add_tips(found: dict[str, int], parents: Sequence[int]) -> None:
    """Some rigs leave a joint such as a wrist, a toe or the head unnamed, as the end of the bone before it."""
    tips = [(f"{side}_{a}", f"{side}_{b}") for side in SIDES for a, b in (("elbow", "wrist"), ("knee", "ankle"))]
    tips += [(f"{side}_{a}", f"{side}_{b}") for side in SIDES for a, b in (("wrist", "fingers"), ("ankle", "toe"))]
    for inner, tip in [*tips, ("neck", "head")]:
        if inner in found and tip not in found:
            children = [index for index, parent in enumerate(parents) if parent == found[inner]]
            if len(children) == 1:
                found[tip] = children[0]
