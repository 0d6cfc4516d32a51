"""MediaPipe's pose models, run with LiteRT: one finds people by their faces, and one finds a body's landmarks."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageChops, ImageDraw

from coach.errors import CoachError
from coach.motion.motion import Floats
from coach.video.model import FOUND, GREY, Body, PoseModel, Region, Silhouette, Weight

#: The pages' own models, which are put there when the package is built.
MODELS = Path(__file__).parents[1] / "server" / "static" / "pose"
_LIMB_JOINTS = ["shoulder", "elbow", "wrist", "pinky", "index", "thumb", "hip", "knee", "ankle", "heel", "foot_index"]
NAMES = (
    "nose",
    *(f"{side}_eye{part}" for side in ("left", "right") for part in ("_inner", "", "_outer")),
    *(f"{side}_{joint}" for joint in ("ear", "mouth", *_LIMB_JOINTS) for side in ("left", "right")),
)
LANDMARKS = len(NAMES)
#: Pixels along each side of what the two models see, and cells along each side of a landmark's heat map.
CROP, DETECTOR_SIDE, HEAT_SIDE = 256, 224, 64

# After its landmarks the model gives the middle of the hips, and a point on the circle that holds the body.
_CENTRE, _RIM = LANDMARKS, LANDMARKS + 1
_AROUND = np.arange(-3, 4)
_loading, _loaded = threading.Lock(), threading.Event()
_OUTLINE = ((19, 13, 11, 0, 12, 14, 20), (31, 27, 25, 23, 11, 12, 24, 26, 28, 32), (11, 24, 23, 12))


def _interpreter(name: str, threads: int) -> Any:
    try:
        from ai_edge_litert.interpreter import Interpreter
    except ImportError:
        raise CoachError(
            "tracking a video needs the package ai-edge-litert, which is not installed. It is made for Python 3.11 to "
            "3.14 on Linux, Windows and Apple silicon, and not for Intel Macs. The webcam works without it"
        ) from None
    if not (MODELS / name).is_file():
        raise CoachError("the pose models are missing; install coach again, or run ./run build in a checkout")
    with _unannounced():
        interpreter = Interpreter(model_content=_model_bytes(name), num_threads=threads)
        interpreter.allocate_tensors()
    return interpreter


@cache
def _model_bytes(name: str) -> bytes:
    """On Windows, LiteRT cannot open a path that has letters beyond ASCII."""
    return (MODELS / name).read_bytes()


@contextmanager
def _unannounced() -> Iterator[None]:
    """LiteRT announces its first model on standard error, and has no setting against that."""
    with _loading, Path(os.devnull).open("wb") as nowhere:
        first, kept = not _loaded.is_set(), os.dup(2)
        try:
            os.dup2(nowhere.fileno() if first else kept, 2)
            yield
        finally:
            _loaded.set()
            os.dup2(kept, 2)
            os.close(kept)


def _sigmoid(logits: NDArray[np.floating[Any]]) -> Floats:
    return np.asarray(1 / (1 + np.exp(-np.clip(logits, -50, 50))), np.float64)


def _near(body: Body, reach: float, region: Region) -> Image.Image:
    """A mask, for the crop of a `region`, of all within `reach` pixels of a `body`."""
    places = (body.picture - (region.x, region.y)) @ region.axes.T * CROP / region.side + CROP / 2
    reach = reach * CROP / region.side
    mask = Image.new("L", (CROP, CROP))
    draw = ImageDraw.Draw(mask)
    for chain in _OUTLINE:
        points = np.clip(places[list(chain)], -CROP, 2 * CROP).tolist()
        draw.line(points, 255, round(2 * reach))
        for point in points:
            draw.circle(point, reach, 255)
    return mask


class Landmarker:
    """For one thread at a time."""

    def __init__(self, weight: Weight = "full", threads: int = 1) -> None:
        self._model = model = _interpreter(f"pose_landmark_{weight}.tflite", threads)
        self._input = model.tensor(model.get_input_details()[0]["index"])
        outputs = {output["name"]: model.tensor(output["index"]) for output in model.get_output_details()}
        self._points, self._presence, self._mask, self._heat, self._world = (outputs[name] for name in sorted(outputs))

    def find(self, image: Image.Image, region: Region, near: Body | None = None, reach: float = 0) -> Body | None:
        """The body in `region`, if there is one. All further than `reach` pixels from the body `near` is hidden."""
        crop = region.extended_crop(image, CROP)
        if near:
            crop = Image.composite(crop, Image.new(crop.mode, crop.size, GREY), _near(near, reach, region))
        colours = np.frombuffer(crop.tobytes("raw", "RGB"), np.uint8).reshape(CROP, CROP, 3)
        np.multiply(colours, np.float32(1 / 255), out=self._input()[0])
        self.run()
        if not self._presence().item() >= FOUND:
            return None
        raw, world = self._points().reshape(-1, 5).astype(np.float64), self._world().reshape(-1, 3)[:LANDMARKS]
        places = (self._sharpened(raw[:, :2] / CROP) - 0.5) * region.side @ region.axes + (region.x, region.y)
        metres = np.c_[world[:, :2] @ region.axes, world[:, 2], _sigmoid(raw[:LANDMARKS, 3])]
        return Body(places[:LANDMARKS], metres, Region.around(places[_CENTRE], places[_RIM]))

    def run(self) -> None:
        """The model alone, on the last crop."""
        self._model.invoke()

    def silhouette(self, region: Region, body: Body | None = None, reach: float = 0) -> Silhouette:
        """Of whoever was just found in `region`. It leaves out all further than `reach` pixels from their `body`."""
        mask = Image.fromarray((self._mask()[0, ..., 0] > 0).astype(np.uint8) * np.uint8(255))
        if body:
            mask = ImageChops.darker(mask, _near(body, reach, region))
        left, top, right, bottom = mask.getbbox() or (0, 0, 1, 1)
        corners = np.array([[left, top], [right, top], [left, bottom], [right, bottom]]) / CROP - 0.5
        corners = corners * region.side @ region.axes + (region.x, region.y)
        x, y = np.floor(corners.min(axis=0)).astype(int).tolist()
        width, height = (np.ceil(corners.max(axis=0)) - (x, y)).astype(int).tolist()
        steps = region.axes * CROP / region.side
        (a, b), (d, e) = steps.tolist()
        c, f = (steps @ (x - region.x, y - region.y) + CROP / 2).tolist()
        placed = mask.transform((width, height), Image.Transform.AFFINE, (a, b, c, d, e, f))
        return Silhouette(np.asarray(placed) > 0, x, y)

    def _sharpened(self, places: Floats) -> Floats:
        """(points, 2) shares of the crop, each moved to the middle of its heat map's peak if that is near and clear."""
        cells = np.clip((places * HEAT_SIDE).astype(int)[..., None] + _AROUND, 0, HEAT_SIDE - 1)
        points = np.arange(len(places))[:, None, None]
        heat = _sigmoid(self._heat()[0][cells[:, 1, :, None], cells[:, 0, None, :], points])
        middles = np.stack([(heat.sum(axis=1 + axis) * cells[:, axis]).sum(axis=1) for axis in range(2)], axis=1)
        clear = (heat.max(axis=(1, 2)) >= FOUND) & ((places >= 0) & (places < 1)).all(axis=1)
        return np.where(clear[:, None], middles / heat.sum(axis=(1, 2))[:, None] / HEAT_SIDE, places)


