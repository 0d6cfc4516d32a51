"""Running a server: its port, its start and its end."""

import asyncio
import gc
import hmac
import logging
import socket
import ssl
import tempfile
import threading
from collections.abc import AsyncIterator, Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import AbstractAsyncContextManager, asynccontextmanager, closing, contextmanager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

import uvicorn
from starlette.types import ASGIApp

from coach.errors import CoachError, StorageError, naming
from coach.formats.frames import compile_reading
from coach.library import built
from coach.library.adding import Draft
from coach.library.library import Library
from coach.library.manifests import Manifest, build, tracking_of
from coach.motion.motion import Motion
from coach.practice.whole_take import compile_kernels
from coach.reference.reference import Reference
from coach.server.access_token import stored_token
from coach.server.app import make_app
from coach.server.guard import Guard, is_loopback
from coach.server.limits import Limits, with_room_for_connections
from coach.server.listening import Server, bound
from coach.server.live.studio import Studio
from coach.server.own_paths import without_paths
from coach.server.phone.door import Door
from coach.server.routes.uploads import EveryonesUploads
from coach.server.signing_in import Local, SignIn, Visitor

log = logging.getLogger("coach")


@dataclass(frozen=True)
class Settings:
    """How to serve."""

    data: Path
    host: str = "127.0.0.1"
    #: 0 takes any free port.
    port: int = 0
    #: Dances that the library is to have, each under its own slug.
    references: Sequence[Draft] = ()
    recording: bool = True
    #: One is made if none is given. One that is given is asked of everything, on loopback too.
    token: str | None = None
    #: Host names to answer to, beside addresses and the machine's own name.
    names: Sequence[str] = ()
    certificate: Path | None = None
    key: Path | None = None
    #: A broker's URL, which may hold a password.
    mqtt: str | None = field(default=None, repr=False)
    limits: Limits = field(default_factory=Limits)
    #: The address on which to listen for a phone, once a page asks for one. By default, that on this machine's network.
    phone_host: str | None = None
    #: Where pupils reach this server through a reverse proxy, such as https://dance.example.org.
    public_url: str | None = None


@dataclass(frozen=True)
class Running:
    """A server whose port is open."""

    studio: Studio
    port: int
    token: str


@asynccontextmanager
async def serving(
    settings: Settings, on_listening: Callable[[Running], None] = lambda _: None
) -> AsyncIterator[Running]:
    """Serve during the block, which begins once kernels are compiled and references built. The port opens sooner."""
    with (
        bound(settings.host, settings.port) as listener,
        _library_for(settings) as (library, problem),
        closing(EveryonesUploads(library.folder, settings.limits)) as uploads,
    ):
        limits = with_room_for_connections(settings.limits)
        studio = Studio(library, recording=settings.recording and not problem, limits=limits)
        studio.unkept_because = problem if settings.recording else None
        token = settings.token or stored_token(library.folder)
        ready = asyncio.Event()
        door = Door(settings.phone_host, listener.getsockname()[1])
        app = make_app(studio, uploads, door, settings.public_url, ready)
        door.for_pupils = _behind_the_door(app, studio, door, token)
        server = Server(_configure(_on_own_port(app, studio, settings, token), settings))
        running, task = Running(studio, listener.getsockname()[1], token), asyncio.create_task(server.serve([listener]))
        try:
            while not server.started:
                if (await asyncio.wait([task], timeout=0.002))[0]:
                    raise CoachError(f"could not listen on port {settings.port}")
            on_listening(running)
            await _get_ready(studio, settings)
            async with studio.running(), _through_broker(studio, settings.mqtt):
                ready.set()
                try:
                    yield running
                finally:
                    studio.finish_takes()
                    await studio.recorder.flush()
                    server.should_exit = True
                    await task
                    await door.close()
        finally:
            server.should_exit = True
            await task
            await door.close()


def _on_own_port(app: ASGIApp, studio: Studio, settings: Settings, token: str) -> ASGIApp:
    async def identify(offered: str) -> Visitor | None:
        if hmac.compare_digest(offered.encode(errors="replace"), token.encode()):
            return Local.TEACHER
        return await studio.workers.read(studio.library.links.pupil_with, offered)

    local = is_loopback(settings.host) and not settings.token and not settings.public_url
    names = [*settings.names]
    if not local:
        machine = socket.gethostname()
        names += [machine, f"{machine}.local", settings.host, urlsplit(settings.public_url or "").hostname or machine]
    return Guard(SignIn(app, identify, realm=token, admits_neighbours=local), local=local, names=names)


