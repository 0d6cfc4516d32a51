"""`coach serve`."""

from pathlib import Path

import click

from coach.cli.options import DEFAULT_PORT, FILE, data_option, open_library


@click.command("serve")
@click.option("--port", type=click.IntRange(0, 65535), default=DEFAULT_PORT, show_default=True)
@click.option("--host", default="127.0.0.1", show_default=True, help="0.0.0.0 serves the network, behind a token.")
@click.option(
    "--reference",
    "files",
    type=click.Path(path_type=Path, readable=False),
    multiple=True,
    help="A dance to offer; its id is the file's stem.",
)
@click.option(
    "--mqtt",
    envvar="COACH_MQTT",
    metavar="URL",
    help="A broker, or $COACH_MQTT: mqtt://[USER:PASSWORD@]HOST:PORT, or mqtts://.",
)
@click.option("--record/--no-record", default=True, show_default=True, help="Keep every take.")
@click.option("--open", "open_page", is_flag=True, help="Open the page in a browser.")
@click.option("--token", envvar="COACH_TOKEN", help="The access token, or $COACH_TOKEN. Default: one is made.")
@click.option("--allow-host", "names", multiple=True, metavar="NAME", help="Another host name to answer to.")
@click.option("--tls-cert", type=FILE, help="A PEM certificate, to serve HTTPS.")
@click.option("--tls-key", type=FILE, help="Its private key, if that is in another file.")
@click.option(
    "--phone-host", metavar="ADDRESS", help="Where to listen for a phone, once asked to. Default: this network."
)
@data_option
def command(
    port: int,
    host: str,
    files: tuple[Path, ...],
    mqtt: str | None,
    record: bool,
    open_page: bool,
    token: str | None,
    names: tuple[str, ...],
    tls_cert: Path | None,
    tls_key: Path | None,
    phone_host: str | None,
) -> None:
    """Run the server and its pages."""
    from coach.cli.running import run_server
    from coach.cli.sources import for_browsers, open_motion
    from coach.library.manifests import manifest_for, with_video
    from coach.library.media import describe_media
    from coach.media.files import is_video
    from coach.server.serve import Settings

    if tls_key and not tls_cert:
        raise click.UsageError("--tls-key needs --tls-cert")
    stems = [file.stem for file in files]
    if twice := next((stem for stem in stems if stems.count(stem) > 1), None):
        raise click.UsageError(f"two references would have the id {twice!r}; rename one of the files")
    references, media = [], {}
    for file in files:
        recording = open_motion(file, teacher=True)[0]
        motion = recording.dance
        manifest = manifest_for(motion, file.stem)
        if is_video(file):
            video = for_browsers(file, recording.quarter_turns)
            stored = describe_media(video, float(motion.times[0]), None)
            manifest, media[stored.file] = with_video(manifest, stored, video, motion), video
        references.append((manifest, motion))
    settings = Settings(
        open_library().folder,
        host,
        port,
        references,
        record,
        token,
        names,
        tls_cert,
        tls_key,
        mqtt,
        media=media,
        phone_host=phone_host,
    )
    run_server(settings, open_page=open_page)
