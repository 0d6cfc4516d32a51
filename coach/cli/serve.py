"""`coach serve`."""

from pathlib import Path

import click

from coach.cli.options import DEFAULT_PORT, FILE, data_folder, data_option, public_url_option


@click.command("serve")
@click.option("--port", type=click.IntRange(0, 65535), default=DEFAULT_PORT, show_default=True)
@click.option("--host", default="127.0.0.1", show_default=True, help="0.0.0.0 serves the network, behind a token.")
@click.option(
    "--reference",
    "files",
    type=click.Path(path_type=Path, readable=False),
    multiple=True,
    help="A dance to add to the library and offer; its id is the file's stem.",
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
    "--phone-host", metavar="ADDRESS", help="Where to listen for phones, once asked to. Default: this network."
)
@public_url_option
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
    public_url: str | None,
) -> None:
    """Run the server and its pages."""
    from coach.api.reading import ReadOptions
    from coach.cli.running import run_server
    from coach.cli.sources import for_browsers, open_dance
    from coach.errors import CoachError, naming
    from coach.library.adding import as_offered, draft_of, draft_of_video
    from coach.library.playing import folder_in_cache
    from coach.media.files import is_video
    from coach.server.serve import Settings

    if tls_key and not tls_cert:
        raise click.UsageError("--tls-key needs --tls-cert")
    stems = [file.stem for file in files]
    if twice := next((stem for stem in stems if stems.count(stem) > 1), None):
        raise click.UsageError(f"two references would have the id {twice!r}; rename one of the files")
    references = []
    for file in files:
        try:
            recording = open_dance(file, ReadOptions())
        except CoachError as error:
            if " --" not in str(error):
                raise
            raise CoachError(f"{error}. That is an option of `coach references add`, so add the file there") from None
        video = for_browsers(file, folder_in_cache(), recording.quarter_turns) if is_video(file) else None
        with naming(file):
            draft = draft_of_video(recording, file.stem, video) if video else draft_of(recording, file.stem)
        references.append(as_offered(draft, file.stem))
    settings = Settings(
        data=data_folder(),
        host=host,
        port=port,
        references=references,
        recording=record,
        token=token,
        names=names,
        certificate=tls_cert,
        key=tls_key,
        mqtt=mqtt,
        phone_host=phone_host,
        public_url=public_url,
    )
    run_server(settings, open_page=open_page)
