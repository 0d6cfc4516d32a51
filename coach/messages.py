"""Every message on a socket, defined once. `web/src/messages.ts` is generated from this file.

Times are seconds. docs/protocol.md says when each message is sent.
"""

import json
from collections.abc import Collection, Mapping
from typing import Annotated, Literal, Never, TypeVar, get_args

import msgspec
from msgspec import Meta, Struct

from coach.errors import BusyError, CoachError, MessageError, NoTakeError, StreamWarning
from coach.motion.body import Limb
from coach.words import Saying, say

Mode = Literal["free", "clock"]
Level = Literal["beginner", "normal", "strict"]
State = Literal["waiting", "following", "paused", "lost", "finished"]
FaultKind = Literal["wrong_move", "wrong_limb", "incomplete", "timing", "facing"]
#: What a piece of advice is about: a kind of fault, or a field of `Quality`.
About = Literal[FaultKind, "energy", "sharpness", "depth", "travel", "pace", "lag"]
NoticeKind = Literal["mirror", "unseen", "side", "delay", "slow", "axes", "busy", "sensors", "seated"]
#: A limb that a dancer can ask not to be judged on.
Aside = Literal["left_arm", "right_arm", "left_leg", "right_leg"]
LEGS: tuple[Aside, ...] = ("left_leg", "right_leg")

#: x, y, z and perhaps a confidence. A null (or NaN) anywhere in it means that the point was not seen.
Point = Annotated[list[float | None], Meta(min_length=3, max_length=4)]
#: A device's own point, which from a tracker with no depth may be only x and y.
DevicePoint = Annotated[list[float | None], Meta(min_length=2, max_length=4)]

#: Seconds in a dance, or a length of time. Beyond this a number is nonsense, and sums of it could overflow.
Seconds = Annotated[float, Meta(ge=-1e6, le=1e6)]
#: From 0 to 100, with room for rounding.
Score = Annotated[float, Meta(ge=-1, le=101)]
#: The slowest music that is not stopped, as a share of its own speed.
SLOWEST_MUSIC = 0.01


# From a sender.


def all_aside(seated: bool | None, aside: Collection[Aside]) -> set[Aside]:
    """The limbs that are not judged. It raises if that leaves none."""
    limbs: set[Aside] = {*aside, *LEGS} if seated else set(aside)
    if len(limbs) == len(get_args(Aside)):
        raise CoachError(say("error.all_aside"))
    return limbs


class Start(Struct, tag="start", omit_defaults=True, frozen=True):
    """Begins a take, and ends the one before it."""

    reference: str | None = None
    mode: Mode = "free"
    mirror: bool = False
    level: Level = "normal"
    layout: str | None = None
    sensor: Literal["mocap", "camera"] | None = None
    #: The frames come from a program and not from a person. Viewers say so.
    simulated: bool = False
    #: Whether the server may keep the take.
    record: bool = True
    #: In a file that coach wrote, the version of its format.
    version: int | None = None
    #: The picture's width over its height, for frames that have a `picture`.
    aspect: Annotated[float, Meta(ge=0.1, le=10)] | None = None
    #: The coach works out whether the dancer mirrors the teacher. `mirror` is then only its first guess.
    either_side: bool = False
    #: The take is a lesson's, so its score is not to be compared with a rehearsal's.
    lesson: bool = False
    #: The frames were tracked from a film, so no lag in them is a camera's or a speaker's delay.
    filmed: bool = False
    #: The dancer sits, so their legs, travel and turns are not judged. If null, one who seems to is asked.
    seated: bool | None = None
    #: Limbs that are not judged.
    aside: Annotated[tuple[Aside, ...], Meta(max_length=4)] = ()


class PoseFrame(Struct, omit_defaults=True):
    """One frame: `joints` by name, or `points` in the order of the take's layout."""

    t: float | None
    joints: dict[str, Point | None] | None = None
    points: list[DevicePoint | None] | None = None
    type: Literal["frame"] = "frame"
    #: The same joints or points as x and y in a camera's picture: shares of it, from its top left.
    picture: list[DevicePoint | None] | dict[str, DevicePoint | None] | None = None


