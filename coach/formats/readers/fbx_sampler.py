"""A program for `fbx.py`: an FBX file on standard input, and NumPy arrays on standard output.

Without arguments it describes the scene. With a clip's index, a count of frames and a rate, it samples that clip.
"""

import io
import os
import sys
from typing import Any

import numpy as np
import ufbx


def main(arguments: list[str]) -> None:
    """Never returns: the binding crashes when its objects are freed."""
    data = sys.stdin.buffer.read()
    scene = ufbx.load_memory(data, ignore_geometry=True, ignore_embedded=True)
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
            clips=[clip.name for clip in clips],
            seconds=[clip.time_end - clip.time_begin for clip in clips],
            metres=scene.settings.unit_meters,
        )
    sys.stdout.buffer.write(out.getvalue())
    sys.stdout.flush()
    os._exit(0)


if __name__ == "__main__":
    main(sys.argv[1:])
