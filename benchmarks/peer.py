"""Times pymatchmaker's followers. It runs in an environment of its own, which has no coach and an older NumPy.

Each line of input names a follower; each line of output is its seconds a step, over one pass of the take.
"""

import sys
import time

import numpy as np
from matchmaker.dp import oltw_arzt, oltw_dixon

FOLLOWERS = {"arzt": oltw_arzt.OnlineTimeWarpingArztFrame, "dixon": oltw_dixon.OnlineTimeWarpingDixonFrame}
#: Dixon's follower is slow, so it is timed over the first half minute.
FRAMES = {"arzt": None, "dixon": 900}

with np.load(sys.argv[1]) as arrays:
    reference, take = arrays["reference"], arrays["take"]
positions = np.arange(len(reference), dtype=np.float32)
for name in map(str.strip, sys.stdin):
    follower = FOLLOWERS[name](reference, positions, window_size=10, frame_rate=30, ref_frame_to_beat=positions)
    frames = take[: FRAMES[name]]
    began = time.perf_counter()
    for frame in frames:
        follower.step(frame[None])
    print((time.perf_counter() - began) / len(frames), flush=True)
