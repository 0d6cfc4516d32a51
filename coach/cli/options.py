"""Options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

if TYPE_CHECKING:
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
url_option = click.option(
    "--url", default=DEFAULT_URL, show_default=True, envvar="COACH_URL", help="ws://HOST:PORT or mqtt://HOST:PORT."
)


def practice_options(command: Command) -> Command:
    """How a take is danced. Each is None unless it was given."""
    options = [
        click.option("--clock/--free", default=None, help="Judge timing against the music, or go at the dancer's pace."),
        click.option("--mirror/--no-mirror", default=None, help="The dancer does the reference's mirror image."),
        click.option("--level", type=click.Choice(["beginner", "normal", "strict"]), help="How exact to be."),
    ]
    for option in reversed(options):
        command = option(command)
    return command


def settings_from(clock: bool | None, mirror: bool | None, level: str | None) -> dict[str, Any]:
    """The fields of a `start` message that `practice_options` were given for."""
    fields = {"mode": None if clock is None else "clock" if clock else "free", "mirror": mirror, "level": level}
    return {name: value for name, value in fields.items() if value is not None}


def open_library() -> "Library":
    """The library in the data folder that the user chose."""
    from coach.library.folder import default_folder
    from coach.library.library import Library

    return Library(click.get_current_context().meta.get("data") or default_folder())
