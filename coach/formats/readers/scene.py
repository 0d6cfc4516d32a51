"""What animated scenes have in common: a tree of nodes that each move, turn and scale, and a choice of clips."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coach.errors import FormatError
from coach.formats.capture import Capture
from coach.formats.kinematics import matrices
from coach.formats.reading import MOST_DEPTH, Reading
from coach.motion.motion import Floats

#: Frames a second at which curves are sampled.
RATE = 30.0


class Local(NamedTuple):
    """A node relative to its parent. Each array has a row for each frame, or one row for all."""

    translation: Floats
    #: Quaternions x, y, z, w.
    rotation: Floats
    scale: Floats

    @property
    def axes(self) -> Floats:
        """(frames or 1, 3, 3) its own axes, as rows."""
        return matrices(self.rotation).swapaxes(1, 2) * self.scale[..., None]


def parents_first(parents: Sequence[int]) -> list[int]:
    """The nodes in an order in which each comes after its parent."""
    depths = []
    for node in range(len(parents)):
        depth = 0
        while (node := parents[node]) >= 0 and depth <= MOST_DEPTH:
            depth += 1
        if depth > MOST_DEPTH:
            raise FormatError(f"its nodes form a loop, or are more than {MOST_DEPTH} deep, which is the limit")
        depths.append(depth)
    return sorted(range(len(parents)), key=depths.__getitem__)


def skeleton_capture(
    names: Sequence[str], parents: Sequence[int], nodes: Sequence[Local], bones: set[int], times: Floats
) -> Capture:
    """The world positions of the `bones` among `nodes`."""
    places: dict[int, Floats] = {-1: np.zeros((1, 3))}
    axes: dict[int, Floats] = {-1: np.eye(3)[None]}
    index, kept, kept_parents, with_children = {-1: -1}, list[int](), [], set(parents)
    for node in parents_first(parents):
        parent = parents[node]
        places[node] = places[parent] + (nodes[node].translation[:, None] @ axes[parent])[:, 0]
        if node in with_children:
            axes[node] = nodes[node].axes @ axes[parent]
        index[node] = len(kept) if node in bones else index[parent]
        if node in bones:
            kept.append(node)
            kept_parents.append(index[parent])
    if not kept:
        raise FormatError("it has no skeleton")
    points = np.stack([np.broadcast_to(places[node], (len(times), 3)) for node in kept], axis=1)
    return Capture([names[node] for node in kept], points, times, parents=kept_parents)


def choose_clip(names: Sequence[str], seconds: Sequence[float], reading: Reading) -> int:
    """The index of the animation that the options name, by name or by number from 1; or else of the longest."""
    if not names or not max(seconds) > 0:
        raise FormatError("it has no animation; export it again with its animation included")
    listed, wanted = ", ".join(names[:12]), reading.options.clip
    if wanted is None:
        longest = int(np.argmax(seconds))
        if sum(length > 0 for length in seconds) > 1:
            reading.warnings.append(f"of its animations ({listed:.300}) the longest was read; choose with --clip")
        return longest
    for choices in ([name.casefold() for name in names], [str(n + 1) for n in range(len(names))]):
        if wanted.casefold() in choices:
            return choices.index(wanted.casefold())
    raise FormatError(f"--clip: it has no animation called {wanted!r:.60}, only {listed:.300}")


def between_keys(keys: Floats, times: Floats) -> tuple[np.ndarray, np.ndarray, Floats]:
    """For each of `times`: the keys before and after it, and (frames, 1) how far it is from one to the other."""
    after = np.minimum(np.searchsorted(keys, times + 1e-6), len(keys) - 1)
    before = np.maximum(after - 1, 0)
    return before, after, np.clip((times - keys[before]) / np.maximum(keys[after] - keys[before], 1e-9), 0, 1)[:, None]