class Clock(Struct, tag="clock", frozen=True):
    """At `t` on the frames' clock the dancer hears the music at `position`, going at `rate`; 0 is stopped."""

    t: float
    position: Annotated[float, Meta(ge=-3600, le=1e6)]
    rate: Annotated[float, Meta(ge=0, le=2.1)] = 1.0

    def __post_init__(self) -> None:
        if 0 < self.rate < SLOWEST_MUSIC:
            raise ValueError(f'"rate" must be 0, or at least {SLOWEST_MUSIC}')


class Lap(Struct, tag="lap", omit_defaults=True):
    """Ends one pass of a loop: viewers get a report on the dancing since the last lap. The take goes on."""

    #: Comes back as the report's `lap_id`, so that a late report cannot be taken for the next pass's.
    id: Annotated[str, Meta(max_length=64)] | None = None
    #: The start and end of what was to be danced. The pass is then not judged unless the music played that.
    stretch: tuple[Seconds, Seconds] | None = None


class Stop(Struct, tag="stop"):
    """Ends the take."""


Inbound = Start | PoseFrame | Clock | Lap | Stop


# To a viewer.


class Phrase(Struct, frozen=True):
    """A stretch of the reference. Repeats of one phrase share a name."""

    name: str
    start: Seconds
    end: Seconds


class Beat(Struct, frozen=True, omit_defaults=True):
    """The music's tempo, and the time of its first count of one."""

    bpm: Annotated[float, Meta(ge=20, le=400)]
    first: Annotated[float, Meta(ge=-3600, le=1e6)]
    #: Every beat in order, where the tempo may drift. Beyond them, and without them, beats go on at `bpm`.
    times: Annotated[tuple[Seconds, ...], Meta(max_length=15_000)] = ()
    #: What coach is unsure of, if it found this in the music.
    doubt: Literal["beat", "one"] | None = None
    #: The number that the dance is counted up to.
    counts: Literal[3, 4, 6, 8] = 8


class Attention(Struct, frozen=True):
    """A joint that leads the movement, from `start` to `end` in the reference."""

    joint: str
    start: float
    peak: float
    end: float


class Share(Struct):
    """A segment's part, from 0 to 1, of the squared difference between dancer and teacher."""

    segment: str
    share: float


class Arrow(Struct, frozen=True):
    """From a joint of the dancer to where it should be: `by` metres, on the dancer's axes."""

    joint: str
    by: tuple[float, float, float]


class Correction(Struct, frozen=True):
    """Where the teacher had a limb, and where the dancer had theirs."""

    text: str
    saying: Saying
    limb: Limb
    #: The stretch of the reference that it is about.
    start: Seconds
    end: Seconds
    #: The moment that shows it best: on the take's clock, and in the reference.
    t: float
    position: Seconds
    #: At that moment, for a body that faces +Z.
    arrow: Arrow


class Fault(Struct, frozen=True):
    """One mistake, from `start` to `end` on the take's clock."""

    start: float
    end: float
    kind: FaultKind
    limb: Limb | None
    #: Where in the reference it began.
    position: Seconds
    #: What a teacher would say.
    cue: str
    #: For `timing`: milliseconds late, or early if negative.
    offset_ms: int | None = None
    #: For `incomplete`: the size of the movement as a share of the teacher's.
    reach: float | None = None
    #: "legs", if it is about both and `limb` only shows it more. Earlier releases' reports name other parts too.
    part: str | None = None
    #: What `cue` is the English for. The reports of earlier releases have none.
    saying: Saying | None = None
    #: Once the fault is over, if a limb was out of place in it.
    correction: Correction | None = None
    #: Where in the reference it ended.
    end_position: Seconds = 0.0
    #: The limb's mean share of d* and of d#, or the whole body's if there is no limb. Null for timing and turns.
    d_star: float | None = None
    d_sharp: float | None = None


