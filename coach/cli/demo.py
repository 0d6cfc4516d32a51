"""`coach demo`."""

import socket
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from coach.cli.options import DEFAULT_PORT, data_folder, data_option


@click.command("demo")
@click.option(
    "--port", type=click.IntRange(0, 65535), help=f"Default: {DEFAULT_PORT}, or any free port if that is busy."
)
@click.option("--open/--no-open", "open_page", default=True, help="Open the page in a browser.")
@data_option
def command(port: int | None, open_page: bool) -> None:
    """Watch a simulated student being coached, then try it yourself."""
    from msgspec.structs import replace

    from coach.cli.running import run_server
    from coach.formats.capture import Recording
    from coach.library.adding import Draft, as_offered, draft_of
    from coach.library.media import describe_media
    from coach.server.serve import Settings
    from coach_replay.demo import dance, music, student

    silent = draft_of(Recording(dance.demo_dance()), dance.NAME)
    with TemporaryDirectory(prefix="coach-demo-") as folder:
        song = music.write_music(Path(folder, "music.wav"))
        media = describe_media(song, 0.0)
        manifest = replace(silent.manifest, phrases=dance.PHRASES, beat=dance.BEAT, media=media)
        draft = as_offered(Draft(manifest, {**silent.files, media.file: song.read_bytes()}), dance.ID)
    settings = Settings(data_folder(), port=_usual_port() if port is None else port, references=[draft])
    run_server(settings, open_page=open_page, beside=lambda ready: student.attend(f"ws://127.0.0.1:{ready.port}"))


def _usual_port() -> int:
    with socket.socket() as probe:
        return 0 if probe.connect_ex(("127.0.0.1", DEFAULT_PORT)) == 0 else DEFAULT_PORT
