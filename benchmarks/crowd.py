"""Many simulated dancers at 30 frames a second, each with a viewer, in one process."""

import asyncio
import gc
import time
from collections.abc import Callable
from contextlib import AsyncExitStack, suppress
from typing import NamedTuple

import msgspec
import numpy as np
from websockets.asyncio.client import ClientConnection, connect
from websockets.frames import Frame, Opcode

from coach import Motion
from coach.formats.layouts import LAYOUTS
from coach.formats.writers.jsonl import encode_event
from coach.messages import PoseFrame, Start, encode
from coach.motion.body import EXTRA_JOINTS, JOINT
from coach.motion.motion import Floats

START = '{"type":"start","reference":"dance"}'


class Load(NamedTuple):
    #: Seconds from a frame being sent until its viewer had the feedback, for those that had any.
    delays: Floats
    #: Frames whose feedback never came.
    lost: int
    #: Seconds of processor a frame.
    cost: float
    #: (dancers, frames) whether each was coached.
    coached: np.ndarray


class _Stamp(msgspec.Struct):
    t: float | None = None
    state: str = ""
    passed_over: int = 0


def messages(motion: Motion) -> list[bytes]:
    """Frames to a tenth of a millimetre: a suit's as a bridge sends them, and a camera's as the page does."""
    if motion.picture is None or motion.extra is None:
        return [encode_event(frame) for frame in Motion(motion.times, motion.joints.round(4))]
    layout = LAYOUTS["mediapipe"]
    pairs = [*layout.pairs, *(layout.extra[name] for name in EXTRA_JOINTS)]
    nearest = np.full(layout.count, JOINT["head"])  # the face's points and the thumbs', which coach does not read
    for joint, pair in list(enumerate(pairs))[JOINT["head"] :]:
        nearest[list(pair)] = joint
    world = np.concatenate([motion.joints, motion.extra], axis=1)[:, nearest] * (1, -1, -1, 0.987)
    frames = zip(
        motion.times.tolist(), world.round(4).tolist(), motion.picture[:, nearest].round(4).tolist(), strict=True
    )
    return [encode(PoseFrame(t, points=points, picture=picture)) for t, points, picture in frames]


def start_of(motion: Motion) -> str:
    """The message that goes before those frames."""
    return (
        encode(Start("dance", layout="mediapipe", aspect=motion.aspect)).decode()
        if motion.sensor == "camera"
        else START
    )


async def dance(url: str, dancers: int, take: Motion, processor: Callable[[], float]) -> Load:
    """Everyone dances `take`, their frames spread evenly through each thirtieth of a second."""
    frames = [Frame(Opcode.TEXT, message).serialize(mask=True) for message in messages(take)]
    decode = msgspec.json.Decoder(_Stamp).decode
    sent, seen = np.full((2, dancers, len(frames)), np.nan)
    coached = np.zeros(sent.shape, bool)

    async def listen(socket: ClientConnection, times: Floats, judged: np.ndarray) -> None:
        while True:
            if (stamp := decode(await socket.recv(decode=False))).t is not None:
                times[round(stamp.t * 30)] = time.perf_counter()
                judged[round(stamp.t * 30)] = not (stamp.passed_over and stamp.state == "waiting")

    async with AsyncExitStack() as stack:
        senders, listeners, name = [], [], f"crowd{dancers}"
        for dancer in range(dancers):
            viewer = await stack.enter_async_context(connect(f"{url}/ws/feedback/{name}-{dancer}", proxy=None))
            listeners.append(asyncio.create_task(listen(viewer, seen[dancer], coached[dancer])))
            senders.append(
                await stack.enter_async_context(
                    connect(f"{url}/ws/capture/{name}-{dancer}", proxy=None, max_queue=None)
                )
            )
            await senders[-1].send(start_of(take))
        await asyncio.sleep(1)
        gc.disable()  # this process's pauses are not the server's
        used, began = processor(), time.perf_counter()
        for n, frame in enumerate(frames):
            for dancer, socket in enumerate(senders):
                if not socket.transport.is_closing():  # one who was refused is soon hung up on
                    await asyncio.sleep(max(began + (n + dancer / dancers) / 30 - time.perf_counter(), 0))
                    sent[dancer, n] = time.perf_counter()
                    with suppress(RuntimeError):
                        socket.transport.write(frame)
        answered = -1
        while answered < (answered := np.isfinite(seen).sum()) < seen.size:  # noqa: ASYNC110
            await asyncio.sleep(0.3)
        used = processor() - used
        gc.enable()
        for listener in listeners:
            listener.cancel()
    return Load((seen - sent)[np.isfinite(seen)], int(np.isnan(seen).sum()), used / sent.size, coached)
