"""glTF, GLB and VRM animations. Only the nodes and their curves are read, so meshes may be in any encoding."""

import base64
import struct
from typing import Annotated, Any
from urllib.parse import unquote

import msgspec
import numpy as np
from msgspec import Meta, Struct

from coach.errors import FormatError
from coach.formats.capture import Capture
from coach.formats.kinematics import slerp
from coach.formats.readers.scene import RATE, Local, between_keys, choose_clip, parents_first, skeleton_capture
from coach.formats.reading import MOST_BYTES, MOST_FRAMES, MOST_POINTS, Reading, check_size
from coach.motion.motion import Floats

MAGIC = b"glTF"

Index = Annotated[int, Meta(ge=0, le=2**32)]
_NUMBERS = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_WIDTHS = {"translation": 3, "rotation": 4, "scale": 3}


class _Node(Struct):
    name: str = ""
    children: list[Index] = []
    translation: tuple[float, float, float] = (0, 0, 0)
    rotation: tuple[float, float, float, float] = (0, 0, 0, 1)
    scale: tuple[float, float, float] = (1, 1, 1)
    matrix: Annotated[list[float], Meta(min_length=16, max_length=16)] | None = None


class _Target(Struct):
    path: str
    node: Index | None = None


class _Channel(Struct):
    sampler: Index
    target: _Target


class _Sampler(Struct):
    input: Index
    output: Index
    interpolation: str = "LINEAR"


class _Animation(Struct):
    channels: list[_Channel]
    samplers: list[_Sampler]
    name: str = ""


class _Accessor(Struct, rename="camel"):
    count: Index
    component_type: int
    buffer_view: Index | None = None
    byte_offset: Index = 0
    sparse: Any = None


class _View(Struct, rename="camel"):
    buffer: Index
    byte_offset: Index = 0
    byte_stride: Index = 0
    extensions: dict[str, Any] = {}


class _Buffer(Struct):
    uri: str | None = None


class _Skin(Struct):
    joints: list[Index]


class _Scene(Struct, rename="camel"):
    nodes: list[_Node] = []
    animations: list[_Animation] = []
    accessors: list[_Accessor] = []
    buffer_views: list[_View] = []
    buffers: list[_Buffer] = []
    skins: list[_Skin] = []
    extensions: dict[str, Any] = {}


def read_gltf(data: bytes, reading: Reading) -> Capture:
    """The skeleton's joints through one animation."""
    try:
        text, embedded = _chunks(data) if data.startswith(MAGIC) else (data.removeprefix(b"\xef\xbb\xbf"), b"")
        scene = msgspec.json.decode(text, type=_Scene, strict=False)  # glTF lets an integer be written 100.0
        return _File(scene, embedded, reading).capture()
    except (ValueError, TypeError, LookupError, AttributeError, struct.error, RecursionError) as error:
        cause = f": {error}" if isinstance(error, msgspec.DecodeError) else ""
        raise FormatError(f"not glTF 2, or it is damaged or cut off{cause:.200}") from None


def _chunks(data: bytes) -> tuple[bytes, bytes]:
    """A GLB's JSON and its binary part."""
    (length,) = struct.unpack_from("<I", data, 12)
    return data[20 : 20 + length].rstrip(b"\0"), data[28 + length :]