class Cue(Struct, frozen=True):
    """The one thing to tell the dancer now."""

    text: str
    kind: FaultKind | NoticeKind
    limb: Limb | None = None
    #: The count, from 1, on which the fault began, if the reference has a tempo.
    count: int | None = None
    part: str | None = None
    saying: Saying | None = None


def notice(kind: NoticeKind, saying: Saying) -> Cue:
    """A cue that is about no fault."""
    return Cue(saying.text, kind, saying=saying)


class Feedback(Struct, tag="feedback"):
    """The answer to one frame."""

    t: float | None
    state: State
    position: float | None = None
    #: Where the music is, in `clock` mode.
    due: float | None = None
    #: An index into the reference's phrases.
    phrase: int | None = None
    #: The dancer's pace as a share of the teacher's.
    tempo: float | None = None
    #: How sure `position` is, from 0 to 1.
    confidence: float = 0.0
    d_star: float | None = None
    d_sharp: float | None = None
    segments: list[Share] = []
    attention: list[Attention] = []
    #: Milliseconds behind the music, or ahead of it if negative, in `clock` mode.
    offset_ms: int | None = None
    fault: Fault | None = None
    cue: Cue | None = None
    arrow: Arrow | None = None
    #: Limbs that are out of sight, and so not judged.
    unseen: list[Limb] = []
    #: The take's score so far, from 0 to 100.
    score: float | None = None
    #: Whether the dancer is taken to mirror the teacher; null while that is being worked out.
    mirrored: bool | None = None
    #: Frames come too slowly to show movement, so only held shapes are judged and nothing is scored.
    too_slow: bool = False
    #: Frames since the last feedback that the server was too busy to coach. They are still recorded.
    passed_over: int = 0
    #: While the music is stopped: whether the dancer is in the pose that it has stopped at.
    in_pose: bool | None = None
    #: For a moment after a phrase that was good: its index.
    good_phrase: int | None = None
    #: The dancer seems to sit while the teacher stands, and has not said whether they are seated.
    seems_seated: bool = False


class Scores(Struct, kw_only=True):
    """Marks from 0 to 100. A mark is null where there was nothing to judge it by."""

    score: Score
    shape: Score | None
    timing: Score | None
    reach: Score | None


class Quality(Struct, frozen=True):
    """How it was danced. All but `lag` are the dancer's over the teacher's, and one that cannot be seen is null."""

    #: How fast the hands and feet move, and how abruptly they start and stop.
    energy: float | None = None
    sharpness: float | None = None
    #: How far the hips rise and fall, and how far they go sideways.
    depth: float | None = None
    travel: float | None = None
    #: The tempo.
    pace: float | None = None
    #: Seconds behind the music.
    lag: float | None = None


class PhraseScores(Scores, kw_only=True):
    """The marks of one phrase, over every time that it was danced in the take."""

    phrase: int
    name: str
    start: Seconds
    end: Seconds
    #: Seconds of dancing that were judged.
    danced: Seconds
    quality: Quality = Quality()
    #: Whether it was good by itself, the last time that it could be judged. Null if it never could.
    good: bool | None = None


class Moment(Struct):
    """What shows a piece of advice."""

    #: The stretch of the take, and the time in it that shows it best: all on the take's clock.
    start: float
    end: float
    t: float
    #: The place in the reference to show beside that, and the stretch of the reference to drill.
    position: Seconds
    stretch: tuple[Seconds, Seconds]
    #: The limb to look at.
    limb: Limb | None = None


class Advice(Struct):
    """One thing to practise next."""

    text: str
    phrase: int | None
    kind: FaultKind | None
    limb: Limb | None
    part: str | None = None
    saying: Saying | None = None
    #: Both are null for advice that is not about the dancing, such as how to be seen.
    about: About | None = None
    moment: Moment | None = None


