"""A pupil who takes a lesson through a server's sockets, as the page would have them."""

import numpy as np

from coach.motion.resample import sampled
from tests.rig import receive, send, send_frames

#: Seconds that the pupil stands ready before the music, and after it.
READY, AFTER = 1.0, 0.4
SCORED = ("drill", "join", "memory")


def dance_pass(sender, motion, turn, began):
    """Dance the turn's step as `motion` has it, from the time `began`. Returns the time at which that ends."""
    step = turn["step"]
    seconds = (step["end"] - step["start"]) / step["speed"]
    times = np.arange(-READY, seconds + AFTER, 1 / 15)
    moments = step["start"] + step["speed"] * np.clip(times, 0, seconds)
    frames = sampled(motion, np.clip(moments, motion.times[0], motion.times[-1]))
    send(sender, type="clock", t=began, position=step["start"], rate=0)
    send(sender, type="clock", t=began + READY, position=step["start"], rate=step["speed"])
    send(sender, type="clock", t=began + READY + seconds, position=step["end"], rate=0)
    send_frames(sender, frames.remade((began + READY + times).round(3), lambda points: points.round(3)))
    send(sender, type="lap", id=turn["pass_id"])
    return began + READY + seconds + AFTER + 0.1


def take_lesson(server, dance, dancer, motion, stop=lambda turn: False, record=False):
    """Go on until `stop` is true of a turn, or the lesson is over. Returns that turn. `motion` starts with the trim."""
    path = f"/api/references/{dance}/lesson"
    turn = server.json(path, {"dancer": dancer, "move": "resume"})
    now = 0.0
    with server.socket("capture", dancer, full=True) as sender, server.socket("feedback", dancer, full=True) as viewer:
        send(sender, type="start", reference=dance, mode="clock", lesson=True, simulated=True, record=record)
        while turn["step"]["stage"] != "done" and not stop(turn):
            if turn["step"]["stage"] in SCORED:
                now = dance_pass(sender, motion, turn, now)
                receive(viewer, "report")
            turn = server.json(path, {"dancer": dancer, "move": "danced", "pass_id": turn["pass_id"]})
        send(sender, type="stop")
        receive(sender, "report")  # the dancer's name is then free
    return turn
