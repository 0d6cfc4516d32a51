import json

import numpy as np
import pytest

from coach.music.sound import read_sound
from coach.video.decoding import Video
from tests.conftest import stored
from tests.rig import until

UPLOAD = "0123456789abcdef"


def send_video(server, path, **job):
    assert server.request(f"/api/uploads/{UPLOAD}/{path.name}", path.read_bytes(), "PUT")[0] == 204
    return server.request("/api/jobs", {"upload": UPLOAD, "video": path.name} | job)


def job_at(server, stage):
    job = until(lambda: [job for job in server.json("/api/jobs") if job["stage"] in (stage, "failed")], timeout=120)[-1]
    assert job["stage"] == stage, job
    return job


@pytest.mark.slow
def test_a_group_video_outlives_its_server_and_is_added_mended_and_compared(start_server, real, ffmpeg, data):
    hidden = "fps=10,scale=432:768,drawbox=0:0:iw:ih:black:fill:enable='between(t,1.5,2.2)'"
    clip = ffmpeg("trio.avi", "-ss", 5, "-t", 3, "-i", real / "videos/trio.mp4", "-vf", hidden, "-q:v", 2)
    server = start_server()
    assert send_video(server, clip, kind="dance", name="Trio")[0] == 201
    job = job_at(server, "choosing")
    assert (len(job["people"]), server.request(f"/api/jobs/{job['id']}/video")[1]["content-type"]) == (3, "video/mp4")
    server.json(f"/api/jobs/{job['id']}", job["people"][2:])
    server.kill()
    server = start_server()

    def across():
        return np.frombuffer(server.request("/api/references/Trio/picture")[2], "<f4").reshape(-1, 15, 2)[:, 1, 0]

    assert job_at(server, "done")["result"] == "Trio"
    server.json(f"/api/jobs/{job['id']}", method="DELETE")
    assert (np.nanmin(across()) > 0.68, np.isnan(across()[54]), stored(data)) == (
        True,
        True,
        ["media", "motions", "references"],
    )
    assert server.json("/api/references/Trio", {"name": "Three"}, "PATCH")["poor"]

    def mend(x, t):
        mending = server.json("/api/jobs", {"kind": "mend", "target": "Trio", "clicks": [{"x": x, "y": 0.48, "t": t}]})
        job_at(server, "done")
        server.json(f"/api/jobs/{mending['id']}", method="DELETE")

    mend(0.5, 0.5)
    assert (0.4 < np.nanmedian(across()) < 0.65, server.json("/api/references/Trio")["name"]) == (True, "Three")
    assert list(data.glob("jobs/*")) == []


def test_a_take_is_exported_beside_its_teacher_with_the_music_at_the_speed_that_it_was_danced(
    start_server, coach, ffmpeg, waltz, teacher, tmp_path
):
    coach("references", "add", waltz, "--music", ffmpeg("song.wav", "-f", "lavfi", "-i", "sine=440:d=9,adelay=1000"))
    server = start_server()
    lines = [
        {"type": "start", "reference": "waltz", "mode": "clock"},
        {"type": "clock", "t": 0, "position": 0, "rate": 0.5},
    ]
    with server.socket("capture", "Ana", full=True) as sender:
        for line in [
            *lines,
            *({"t": 2 * frame.t, "joints": frame.named()} for frame in teacher[:60]),
            {"type": "stop"},
        ]:
            sender.send(json.dumps(line))
        take = json.loads(sender.recv())["id"]
        sender.recv()
    job = server.json("/api/jobs", {"kind": "export", "target": take})
    job_at(server, "done")
    (path := tmp_path / "take.mp4").write_bytes(server.request(f"/api/jobs/{job['id']}/video")[2])
    video, sound = Video(path), read_sound(path)
    panes = np.asarray(video.picture_at(2).image.convert("L"))[60:640].reshape(580, 2, 640)
    assert (video.duration, (panes > 100).sum(axis=(0, 2)).min() > 2000) == (pytest.approx(3.93, abs=0.1), True)
    assert np.argmax(abs(sound) > 0.05) / 16000 == pytest.approx(2, abs=0.15)
    assert abs(np.fft.rfft(sound[40000:56000])).argmax() == pytest.approx(440, abs=4)


def test_a_bad_video_and_a_cancelled_one_leave_nothing(start_server, ffmpeg, tmp_path, data):
    server, broken = start_server(), tmp_path / "broken.mp4"
    broken.write_bytes(b"not a video")
    status, _, body = send_video(server, broken, kind="dance", name="a")
    assert (status, b"broken.mp4: it is not video or sound" in body) == (400, True)
    job = json.loads(send_video(server, ffmpeg("a.mp4", "-f", "lavfi", "-i", "color=d=9"), kind="dance", name="a")[2])
    assert server.request(f"/api/jobs/{job['id']}/video")[0] == 200
    server.json(f"/api/jobs/{job['id']}", method="DELETE")
    assert (server.json("/api/jobs"), list(data.glob("jobs/*")), stored(data)) == ([], [], [])
