"""Options that several commands share."""

import re
import sys
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

if TYPE_CHECKING:
    from coach.api.reading import Click, ReadOptions
    from coach.library.library import Library

Command = TypeVar("Command", bound=Callable[..., Any])

DEFAULT_PORT = 8765
DEFAULT_URL = f"ws://127.0.0.1:{DEFAULT_PORT}"

FILE = click.Path(path_type=Path, dir_okay=False, readable=False)


def _remember_data(context: click.Context, _: click.Parameter, folder: Path | None) -> None:
    if folder is not None and (
        "data" not in context.meta or context.get_parameter_source("data") is click.core.ParameterSource.COMMANDLINE
    ):
        context.meta["data"] = folder


#: Accepted before or after the command's name.
data_option = click.option(
    "--data",
    type=click.Path(path_type=Path, readable=False),
    envvar="COACH_DATA",
    callback=_remember_data,
    expose_value=False,
    metavar="DIR",
    help="The folder of references and takes. Default: $COACH_DATA, or your user data folder.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Write JSON and nothing else.")
force_option = click.option("--force", is_flag=True, help="Replace the file if it is there already.")
level_option = click.option("--level", type=click.Choice(["beginner", "normal", "strict"]), help="How exact to be.")
url_option = click.option(
    "--url", default=DEFAULT_URL, show_default=True, envvar="COACH_URL", help="ws://HOST:PORT or mqtt://HOST:PORT."
)


def _site(_: click.Context, __: click.Parameter, url: str | None) -> str | None:
    if url and not re.fullmatch(r"https://([a-zA-Z0-9.-]+|\[[0-9a-fA-F:]+\])(:[0-9]{1,5})?/?", url):
        raise click.BadParameter("write it as https://NAME, with no path. A phone allows its camera only over HTTPS")
    return url.rstrip("/").lower() if url else None


public_url_option = click.option(
    "--public-url",
    envvar="COACH_PUBLIC_URL",
    callback=_site,
    metavar="URL",
    help="Where pupils reach coach through a reverse proxy, or $COACH_PUBLIC_URL.",
)


def practice_options(command: Callable[..., None]) -> Callable[..., None]:
    """How a take is danced. The command gets `settings`: the fields of a `start` message that were given."""

    @wraps(command)
    def with_settings(
        *, clock: bool | None, mirror: bool | None, level: str | None, either_side: bool | None,
        seated: bool, aside: tuple[str, ...], **others: Any,
    ) -> None:  # fmt: skip
        fields = {
            "mode": None if clock is None else "clock" if clock else "free",
            "mirror": mirror,
            "level": level,
            "either_side": either_side or (None if mirror is None else False),
            "seated": seated or None,
            "aside": aside or None,
        }
        command(settings={name: value for name, value in fields.items() if value is not None}, **others)

    options = [
        click.option(
            "--clock/--free", default=None, help="Judge timing against the music, or go at the dancer's pace."
        ),
        click.option("--mirror/--no-mirror", default=None, help="The dancer does the reference's mirror image."),
        click.option(
            "--either-side", is_flag=True, default=None, help="Work out whether the dancer mirrors the teacher."
        ),
        level_option,
    ]
    decorated: Callable[..., None] = ability_options(with_settings)
    for option in reversed(options):
        decorated = option(decorated)
    return decorated


def ability_options(command: Command) -> Command:
    """What is not to be judged."""
    limbs = click.Choice(["left_arm", "right_arm", "left_leg", "right_leg"])
    command = click.option("--aside", type=limbs, multiple=True, help="A limb that is not judged. Repeatable.")(command)
    return click.option("--seated", is_flag=True, help="The dancer sits, so their legs are not judged.")(command)