class _File:
    def __init__(self, scene: _Scene, embedded: bytes, reading: Reading) -> None:
        self._scene, self._reading = scene, reading
        self._buffers = {0: embedded} if scene.buffers and scene.buffers[0].uri is None else {}

    def capture(self) -> Capture:
        scene = self._scene
        check_size(1, len(scene.nodes) // 10)  # most of a scene's nodes may be its furniture
        spans = [self._span(animation) for animation in scene.animations]
        titles = [animation.name or str(n + 1) for n, animation in enumerate(scene.animations)]
        clip = choose_clip(titles, [end - start for start, end in spans], self._reading)
        animation, (start, end) = scene.animations[clip], spans[clip]
        channels = {(c.target.node, c.target.path): animation.samplers[c.sampler] for c in animation.channels}
        parents = [-1] * len(scene.nodes)
        for index, node in enumerate(scene.nodes):
            for child in node.children:
                parents[child] = index
        human, moved = self._human_bones(), {node for node, path in channels if path in _WIDTHS}
        for index in parents_first(parents):
            moved |= {index} if parents[index] in moved else set()
        skinned = {joint for skin in scene.skins for joint in skin.joints}
        bones = set(human) or skinned or {node for node in moved if node is not None}
        check_size(int(min((end - start) * RATE, 2 * MOST_FRAMES)), min(max(len(bones), len(moved)), MOST_POINTS + 1))
        times = start + np.arange(int((end - start) * RATE + 0.01) + 1) / RATE
        nodes = [
            _at_rest(node)._replace(
                **{
                    path: self._curve(channels[index, path], path, times)
                    for path in _WIDTHS
                    if (index, path) in channels
                }
            )
            for index, node in enumerate(scene.nodes)
        ]
        names = [human.get(index, node.name or f"node {index}") for index, node in enumerate(scene.nodes)]
        capture = skeleton_capture(names, parents, nodes, bones, times - start)
        capture.units = "m"
        return capture

    def _human_bones(self) -> dict[int, str]:
        """VRM says which node is which part of a body."""
        for name in ("VRMC_vrm_animation", "VRMC_vrm", "VRM"):
            if bones := self._scene.extensions.get(name, {}).get("humanoid", {}).get("humanBones"):
                named = bones.items() if isinstance(bones, dict) else ((bone["bone"], bone) for bone in bones)
                return {int(bone["node"]): str(part) for part, bone in named}
        return {}

    def _span(self, animation: _Animation) -> tuple[float, float]:
        keys = [self._array(index, 1) for index in {sampler.input for sampler in animation.samplers}]
        if not all(np.isfinite(times).all() for times in keys):
            raise ValueError
        return min((float(k.min()) for k in keys), default=0.0), max((float(k.max()) for k in keys), default=0.0)

    def _curve(self, sampler: _Sampler, path: str, times: Floats) -> Floats:
        keys, values = self._array(sampler.input, 1)[:, 0], self._array(sampler.output, _WIDTHS[path])
        before, after, share = between_keys(keys, times)
        if sampler.interpolation == "STEP":
            return np.asarray(np.where(share > 1 - 1e-4, values[after], values[before]))
        if sampler.interpolation == "CUBICSPLINE":
            (arriving, values, leaving), seconds = (
                values.reshape(len(keys), 3, -1).swapaxes(0, 1),
                keys[after] - keys[before],
            )
            tangents = (
                seconds[:, None] * share * (1 - share) * ((1 - share) * leaving[before] - share * arriving[after])
            )
            return np.asarray(values[before] + share**2 * (3 - 2 * share) * (values[after] - values[before]) + tangents)
        if path == "rotation":
            return slerp(values[before], values[after], share)
        return np.asarray(values[before] + share * (values[after] - values[before]))

    def _array(self, index: int, width: int) -> Floats:
        """(count, width) an accessor's numbers. Integers stand for shares of their range."""
        accessor = self._scene.accessors[index]
        view = None if accessor.buffer_view is None else self._scene.buffer_views[accessor.buffer_view]
        if view is None or accessor.sparse or any("meshopt" in name for name in view.extensions):
            raise FormatError("its animation is compressed or sparse; export it again without compression")
        kind = np.dtype(_NUMBERS[accessor.component_type])
        strides = view.byte_stride or width * kind.itemsize, kind.itemsize
        start, data = view.byte_offset + accessor.byte_offset, self._buffer(view.buffer)
        values = np.ndarray((accessor.count, width), kind, data, start, strides).astype(np.float64)
        return values if kind.kind == "f" else np.asarray(values / np.iinfo(kind).max)

    def _buffer(self, index: int) -> bytes:
        """Another file is looked for only in this one's folder."""
        if index not in self._buffers:
            uri = self._scene.buffers[index].uri or ""
            if uri.startswith("data:"):
                self._buffers[index] = base64.b64decode(uri.partition(",")[2])
            else:
                path = self._reading.path.parent / unquote(uri).replace("\\", "/").rpartition("/")[2]
                if not path.is_file() or path.stat().st_size > MOST_BYTES:
                    raise FormatError(f"its animation is in {path.name!r:.80}; put that beside it, or export one GLB")
                self._buffers[index] = path.read_bytes()
        return self._buffers[index]


def _at_rest(node: _Node) -> Local:
    if node.matrix is None:
        return Local(*(np.array([values], np.float64) for values in (node.translation, node.rotation, node.scale)))
    from scipy.spatial.transform import Rotation

    rows = np.reshape(node.matrix, (4, 4))[:, :3]
    scale = np.linalg.norm(rows[:3], axis=1) * np.sign(np.linalg.det(rows[:3]))
    turn = Rotation.from_matrix((rows[:3] / scale[:, None]).T).as_quat() if scale.all() else np.array([0, 0, 0, 1.0])
    return Local(rows[3:], turn[None], scale[None])
