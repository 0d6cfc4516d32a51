"""How files, videos and a camera's pictures are read."""

from typing import Annotated, Literal

from msgspec import Meta, Struct


class Click(Struct, frozen=True):
    """A point on someone in a video: shares of the upright picture from its top left, at `t` seconds."""

    x: Annotated[float, Meta(ge=0, le=1)]
    y: Annotated[float, Meta(ge=0, le=1)]
    t: Annotated[float, Meta(ge=0, le=1e6)]


class ReadOptions(Struct, omit_defaults=True, frozen=True):
    """Overrides what coach would conclude about a file."""

    #: "m", "cm", "mm", "in", "cmu", or the metres in one unit.
    units: str | None = None
    up: Literal["+x", "+y", "+z", "-x", "-y", "-z"] | None = None
    handedness: Literal["right", "left"] | None = None
    fps: Annotated[float, Meta(ge=0.5, le=10_000)] | None = None
    layout: str | None = None
    sensor: Literal["mocap", "camera"] | None = None
    person: str | None = None
    #: The picture's width over its height, for landmarks that are shares of it.
    aspect: Annotated[float, Meta(ge=0.1, le=10)] | None = None
    #: For some of our joints, the file's name for it.
    joints: dict[str, str] = {}
    #: For some bare sensors, the body part.
    parts: dict[str, str] = {}
    swap_sides: bool = False
    keep_calibration: bool = False
    #: Only this stretch, in seconds from the first frame.
    stretch: tuple[float, float] | None = None
    #: The ASF file that goes with an AMC file.
    skeleton: str | None = None
    #: Which of a scene's animations, by name or number.
    clip: str | None = None
    #: For a video: the person to track, at one moment or more, and the pose model.
    person_at: tuple[Click, ...] = ()
    model: Literal["full", "heavy"] | None = None
    #: The bare sensor that is on the left hand.
    left_hand: str | None = None


class Inspect(Struct, omit_defaults=True):
    """Asks how a file of an upload would be understood."""

    upload: str
    motion: str
    options: ReadOptions = ReadOptions()


class Inspection(Struct):
    """How a file was understood; or, with a `problem`, as much as is known of why it was not."""

    problem: str | None = None
    people: list[str] = []
    format: str = ""
    frames: int = 0
    fps: float = 0.0
    #: Nobody has said what `fps` is.
    rate_assumed: bool = False
    seconds: float = 0.0
    sensor: str = ""
    units: str = ""
    up: str = ""
    handedness: str = ""
    calibration: int = 0
    joints: dict[str, str] = {}
    missing: list[str] = []
    parts: dict[str, str] = {}
    doubtful: list[str] = []
    warnings: list[str] = []
    #: Base64 of float32: the first seconds' joints, and any bare sensors' x, y and z, 15 frames a second.
    preview: bytes = b""
    sensors: bytes = b""


class CameraDetection(Struct):
    """A body in one picture of a live camera, as MediaPipe's landmarks: each x, y, z and visibility."""

    world: list[list[float]]
    picture: list[list[float]]
    #: Send this with the next picture, to have the same person looked for there.
    region: list[float]
