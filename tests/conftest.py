import json
import os
import re
import subprocess
from collections import Counter
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from coach import Reference, cli
from coach.formats.capture import Recording
from coach.formats.writers.jsonl import write_jsonl
from coach_replay.demo import dance, mistakes
from coach_replay.demo.music import write_music
from tests import programs
from tests.crews import Copy, between, film_of, late
from tests.rig import Broker, Process, Server, free_port

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.register_profile("long", deadline=None, max_examples=3000, suppress_health_check=list(HealthCheck))
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "seeded"))

REAL = Path(os.environ.get("COACH_RECORDINGS", Path(__file__).parents[2] / "shared" / "data"))

#: What Python itself prints in a child whose parent was killed before it could say what the child is for.
NEVER_STARTED = re.compile(
    r'Traceback .*\n  File "<string>".*\n(?:  File ".*spawn\.py".*\n|    .*\n)+(?:EOFError|.*UnpicklingError).*'
)


def pytest_terminal_summary(terminalreporter):
    skipped = terminalreporter.stats.get("skipped", [])
    reasons = Counter(report.longrepr[2].removeprefix("Skipped: ") for report in skipped)
    why = "; ".join(f"{count} since {reason}" for reason, count in reasons.most_common())
    terminalreporter.write_line(f"Skipped {len(skipped)} tests: {why}." if skipped else "No test was skipped.")


def require(program):
    path = programs.find(program)
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is not installed")
    return path


def save(path, motion, **recording):
    path.write_bytes(b"".join(write_jsonl(Recording(motion, **recording))))
    return path


@pytest.fixture(autouse=True)
def data(tmp_path, monkeypatch):
    """No test may touch the user's own data."""
    monkeypatch.setenv("COACH_DATA", str(tmp_path / "data"))
    return tmp_path / "data"


@pytest.fixture(autouse=True, scope="session")
def cache(tmp_path_factory):
    """Nor their cache. Tests share one, so that each video is tracked once."""
    os.environ["COACH_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="session")
def real():
    if not REAL.is_dir():
        pytest.skip(f"the real recordings are not in {REAL} (name their folder in $COACH_RECORDINGS)")
    return REAL


@pytest.fixture(scope="session")
def teacher():
    return dance.demo_dance()


@pytest.fixture(scope="session")
def student(teacher):
    return mistakes.another_body(teacher, np.random.default_rng(1))


@pytest.fixture(scope="session")
def reference(teacher):
    return Reference(teacher, phrases=dance.PHRASES)


@pytest.fixture(scope="session")
def waltz(teacher, tmp_path_factory):
    """The demo dance in a file, so its id is "waltz"."""
    return save(tmp_path_factory.mktemp("references") / "waltz.jsonl", teacher)


@pytest.fixture(scope="session")
def song(tmp_path_factory):
    """The demo's music, as a WAV."""
    return write_music(tmp_path_factory.mktemp("music") / "demo.wav")


@pytest.fixture
def ffmpeg(tmp_path):
    def make(name, *arguments):
        command = [require("ffmpeg"), "-v", "error", *map(str, arguments), tmp_path / name]
        subprocess.run(command, check=True)
        return tmp_path / name

    return make


@pytest.fixture
def solo(ffmpeg, real):
    """A second of a real dancer, which is quickly tracked."""
    return ffmpeg("solo.mp4", "-ss", 6, "-t", 1.25, "-i", real / "videos/stage_1.mov", "-vf", "fps=8,scale=270:480")


@pytest.fixture(scope="session")
def crew_film(real, tmp_path_factory):
    """Three copies of one real dancer. The second does other steps from 3 to 6 s, and the third is 0.17 s late."""
    target = tmp_path_factory.mktemp("crew") / "crew.mp4"
    return film_of(real / "videos/stage_1.mov", target, [Copy(), between(3, 6, -8), late(1 / 6)], 10)


@pytest.fixture
def coach():
    """Runs a command in this process; with --json, gives what it wrote."""

    def run(*arguments, status=0):
        result = CliRunner().invoke(cli.coach, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == status, result.output
        if status or "--json" not in arguments:
            return result.output
        lines = list(map(json.loads, result.stdout.splitlines()))
        return lines[0] if len(lines) == 1 else lines

    return run


@pytest.fixture
def started(tmp_path):
    """Programs that a test started, which are ended after it."""
    processes = []
    yield processes
    for process in reversed(processes):
        process.stop()
    for process in processes:
        assert "Traceback" not in NEVER_STARTED.sub("", process.output), process.output


@pytest.fixture
def start_server(started, tmp_path, data):
    def start(*arguments, **options):
        options.setdefault("data", data)
        started.append(Server(*arguments, log=tmp_path / f"{len(started)}.log", **options))
        return started[-1]

    return start


@pytest.fixture
def start_program(started, tmp_path):
    def start(*command):
        started.append(Process(command, tmp_path / f"{len(started)}.log"))
        return started[-1]

    return start


@pytest.fixture
def start_broker(started, tmp_path):
    def start(**options):
        started.append(Broker(require("mosquitto"), tmp_path, **options))
        return started[-1]

    return start


@pytest.fixture
def behind_caddy(start_server, started, tmp_path):
    """Starts a server as the manual says to for pupils at home. Gives it, its site, and the site's authority.

    Only the name and the ports are changed, and Caddy is kept to loopback and to its own authority.
    """

    def start(*arguments):
        site = f"https://127.0.0.1:{free_port()}"
        server = start_server("--public-url", site, *arguments)
        recipe = (Path(__file__).parents[1] / "docs/class.md").read_text("utf-8").split("```")[1]
        recipe = recipe.replace("dance.example.org", site).replace(":8765", f":{server.port}")
        own = "admin off", "local_certs", "skip_install_trust", "auto_https disable_redirects", "default_bind 127.0.0.1"
        home = tmp_path / "caddy"
        home.mkdir()
        (home / "Caddyfile").write_text("\n".join(["{", *own, f"storage file_system {home}", "}", recipe]))
        at_home = os.environ | dict.fromkeys(["HOME", "XDG_DATA_HOME", "XDG_CONFIG_HOME"], str(home))
        started.append(Process([require("caddy"), "run"], tmp_path / "caddy.log", cwd=home, env=at_home))
        started[-1].wait_for("certificate obtained successfully")
        started[-1].wait_for("serving initial configuration")
        return server, site, home / "pki/authorities/local/root.crt"

    return start


@pytest.fixture(scope="session")
def server(waltz, tmp_path_factory):
    """One server for the tests that change nothing but their own dancer."""
    folder = tmp_path_factory.mktemp("server")
    running = Server("--reference", waltz, data=folder / "data", log=folder / "server.log")
    yield running
    assert running.stop() == 0
    assert "Traceback" not in running.output, running.output


def stored(data):
    """The kinds of user data in a data folder: for each file, the folder that it is in."""
    folders = ("media", "motions", "dances", "takes")
    return [folder for folder in folders for path in (data / folder).glob("*") if not path.match("takes/*.json")]
