"""The bodies of HTTP requests and answers, defined once. `web/src/messages.ts` is generated from this too.

Times in a reference count from its trimmed start.
"""

from typing import Annotated, Literal

from msgspec import UNSET, Meta, Struct, UnsetType

from coach.messages import (
    Arrow,
    Attention,
    Beat,
    Cue,
    Fault,
    Feedback,
    Level,
    Phrase,
    PoseFrame,
    Report,
    Start,
    State,
    TakeStatus,
)
from coach.motion.body import Limb

Seconds = Annotated[float, Meta(ge=-1e6, le=1e6)]


class Media(Struct, frozen=True):
    """The teacher's video, or the music."""

    kind: Literal["video", "audio"]
    #: Seconds into it at which the motion starts.
    offset: float
    #: Whether there are joint positions in the picture to go with it.
    tracked: bool


class ReferenceSummary(Struct):
    """A reference, in a list of them."""

    id: str
    name: str
    duration: float
    media: Media | None
    #: Why it cannot be opened, if so.
    problem: str | None = None


class ReferenceDetail(Struct):
    """All that a page needs to show the teacher, but for the motion itself."""

    id: str
    name: str
    duration: float
    media: Media | None
    #: Frames a second of the motion.
    rate: float
    sensor: Literal["mocap", "camera"]
    phrases: list[Phrase]
    beat: Beat | None
    attention: list[Attention]
    #: Stretches in which the teacher was poorly tracked.
    poor: list[tuple[float, float]]
    #: Seconds trimmed from the start and from the end.
    trimmed: tuple[float, float]
    #: Rises with every edit.
    revision: int
    #: From when the teacher is first in view to when they last are. Outside it are a video's title and end cards.
    dancing: tuple[float, float]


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


class NewReference(Struct, omit_defaults=True):
    """Makes a reference from the files of an upload, which are named as they were sent."""

    name: str
    upload: str
    motion: str
    media: str | None = None
    offset: Seconds = 0.0
    #: Little-endian float32, 30 frames a second: x and y of each joint as shares of the video's size.
    picture: str | None = None
    options: ReadOptions = ReadOptions()


class ReferenceEdit(Struct, omit_defaults=True):
    """Changes the fields that are given. Null restores what coach found by itself."""

    name: str | UnsetType = UNSET
    #: The stretch to keep.
    trim: tuple[Seconds, Seconds] | UnsetType | None = UNSET
    phrases: Annotated[list[Phrase], Meta(min_length=1, max_length=5000)] | UnsetType | None = UNSET
    beat: Beat | UnsetType | None = UNSET
    offset: Seconds | UnsetType = UNSET
    #: The revision that the editor was looking at. The edit is refused if it would undo a later one.
    revision: int | None = None


class Added(Struct):
    """A new reference's id, and what should be known about its file."""

    id: str
    warnings: list[str]


JobKind = Literal["dance", "take", "mend", "export"]


class NewJob(Struct, omit_defaults=True, frozen=True):
    """Work on a video: to add it as a `dance`, judge it as a `take`, `mend` a dance's tracking, or `export` a take."""

    kind: JobKind
    #: For a dance or a take: the video, by its upload and its name there.
    upload: str = ""
    video: str = ""
    #: For a dance, its name; for a take, the dancer's.
    name: str = ""
    #: The id of the dance that a take is of or that is to be mended, or of the take to export.
    target: str = ""
    level: Level = "normal"
    #: The person to track. Times count from the start of the video.
    clicks: tuple[Click, ...] = ()


class Job(Struct, kw_only=True):
    """Such work, and how far it has got. It is kept on disk until it has been dismissed."""

    version: int = 1
    id: str
    asked: NewJob
    stage: Literal["waiting", "converting", "choosing", "tracking", "refining", "exporting", "done", "failed"]
    #: Of the present stage, from 0 to 1.
    share: float = 0.0
    #: The file in the job's folder that a browser can play, once there is one.
    playable: str | None = None
    duration: float = 0.0
    #: While `choosing`: a click on each of the people at one moment.
    people: list[Click] = []
    #: The id of the dance or the take that has been made.
    result: str | None = None
    notes: list[str] = []
    problem: str | None = None


