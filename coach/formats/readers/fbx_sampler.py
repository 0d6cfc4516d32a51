"""A program for `fbx.py`: an FBX file on standard input, and NumPy arrays on standard output.

Without arguments it describes the scene. With a clip's index, a count of frames and a rate, it samples that clip.
"""

import gc
import io
import os
import sys
from collections.abc import Iterable
from typing import Any

import numpy as np
import ufbx

_NEVER_FREED: list[object] = []


def main(arguments: list[str]) -> None:
    """Never returns: the binding crashes when its objects are freed."""
    gc.disable()
    data = sys.stdin.buffer.read()
    # A node may take its parent's scale in three ways. With helper nodes added, plain composition gives all of them.
    helpers = ufbx.InheritModeHandling.HELPER_NODES
    scene = ufbx.load_memory(data, ignore_geometry=True, ignore_embedded=True, inherit_mode_handling=helpers)
    nodes, clips, out = list(scene.nodes), list(scene.anim_stacks), io.BytesIO()
    if arguments:
        clip, frames, rate = clips[int(arguments[0])], int(arguments[1]), float(arguments[2])
        animation, sampled = clip.anim, np.empty((len(nodes), frames, 10), np.float32)
        for rows, node in zip(sampled, nodes, strict=True):
            moments = (node.evaluate_transform(animation, clip.time_begin + frame / rate) for frame in range(frames))
            rows[:] = [(*moment.translation, *moment.rotation, *moment.scale) for moment in moments]
        np.savez(out, nodes=sampled)
    else:
        parents: list[Any] = [node.parent for node in nodes]
        np.savez(
            out,
            names=[node.name for node in nodes],
            parents=[-1 if parent is None else parent.typed_id for parent in parents],
            bones=[node.attrib_type == ufbx.ElementType.BONE for node in nodes],
            helpers=[node.is_scale_helper for node in nodes],
            clips=[clip.name for clip in clips],
            seconds=[clip.time_end - clip.time_begin if _moves(clip) else 0.0 for clip in clips],
            metres=scene.settings.unit_meters,
        )
    sys.stdout.buffer.write(out.getvalue())
    sys.stdout.flush()
    os._exit(0)


def _curves(clip: Any) -> list[Any]:
    layers = _kept(clip.layers)
    values = [value for layer in layers for value in _kept(layer.anim_values)]
    return [curve for value in values for curve in _kept(value.curves) if curve is not None]


def _moves(clip: Any) -> bool:
    """Many exporters add a take, "Take 001", that has a length and nothing in it."""
    return any(curve.min_value < curve.max_value for curve in _curves(clip))


def _kept(objects: Iterable[Any]) -> list[Any]:
    listed = list(objects)
    _NEVER_FREED.append((objects, listed))
    return listed


if __name__ == "__main__":
    main(sys.argv[1:])