def advice_on(saying: Saying, phrase: int | None = None) -> Advice:
    """Advice that is not about the dancing."""
    return Advice(saying.text, phrase, None, None, saying=saying)


class MusicPiece(Struct, frozen=True):
    """From `start` to `end` in a film, the reference's music is at `offset` + `rate` × the film's time."""

    start: float
    end: float
    offset: float
    rate: float


class Report(Scores, tag="report", kw_only=True):
    """What came of a take, or of one pass of it."""

    #: The share of the reference that was danced, from 0 to 1.
    coverage: Annotated[float, Meta(ge=0, le=1)]
    #: The dancer seemed to be doing the mirror image of what was asked.
    mirror_noticed: bool
    #: A take's are those of which most was danced and seen. A lap's are all that it touched.
    phrases: list[PhraseScores]
    faults: list[Fault]
    practise: list[Advice]
    #: Whether this is the answer to a `lap`.
    lap: bool = False
    #: Seconds for which the music played with the dancer out of view. They earn nothing.
    unseen_seconds: float = 0.0
    #: Seconds of frames that came too slowly to be scored.
    slow_seconds: float = 0.0
    #: Whether the take was judged as the teacher's mirror image.
    mirrored: bool = False
    #: What was danced well.
    went_well: list[str] = []
    #: The version of the method that gave it. Scores of two versions cannot be compared.
    method: int = 1
    #: For a film that was lined up by its sound: the `offset` of the longest of `music_pieces`.
    music_offset: float | None = None
    #: Frames that the server was too busy to coach. The take that it keeps is judged again, whole.
    passed_over: int = 0
    #: False if too little was seen for the score to mean anything. `problem` says why, whenever `good` is null.
    judged: bool = True
    problem: str | None = None
    #: The share of what was asked of the dancer that could be judged, from 0 to 1.
    judged_share: float = 1.0
    #: With music: the stretch of the reference that it played, and its lowest speed.
    played: tuple[float, float] | None = None
    slowest: Annotated[float, Meta(ge=0, le=10)] | None = None
    #: The `id` of the `lap` that this answers.
    lap_id: str | None = None
    #: What `went_well` and `problem` are the English for.
    praise: list[Saying] = []
    problem_saying: Saying | None = None
    #: The `rate` of that piece.
    music_rate: float | None = None
    quality: Quality = Quality()
    #: Seconds in which the dancer was in view but badly tracked. They are not judged, and cost nothing.
    unclear_seconds: float = 0.0
    #: Whether all of it was danced, with no plain fault for its level. Null if it, or some phrase, could not be judged.
    good: bool | None = None
    #: The plain fault of each phrase that was not good. They are found by looking back, so need not be among `faults`.
    flaws: list[Fault] = []
    #: Whether the dancer said that they were seated, and all the limbs that the marks leave out at their wish.
    seated: bool = False
    aside: list[Aside] = []
    #: The dancer sat for most of it without having said whether they are seated. It is then not judged.
    seems_seated: bool = False
    #: The stretches of a film in which the music plays straight through. Between them it has stopped.
    music_pieces: list[MusicPiece] = []
    #: Seconds of a film in which the tracker lost a dancer who had not left. They are not judged, and cost nothing.
    lost_seconds: float = 0.0

    @property
    def seconds_not_seen(self) -> int:
        """For whatever cause; or 0 if that is under a second. A score is never shown without it."""
        seconds = self.unseen_seconds + self.lost_seconds + self.unclear_seconds + self.slow_seconds
        return round(seconds) if seconds >= 1 else 0


class TakeStatus(Struct, tag="take"):
    """Whose take this is and how it is set up. Sent when it starts and when it ends."""

    dancer: str
    start: Start
    live: bool
    #: The id that the take is being kept under, if it is.
    id: str | None = None
    #: Why it is not being kept, if it should be.
    problem: str | None = None
    #: The dance's minted id, which is the same on every server.
    dance: str | None = None