class Step(Struct, frozen=True):
    """One pass of a lesson, over a stretch of the dance."""

    stage: Literal["watch", "mark", "drill", "join", "memory", "done"]
    #: What the stretch is called.
    name: str
    start: float
    end: float
    speed: float = 1.0
    #: The passes that have already gone into learning this stretch, and those of them that have just failed in a row.
    tries: int = 0
    failures: int = 0
    #: Whether it is half of a part, and whether it is a part that has already been split.
    half: bool = False
    split: bool = False


class LessonMove(Struct, omit_defaults=True):
    """What a dancer has just done in a lesson."""

    dancer: str
    move: Literal["begin", "danced", "skip", "back"]
    level: Level = "normal"
    #: For a pass that was judged.
    report: Report | None = None


class LessonTurn(Struct):
    """What to do next."""

    step: Step
    #: What a teacher would say of the last pass, and the one fault to show.
    remark: str
    correction: Fault | None
    #: The share of the dance that is learned, from 0 to 1.
    learned: float
    #: The last pass was not seen, so the lesson should wait.
    absent: bool = False


class Learned(Struct):
    """How much of a dance one dancer knows. Shares are from 0 to 1."""

    reference: str
    learned: float
    shaky: float


class DancerSummary(Struct):
    """A dancer who is connected now."""

    take: TakeStatus
    feedback: Feedback | None
    reference_name: str | None = None
    phrase_name: str | None = None


class TakeSummary(Struct):
    """A recorded take, in a list of them."""

    id: str
    dancer: str
    reference: str
    reference_name: str
    frames: int
    seconds: float
    #: Seconds since 1970.
    started: float
    settings: Start
    #: Null while the take is going on, and after a crash until a server has worked it out again.
    report: Report | None = None
    #: Why it cannot be opened, if so.
    problem: str | None = None


class ReviewFrame(Struct, omit_defaults=True):
    """What a review shows of one frame's feedback."""

    #: Seconds since the take began.
    time: float
    state: State
    position: float | None = None
    due: float | None = None
    d_star: float | None = None
    d_sharp: float | None = None
    cue: Cue | None = None
    lit: Limb | None = None
    arrow: Arrow | None = None


class Review(Struct):
    """A take, frame by frame, with the report that it was given."""

    take: TakeSummary
    #: Its faults' times count from the start of the take.
    report: Report
    frames: list[ReviewFrame]
    #: Base64 of float32: the joints of each of `frames`.
    joints: bytes
    #: For each phrase and limb, the mean degrees that it was off; null where it was not judged.
    heat: list[list[float | None]]
    #: Base64 of bytes: how alike take (rows) and reference (columns) are, evenly spaced; 255 is the same pose.
    matrix: bytes
    columns: int
    #: The version of the method that placed and measured `frames`, which may be later than the report's.
    method: int
    #: Base64 of float32: for a camera, x and y in its picture of the joints of each of `frames`.
    picture: bytes
    #: The first frame's stamp, and whether the server keeps a film whose times are those stamps.
    origin: float
    filmed: bool


class Search(Struct, omit_defaults=True):
    """A movement to look for: some frames, or a stretch of a take."""

    frames: Annotated[list[PoseFrame], Meta(max_length=20_000)] = []
    take: str | None = None
    stretch: tuple[Seconds, Seconds] = (0.0, 60.0)


class Found(Struct):
    """Where a movement occurs."""

    reference: str
    name: str
    start: float
    end: float
    #: The RMS difference of the distances between body parts, in metres.
    distance: float
    mirrored: bool
    #: Whether it is near enough to be the same move, and not only the nearest there is.
    close: bool


class Sighted(Struct):
    """A body in one picture of a live camera, as MediaPipe's landmarks: each x, y, z and visibility."""

    world: list[list[float]]
    picture: list[list[float]]
    #: Send this with the next picture, to have the same person looked for there.
    region: list[float]