def _pairs(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    if not all("=" in pair for pair in given):
        raise click.BadParameter("write it as NAME=VALUE")
    return dict(pair.split("=", 1) for pair in given)


def _clicks(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> "tuple[Click, ...]":
    import msgspec

    from coach.api.reading import Click

    try:
        return tuple(
            msgspec.convert(dict(zip("xyt", map(float, text.split(",")), strict=True)), Click) for text in given
        )
    except ValueError:
        raise click.BadParameter("write it as X,Y,T: shares of the picture from 0 to 1, then seconds") from None


def _person_in_video(whom: str) -> dict[str, Any]:
    text = f"{whom} in a video: at X,Y, as shares of the picture from its top left, at T seconds. Repeatable."
    return {"multiple": True, "callback": _clicks, "metavar": "X,Y,T", "help": text}


people_option = click.option("--person-at", "people", **_person_in_video("One of the dancers"))

_AXES = click.Choice(["x", "y", "z", "+x", "+y", "+z", "-x", "-y", "-z"], case_sensitive=False)
_LAYOUTS = "coco, coco_18, halpe, body_25, body_25b, h36m, smpl, kinect_v2, azure_kinect or mediapipe"
#: By name: the parameter that each option of a file fills, and the rest of it as click takes that.
_READING: dict[str, tuple[str, dict[str, Any]]] = {
    "units": ("units", {"metavar": "UNIT", "help": "m, cm, mm, in, cmu, or the metres in one unit."}),
    "up": ("up", {"type": _AXES, "metavar": "AXIS", "help": "The axis that points up, such as z or -y."}),
    "handedness": ("handedness", {"type": click.Choice(["right", "left"]), "help": "Of the file's axes."}),
    "fps": ("fps", {"type": click.FloatRange(0.5, 10_000), "metavar": "N", "help": "Frames a second."}),
    "layout": ("layout", {"metavar": "NAME", "help": f"The order of unnamed points: {_LAYOUTS}."}),
    "sensor": ("sensor", {"type": click.Choice(["mocap", "camera"]), "help": "camera: depth is a guess."}),
    "person": ("person", {"metavar": "NAME", "help": "Which person, by name or number, where there are several."}),
    "clip": ("clip", {"metavar": "NAME", "help": "Which animation of a glTF or FBX file. Default: the longest."}),
    "person-at": ("person_at", _person_in_video("The dancer")),
    "model": (
        "model",
        {
            "type": click.Choice(["full", "heavy"]),
            "help": "The pose model for a video. Default: heavy for a teacher, where that takes under a minute.",
        },
    ),
    "aspect": (
        "aspect",
        {
            "type": click.FloatRange(0.1, 10),
            "metavar": "N",
            "help": "The picture's width over its height, for image landmarks.",
        },
    ),
    "joint": (
        "joints",
        {
            "multiple": True,
            "callback": _pairs,
            "metavar": "JOINT=NAME",
            "help": "The file's name for one of our joints.",
        },
    ),
    "part": (
        "parts",
        {
            "multiple": True,
            "callback": _pairs,
            "metavar": "SENSOR=PART",
            "help": "The body part that a bare sensor is on.",
        },
    ),
    "left-hand": (
        "left_hand",
        {"metavar": "SENSOR", "help": "The bare sensor on the left hand. It settles the other sides."},
    ),
    "swap-sides": ("swap_sides", {"is_flag": True, "help": "Left and right are the wrong way round."}),
    "keep-calibration": ("keep_calibration", {"is_flag": True, "help": "A T-pose at the start is part of the dance."}),
    "skeleton": ("skeleton", {"metavar": "FILE", "help": "The ASF file for an AMC file."}),
    "from": ("first", {"type": float, "metavar": "S", "help": "Start this many seconds into the file."}),
    "to": ("last", {"type": float, "metavar": "S", "help": "End this many seconds into the file."}),
}
#: Each of those as it is written for the reference, where a command reads takes too.
TEACHERS_OPTIONS = {f"--{name}": f"--teacher-{name}" for name in _READING} | {"--person-at": "--teacher-at"}


def reading_options(command: Command) -> Command:
    """Overrides for what coach concludes about a file. The command takes them as `**reading`."""
    for name, (parameter, rest) in reversed(_READING.items()):
        command = click.option(f"--{name}", parameter, **rest)(command)
    return command


def teachers_options(command: Command) -> Command:
    """The same again for the reference. The help lists only the one that is not named like its twin."""
    for name, (parameter, rest) in _READING.items():
        shown = _person_in_video("The teacher") if name == "person-at" else rest | {"hidden": True}
        command = click.option(TEACHERS_OPTIONS[f"--{name}"], f"teacher_{parameter}", **shown)(command)
    return command


def read_options(reading: dict[str, Any], *, teachers: bool = False) -> "ReadOptions":
    """The options that `reading_options` collected, or else the `teachers`."""
    from coach.api.reading import ReadOptions

    prefix = "teacher_" if teachers else ""
    given = {parameter: reading[prefix + parameter] for parameter, _ in _READING.values()}
    first, last, up = (given.pop(name) for name in ("first", "last", "up"))
    stretch = None if first is None and last is None else (first or 0.0, float("inf") if last is None else last)
    return ReadOptions(**given, up=up and up.rjust(2, "+"), stretch=stretch)


def data_folder() -> Path:
    """The one that the user chose."""
    from coach.library.folder import default_folder

    return click.get_current_context().meta.get("data") or default_folder()


def open_library() -> "Library":
    """The library in the data folder."""
    from coach.library.library import Library

    return Library.open(data_folder())


def check_overwrite(target: Path, *, force: bool) -> None:
    """A file that is there is replaced only if the user says so."""
    if force or not target.exists():
        return
    if not sys.stdin.isatty():
        raise click.ClickException(f"{target} is there already. Give another name, or --force to replace it")
    click.confirm(f"{target} is there already. Replace it?", abort=True, err=True)
