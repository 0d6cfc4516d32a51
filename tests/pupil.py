"""A pupil who takes a lesson through a server's sockets, as the page would have them."""

import numpy as np

from coach.motion.resample import sampled
from tests.rig import receive, send, send_frames

#: Seconds that the pupil stands ready before the music, and after it.
READY, AFTER = 1.0, 0.4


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
    return began + READY + seconds + AFTER + 0.1


def hand_in(socket, turn):
    """End the turn's pass. Returns the next turn."""
    send(socket, type="lap", id=turn["pass_id"])
    return receive(socket, "turn")


def take_lesson(server, dance, dancer, motion, stop=lambda turn: False, record=False):
    """Go on until `stop` is true of a turn, or the lesson is over. Returns that turn. `motion` starts with the trim."""
    now = 0.0
    with server.socket("capture", dancer, full=True) as sender:
        send(sender, type="start", reference=dance, mode="clock", lesson=True, simulated=True, record=record)
        send(sender, type="lesson", reference=dance, move="resume")
        turn = receive(sender, "turn")
        while turn["step"]["stage"] != "done" and not stop(turn):
            if turn["scored"]:
                now = dance_pass(sender, motion, turn, now)
            turn = hand_in(sender, turn)
        send(sender, type="stop")
        while receive(sender, "take")["live"]:  # the dancer's name is then free
            pass
    return turn