class View(Struct, tag="view"):
    """A frame's feedback, with the body that it is about."""

    feedback: Feedback
    #: Base64 of little-endian float32: x, y, z and confidence of each joint in turn. NaN if absent.
    joints: bytes


class Refusal(Struct, tag="error", omit_defaults=True):
    """Why a message or request was refused."""

    message: str
    #: The server has no take for this sender, who should send `start` again.
    no_take: bool = False
    #: The message was taken all the same.
    warning: bool = False
    #: The server is too busy for another take. Trying again later may work.
    busy: bool = False
    #: With `no_take`: why the sender's last `start` was refused, if it was.
    cause: str | None = None
    #: What `message` is the English for.
    saying: Saying | None = None


Reply = TakeStatus | Report | Refusal
Watched = Reply | View


def refusal_of(error: CoachError) -> Refusal:
    """The message that tells a sender of `error`."""
    if isinstance(error, NoTakeError):
        return Refusal(str(error), no_take=True, cause=error.cause)
    saying = error.saying if error.saying.key != "error.plain" else None
    return Refusal(
        str(error), warning=isinstance(error, StreamWarning), busy=isinstance(error, BusyError), saying=saying
    )


encode = msgspec.json.Encoder().encode
decode_reply = msgspec.json.Decoder(Reply).decode
_decode_frame = msgspec.json.Decoder(PoseFrame).decode

Other = TypeVar("Other")
_NO_OTHERS: Mapping[str, type[Never]] = {}


def decode(data: str | bytes) -> Inbound:
    """The message in `data`, or a `MessageError` that says what is wrong with it."""
    return decode_with(data, _NO_OTHERS)


def decode_with(data: str | bytes, others: Mapping[str, type[Other]]) -> Inbound | Other:
    """As `decode`, where there may also be `others`, which are given by their "type"."""
    try:
        message: Inbound | Other = _decode_frame(data)
    except (msgspec.DecodeError, ValueError, RecursionError):
        message = _decode_slowly(data, others)
    if isinstance(message, PoseFrame) and message.joints is None and message.points is None and not message.picture:
        raise MessageError('a frame needs "joints" or "points"')
    return message


def _decode_slowly(data: str | bytes, others: Mapping[str, type[Other]]) -> Inbound | Other:
    """Everything but a well-formed frame. Many senders write NaN, which JSON lacks: it reads as null."""
    try:
        fields = json.loads(data, parse_constant=lambda _: None)
    except (ValueError, RecursionError) as error:
        reason = (
            f"{error.msg} at character {error.pos + 1}" if isinstance(error, json.JSONDecodeError) else "unreadable"
        )
        raise MessageError(f"not JSON: {reason}") from None
    if not isinstance(fields, dict):
        raise MessageError('a message is a JSON object, such as {"t": 0, "joints": {}}')
    kind = fields.get("type", "frame")
    if not isinstance(kind, str) or (kind not in _INBOUND and kind not in others):
        raise MessageError(f'"type" must be one of {", ".join(_INBOUND)}, not {kind!r:.40}')
    try:
        message: Inbound | Other = msgspec.convert(fields, others.get(kind) or _INBOUND[kind])
        encode(message)  # refuses text that is not Unicode, which could not be sent on or stored
    except (msgspec.ValidationError, ValueError, OverflowError) as error:
        raise MessageError(f"bad {kind} message: {_name_joint(str(error), fields)}") from None
    return message


def _name_joint(problem: str, fields: dict[str, object]) -> str:
    """msgspec writes `[...]` for the key of a bad entry; put the joint's name there."""
    joints = fields.get("joints")
    if "[...]" in problem and isinstance(joints, dict):
        for name, point in joints.items():
            try:
                msgspec.convert(point, Point | None)
            except msgspec.ValidationError:
                return problem.replace("[...]", f"[{name!r:.40}]")
    return problem


_INBOUND: dict[str, type[Inbound]] = {"start": Start, "frame": PoseFrame, "clock": Clock, "lap": Lap, "stop": Stop}
