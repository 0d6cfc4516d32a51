"""Every command in the manual, as it is written there, in a folder that has the files that it names."""

import re
import shlex
import sys
from pathlib import Path

import pytest
import trustme

from coach.motion.body import JOINTS
from tests.bodies import bvh, c3d
from tests.rig import COACH, until

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
#: What a command that keeps running says once it is under way.
UNDER_WAY = {"serve": "coach is ready at", "bridge": "Listening on"}


def commands_in(page):
    return re.findall(r"^    coach (.+?)(?: +# .*)?$", page.read_text("utf-8"), re.MULTILINE)


@pytest.fixture
def files(tmp_path, monkeypatch, teacher, student, song, ffmpeg, real):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "recordings").mkdir()
    motions = {"teacher": teacher, "waltz": teacher, "recordings/whole": teacher, "student": student}
    for name, motion in (motions | {"move": student[60:]}).items():
        (tmp_path / f"{name}.bvh").write_text(bvh(motion[:120]))
    for name in ("old.c3d", "take.c3d"):
        (tmp_path / name).write_bytes(c3d(JOINTS, 1000 * teacher[:120].points, 30))
    ffmpeg("waltz.mp3", "-i", song)
    small = ["-vf", "fps=4,scale=-2:480"]
    ffmpeg("teacher.mp4", "-ss", 4, "-t", 6, "-i", real / "videos/stage_1.mov", *small)
    ffmpeg("me.mov", "-t", 6, "-i", real / "videos/stage_2.mov", *small)
    ffmpeg("group.mp4", "-t", 6, "-i", real / "videos/trio.mp4", *small)
    certificate = trustme.CA().issue_cert("127.0.0.1")
    certificate.cert_chain_pems[0].write_to_path("studio.pem")
    certificate.private_key_pem.write_to_path("studio-key.pem")


@pytest.fixture
def opened(tmp_path, monkeypatch):
    """The file in which a stand-in for the user's browser writes the address that it is given."""
    script = "import sys, pathlib; pathlib.Path(sys.argv[1]).write_text(sys.argv[2])"
    monkeypatch.setenv("BROWSER", shlex.join([sys.executable, "-c", script, str(tmp_path / "opened")]) + " %s")
    return tmp_path / "opened"


@pytest.mark.parametrize("page", list(filter(commands_in, PAGES)), ids=lambda page: page.name)
def test_each_command_runs(page, files, opened, coach, start_server, start_program, start_broker, student, monkeypatch):
    """Only what stands for something of the reader's is changed: a take's id, their broker, and the port."""
    server = start_server("--reference", "teacher.bvh", "--reference", "waltz.bvh")
    monkeypatch.setenv("COACH_URL", server.ws)
    take = server.dance("Ana", student[:120], reference="waltz")[0]["id"]
    until(lambda: server.json("/api/takes")[0]["report"])
    broker = f"127.0.0.1:{start_broker().port}"
    for line in commands_in(page):
        words = shlex.split(line.replace("TAKE_ID", take).replace("broker.local:1883", broker))
        if words[0] in UNDER_WAY:
            program = start_program(*COACH, *words, *(["--port", 0] if words[0] == "serve" else []))
            program.wait_for(UNDER_WAY[words[0]])
            assert program.stop() == 0, line
            continue
        # The manual's lines are examples, and two of them may write one file or need a yes.
        for word in words[2:]:
            if re.search(r"\.(dance|coach)$", word):
                Path(word).unlink(missing_ok=True)
        printed = coach(*words, *(["--yes"] if "delete" in words else []))
        assert printed if "--json" in words else printed.strip(), line


@pytest.mark.parametrize("name", ["waltz.mp3", "teacher.mp4"])
def test_inspect_says_the_beat_of_music_and_of_a_video(files, coach, name):
    assert "beats a minute" in coach("inspect", name)


def test_a_server_on_every_address_opens_the_one_at_which_a_camera_is_allowed(start_server, opened):
    server = start_server("--host", "0.0.0.0", "--open")
    assert until(lambda: opened.exists() and opened.read_text()).startswith(f"http://127.0.0.1:{server.port}/?token=")