def _behind_the_door(app: ASGIApp, studio: Studio, door: Door, token: str) -> ASGIApp:
    async def identify(offered: str) -> Visitor | None:
        return await studio.workers.read(studio.library.links.pupil_with, offered) if door.pupils_address else None

    return SignIn(app, identify, realm=f"door {token}", admits_neighbours=False)


@contextmanager
def _library_for(settings: Settings) -> Iterator[tuple[Library, str | None]]:
    """With the offered dances in it. If they cannot be kept, they get a library for this run, and this says why."""
    try:
        library = _offering(Library.open(settings.data, create=True), settings.references)
    except StorageError as error:
        if not settings.references:
            raise
        problem = str(error)
    else:
        yield library, None
        return
    log.warning("%s. Only the dances that were named are offered, and nothing is kept.", problem)
    with tempfile.TemporaryDirectory(prefix="coach-") as folder:
        library = _offering(Library.open(Path(folder), create=True), settings.references)
        yield library, without_paths(problem, settings.data)


def _offering(library: Library, drafts: Sequence[Draft]) -> Library:
    for draft in drafts:
        if other := library.offer_dance(draft):
            log.warning("The library had another dance called %s. Its id is now %s.", draft.manifest.slug, other.slug)
    return library


async def _get_ready(studio: Studio, settings: Settings) -> None:
    """On a thread that Ctrl-C need not wait for."""
    done: Future[dict[Manifest, Reference]] = Future()

    def work() -> None:
        done.set_running_or_notify_cancel()
        try:
            compile_reading()
            studio.load.gauge(compile_kernels(_warm_up))
            offered = filter(None, (studio.library.dances.find(draft.manifest.id) for draft in settings.references))
            done.set_result({manifest: _opened(studio.library, manifest) for manifest in offered})
        except Exception as error:
            done.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    for manifest, reference in (await asyncio.wrap_future(done)).items():
        studio.references.hold(manifest, reference)
    gc.freeze()  # a full collection of numba's objects would take 50 ms out of everyone's feedback
    # A frame's objects are freed by counting, so there is little to find. Look at the young ones in small lots, and
    # at everything seldom: with a crowd connected, that takes a fifth of a second.
    gc.set_threshold(10_000, 2, 200)


def _opened(library: Library, manifest: Manifest) -> Reference:
    with naming(manifest.name):
        return library.dances.open(manifest)


def _warm_up(motion: Motion) -> Reference:
    """A reference for compiling the kernels with, which is built only on the first start."""
    manifest = Manifest(id="", slug="", name="", tracking=tracking_of(motion))
    return built.load_or(manifest, lambda: build(manifest, motion))


def _through_broker(studio: Studio, url: str | None) -> AbstractAsyncContextManager[object]:
    if url is None:
        return nullcontext()
    from coach.server.mqtt.gateway import Gateway

    return Gateway(studio, url).running()


def _configure(app: ASGIApp, settings: Settings) -> uvicorn.Config:
    config = uvicorn.Config(
        app,
        ws="websockets-sansio",
        ws_max_size=16 * settings.limits.message_bytes,  # below this, a large message gets an answer and not a hang-up
        ws_per_message_deflate=False,
        lifespan="off",
        log_config=None,
        access_log=False,  # addresses can hold the token
        server_header=False,
        proxy_headers=False,
        timeout_graceful_shutdown=1,
        ssl_certfile=settings.certificate,
        ssl_keyfile=settings.key,
    )
    logging.getLogger("uvicorn.error").addFilter(_is_not_about_stopping)
    try:
        config.load()
    except (ssl.SSLError, OSError) as error:
        raise CoachError(f"{settings.certificate}: not a PEM certificate with its private key ({error})") from None
    return config


def _is_not_about_stopping(record: logging.LogRecord) -> bool:
    """Requests that are still at work when the server stops are cancelled, which is no fault."""
    cancelled = asyncio.CancelledError in (record.exc_info or ())
    return not cancelled and "graceful shutdown" not in str(record.msg)