def _anchors() -> Floats:
    """(2254, 2) the middle of each of the detector's guesses, as shares of its picture."""
    grids = []
    for cells, each in ((28, 2), (14, 2), (7, 6)):
        down, across = np.divmod(np.arange(cells * cells).repeat(each), cells)
        grids.append((np.c_[across, down] + 0.5) / cells)
    return np.concatenate(grids)


class Detector:
    """For one thread at a time."""

    def __init__(self) -> None:
        self._model = _interpreter("pose_solution_packed_assets.data", 1)
        self._anchors = _anchors()

    def find(self, image: Image.Image, within: Region, least: float = FOUND) -> list[Region]:
        """A region for each person `within` an upright square, the surest first."""
        model, crop = self._model, np.asarray(within.crop(image, 2 * DETECTOR_SIDE).reduce(2), np.float32)
        model.set_tensor(model.get_input_details()[0]["index"], crop[None, ..., :3] / 127.5 - 1)
        model.invoke()
        boxes, logits = (model.get_tensor(output["index"])[0] for output in model.get_output_details())
        scores = _sigmoid(logits[:, 0])
        kept = np.flatnonzero(scores > least)
        kept = kept[np.argsort(-scores[kept])]
        # Each guess is the face's middle, its size, the middle of the hips, the rim, and two more points.
        points = boxes[kept].reshape(-1, 6, 2) / DETECTOR_SIDE
        widths, points = (
            points[:, 1, 0],
            (points + self._anchors[kept, None] - 0.5) * within.side + (within.x, within.y),
        )
        regions, left = [], np.ones(len(kept), bool)
        while left.any():
            best = int(left.argmax())
            apart = np.linalg.norm(points[:, 0] - points[best, 0], axis=1)
            same = left & (apart <= abs(widths[best]) * within.side / 2)
            _, _, centre, rim, *_ = np.average(points[same], axis=0, weights=scores[kept][same])
            regions.append(Region.around(centre, rim))
            left &= ~same
        return regions


MODEL = PoseModel("mediapipe", NAMES, Landmarker, Detector)
