"""What a person looks like and where they stand, to tell them from the others in a picture."""

import warnings
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image

from coach.motion.motion import Floats
from coach.video.model import Body
from coach.video.pose_model import LANDMARKS, MODEL, pair

SHOULDERS, HIPS = list(pair("shoulder")), list(pair("hip"))
#: The landmarks of the nose, shoulders, elbows, hips and knees: those that say which person a body is.
CORE = [MODEL.names.index("nose"), *SHOULDERS, *pair("elbow"), *HIPS, *pair("knee")]
#: With the wrists and ankles, those that say what pose it is in.
MAIN = [*CORE, *pair("wrist"), *pair("ankle")]


class _Patch(NamedTuple):
    """Clothing between two pairs of landmarks, left and right, from `start` to `end` of the way along."""

    top: tuple[int, int]
    bottom: tuple[int, int]
    start: float
    end: float
    #: Where it is sampled, from the left (0) to the right (1).
    across: tuple[float, ...]
    weight: float


_PATCHES = (
    _Patch(pair("shoulder"), pair("hip"), 0.1, 0.45, (0.15, 0.4, 0.6, 0.85), 2.0),  # chest
    _Patch(pair("shoulder"), pair("hip"), 0.45, 0.8, (0.15, 0.4, 0.6, 0.85), 2.0),  # belly
    _Patch(pair("shoulder"), pair("elbow"), 0.1, 0.7, (0, 0, 1, 1), 1.0),  # upper arms
    _Patch(pair("hip"), pair("knee"), 0.3, 0.9, (0, 0, 1, 1), 1.0),  # thighs
    _Patch(pair("knee"), pair("ankle"), 0.1, 0.7, (0, 0, 1, 1), 0.5),  # shins
)
_TRUNK_PATCHES, _STEPS = 2, 5
#: In sizes. Two bodies are one if their trunks are this near, or if half of one's core is this near to the other.
SAME_PLACE, ON_THE_SAME_BODY = 0.6, 0.4
#: Light changes how bright a thing is more than its hue, so brightness counts for this share.
BRIGHTNESS = 0.6
#: The chroma of clothes in which a difference counts for half.
VIVID = 40.0
#: The cells along each side of a backdrop: the grey levels of the whole picture, very coarsely.
BACKDROP_SIDE = 6
#: The rows of a look: a colour for each patch; the light, which is the picture's mean colour; and the backdrop.
CLOTHES = slice(len(_PATCHES))
LIGHT = len(_PATCHES)
BACKDROP = slice(LIGHT + 1, None)
LOOK_SHAPE = (LIGHT + 1 + BACKDROP_SIDE**2 // 3, 3)
#: Two backdrops that correlate this well are of one place, whatever its light.
SAME_BACKDROP = 0.7
#: Of 100. Less of a colour than this is only noise, so no light is taken to be darker.
DARKEST = 3.0
#: Two lights are the same if no colour of one is this many times the other's.
SAME_LIGHT = 1.12
#: A picture that is this many times darker is no longer of the room, but a fade or a card.
MOST_DIMMED = 5.0


def _samples() -> Floats:
    """(patches, samples, landmarks): each sample as a mix of landmarks."""
    mixes = np.zeros((len(_PATCHES), _STEPS, 4, LANDMARKS))
    for mix, patch in zip(mixes, _PATCHES, strict=True):
        down, right = np.linspace(patch.start, patch.end, _STEPS)[:, None], np.array(patch.across)
        for ends, share in ((patch.top, 1 - down), (patch.bottom, down)):
            mix[..., ends[0]], mix[..., ends[1]] = share * (1 - right), share * right
    return mixes.reshape(len(_PATCHES), -1, LANDMARKS)


_SAMPLES, _WEIGHTS = _samples(), np.array([patch.weight for patch in _PATCHES])
_OPPONENT = np.array([[0.3 * BRIGHTNESS, 0.59 * BRIGHTNESS, 0.11 * BRIGHTNESS], [1, -1, 0], [0.5, 0.5, -1]]).T
_TO_RGB = np.linalg.inv(_OPPONENT)


def look_of(image: Image.Image, body: Body, hidden: NDArray[np.bool_] | None = None) -> Floats:
    """How someone looks in a picture, where 100 is white. A patch has its median colour, or NaN if it is outside.

    The places of their `clothing` that are `hidden` count as outside.
    """
    colours = np.full((LIGHT + 1, 3), np.nan)
    samples = (_SAMPLES @ body.picture).astype(int)
    if hidden is not None:
        samples[hidden.reshape(samples.shape[:2])] = -1
    for patch, places in enumerate(samples.tolist()):
        inside = [image.getpixel((x, y)) for x, y in places if 0 <= x < image.width and 0 <= y < image.height]
        if 2 * len(inside) > len(places):
            colours[patch] = np.sort(np.array(inside), axis=0)[len(inside) // 2, :3]
    cells = np.asarray(image.resize((6 * BACKDROP_SIDE,) * 2, Image.Resampling.NEAREST).reduce(6))[..., :3]
    colours[LIGHT] = cells.mean(axis=(0, 1))
    return np.asarray(np.concatenate([colours @ _OPPONENT, cells.mean(axis=2).reshape(-1, 3)]) / 2.55)


def difference(a: Floats, b: Floats) -> float:
    """Between two looks: under 10 for one person, and 40 for a white shirt against a black one.

    A change in the light on the whole picture is allowed for.
    """
    return min(difference_as_lit(a, b), _apart_when_relit(a, b, a[LIGHT], b[LIGHT]))


def tempered_difference(a: Floats, b: Floats) -> float:
    """Their `difference`, less for vivid clothes. Those change most with the shade, and are still unlike any others."""
    chroma = np.minimum(*(np.linalg.norm(look[CLOTHES, 1:], axis=1) for look in (a, b)))
    return difference(a, b) / (1 + float(np.nan_to_num(chroma) @ _WEIGHTS / _WEIGHTS.sum()) / VIVID)


def is_same_place(a: Floats, b: Floats) -> bool:
    """Whether two looks have one backdrop."""
    first = a[BACKDROP].ravel() - a[BACKDROP].mean()
    second = b[BACKDROP].ravel() - b[BACKDROP].mean()
    return bool(first @ second > SAME_BACKDROP * np.sqrt((first @ first) * (second @ second)))


def difference_but_for_tint(a: Floats, b: Floats) -> float:
    """The `difference` between two looks, if a spotlight of any colour has come on."""
    both = np.flatnonzero(np.isfinite(a[CLOTHES, 0] + b[CLOTHES, 0]))
    if not len(both):
        return np.inf
    weights = _WEIGHTS[both] / _WEIGHTS[both].sum()
    return min(difference(a, b), _apart_when_relit(a, b, weights @ a[both], weights @ b[both]))


def _apart_when_relit(a: Floats, b: Floats, light_of_a: Floats, light_of_b: Floats) -> float:
    """Both are brought to the brighter light in each colour, since in the dark everyone looks alike."""
    lights = np.maximum(np.array([light_of_a, light_of_b]) @ _TO_RGB, DARKEST)
    gains = lights.max(axis=0) / lights
    if not SAME_LIGHT < gains.max() < MOST_DIMMED:
        return np.inf
    return difference_as_lit(a @ _TO_RGB * gains[0] @ _OPPONENT, b @ _TO_RGB * gains[1] @ _OPPONENT)


def difference_as_lit(a: Floats, b: Floats) -> float:
    """Between the colours that two looks have in their pictures."""
    apart = np.linalg.norm(a[CLOTHES] - b[CLOTHES], axis=1)
    both = np.isfinite(apart)
    return float(apart[both] @ _WEIGHTS[both] / _WEIGHTS[both].sum()) if both.any() else np.inf


def median(values: ArrayLike) -> Floats:
    """Of some looks, or parts of them, along the first axis."""
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # of a patch that is never in the picture
        return np.asarray(np.nanmedian(np.asarray(values), axis=0), np.float64)


def shows_clothes(look: Floats) -> bool:
    """Whether any patch is in the picture."""
    return bool(np.isfinite(look[CLOTHES]).any())


def of_limbs(look: Floats) -> Floats:
    """A look without its chest and belly."""
    return np.where(np.arange(len(look))[:, None] < _TRUNK_PATCHES, np.nan, look)


def trunk(body: Body) -> Floats:
    """(2, 2) the middle of the shoulders and of the hips."""
    return np.array([body.picture[SHOULDERS].mean(axis=0), body.picture[HIPS].mean(axis=0)])


def clothing(body: Body) -> Floats:
    """(samples, 2) places all over the trunk and limbs."""
    return np.asarray(_SAMPLES @ body.picture).reshape(-1, 2)


def size(body: Body) -> float:
    """Pixels: about a trunk's length, and steady through a bow."""
    return body.region.side / 5


def apart(a: Body, b: Body) -> float:
    """How far two bodies' trunks are from each other, in sizes of the first."""
    return float(np.linalg.norm(trunk(a) - trunk(b), axis=1).mean() / size(a))


def pose_apart(a: Floats, b: Floats) -> float:
    """Pixels between two pictures of a body's landmarks, for the middle one of its main joints."""
    return float(np.median(np.linalg.norm(a[MAIN] - b[MAIN], axis=1)))


def is_same(a: Body, b: Body) -> bool:
    """Whether two bodies are readings of one person. From a poor crop the model can fit a whole body into a part."""
    places = np.concatenate([a.picture, clothing(a)])
    nearest = np.linalg.norm(b.picture[CORE, None] - places, axis=2).min(axis=1)
    return apart(a, b) < SAME_PLACE or bool(np.median(nearest) < ON_THE_SAME_BODY * size(a))


def distance_to(body: Body, point: Floats) -> float:
    """From a point in the picture to the nearest part of a body, in its sizes. The trunk wins over a passing arm."""
    patches = np.linalg.norm(_SAMPLES @ body.picture - point, axis=2).min(axis=1)
    ends = np.linalg.norm(body.picture - point, axis=1).min()
    return float(min(patches[:_TRUNK_PATCHES].min(), 0.15 * size(body) + min(patches.min(), ends)) / size(body))
