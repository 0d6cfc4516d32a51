import json
import sys

import numpy as np
import pytest

from coach.api.reading import Click
from coach.library.library import Library
from coach.media.sound import read_sound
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
@pytest.mark.installed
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

    until(lambda: server.json("/api/references"), timeout=120)
    assert (np.nanmin(across()) > 0.68, np.isnan(across()[54])) == (True, True)
    assert server.json("/api/references/Trio", {"name": "Three"}, "PATCH")["poor"]
    # The heavy pass has only begun, and must not undo this.
    server.json("/api/jobs", {"kind": "mend", "target": "Trio", "clicks": [{"x": 0.5, "y": 0.48, "t": 0.5}]})
    until(lambda: [job["stage"] for job in server.json("/api/jobs")] == ["done", "done"], timeout=180)
    assert (0.4 < np.nanmedian(across()) < 0.65, server.json("/api/references/Trio")["name"]) == (True, "Three")
    assert server.request(f"/api/jobs/{job['id']}/video")[2] == server.request("/api/references/Trio/media")[2]
    for done in server.json("/api/jobs"):
        server.json(f"/api/jobs/{done['id']}", method="DELETE")
    assert (list(data.glob("jobs/*")), stored(data)) == ([], ["media", "motions", "dances"])


@pytest.mark.installed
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
    assert video.duration == pytest.approx(3.93 + 5, abs=0.1)  # the take, and the card that ends it
    assert (panes > 100).sum(axis=(0, 2)).min() > 2000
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


#: Runs coach with a disk that takes a second over each record of a job.
SLOW_DISK = """
import time, coach.cli
from coach.library.jobs import Jobs
write = Jobs.write
Jobs.write = lambda jobs, job: time.sleep(1) or write(jobs, job)
coach.cli.main()
"""


def test_a_job_is_not_shown_as_done_before_its_record_says_so(start_server, waltz, teacher, data):
    server = start_server("--reference", waltz, program=[sys.executable, "-c", SLOW_DISK])
    take, _ = server.dance("Ana", teacher[:30], reference="waltz")
    server.json("/api/jobs", {"kind": "export", "target": take["id"]})
    job = job_at(server, "done")
    assert Library(data).jobs.read(job["id"]).stage == "done"


def killed_at_every_transition(server, start_server, data):
    """Kills the server whenever its one job gets further on disk. Gives the one under which the job ended."""

    def on_disk():
        (record,) = (json.loads(path.read_text()) for path in data.glob("jobs/*/job.json"))
        dances = sorted(path.read_bytes() for path in data.glob("dances/*.json"))
        takes = sorted(data.glob("takes/*.json"))  # by name, since each run writes its take afresh
        return record["stage"], record["duration"], dances, takes, list(data.glob("jobs/*/take.mp4"))

    seen = []
    while (state := on_disk())[0] not in ("done", "failed"):
        seen.append(state)
        until(lambda: on_disk() not in seen, timeout=120)
        server.kill()
        server = start_server()
    job_at(server, "done")
    assert list(data.rglob("*.part")) == []
    assert list(data.glob("jobs/*/video*")) == []
    return server


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "dances", "takes"), [("dance", 2, 0), ("take", 1, 1)])
def test_a_video_whose_server_is_killed_at_every_transition_is_added_once(
    start_server, coach, solo, waltz, data, kind, dances, takes
):
    coach("references", "add", waltz)
    server = start_server()
    send_video(server, solo, kind=kind, name="Solo", target="waltz")
    server = killed_at_every_transition(server, start_server, data)
    assert len(server.json("/api/references")) == dances
    assert len(server.json("/api/takes")) == takes


def test_a_mend_whose_server_is_killed_at_every_transition_is_made_once(start_server, coach, solo, data):
    coach("references", "add", solo, "--model", "full")
    server = start_server()
    x, y = np.frombuffer(server.request("/api/references/solo/picture")[2], "<f4")[:4].reshape(2, 2).mean(axis=0)
    click = {"x": float(x), "y": float(y), "t": 0.0}
    server.json("/api/jobs", {"kind": "mend", "target": "solo", "clicks": [click]})
    killed_at_every_transition(server, start_server, data)
    (manifest,) = Library(data).dances.listing().manifests
    assert manifest.tracking.clicks == (Click(**click),)
    assert len(list(data.glob("motions/*"))) == 1


def test_an_export_whose_server_is_killed_in_the_middle_of_it_is_made_once(start_server, coach, waltz, teacher, data):
    coach("references", "add", waltz)
    server = start_server()
    take, _ = server.dance("Ana", teacher[:60], reference="waltz")
    server.json("/api/jobs", {"kind": "export", "target": take["id"]})
    until(lambda: list(data.glob("jobs/*/.*.part")))
    server.kill()
    killed_at_every_transition(start_server(), start_server, data)
    (video,) = data.rglob("*.mp4")
    assert Video(video).duration >= 1.9


def test_a_job_whose_record_is_cut_is_listed_and_can_be_dismissed(start_server, ffmpeg, data):
    server = start_server()
    send_video(server, ffmpeg("a.mp4", "-f", "lavfi", "-i", "color=d=9"), kind="dance", name="a")
    server.kill()
    (record,) = data.glob("jobs/*/job.json")
    record.write_bytes(record.read_bytes()[:40])
    server = start_server()
    job = job_at(server, "failed")
    assert ("has been lost" in job["problem"], job["asked"]["video"]) == (True, "video.mp4")
    server.json(f"/api/jobs/{job['id']}", method="DELETE")
    assert list(data.glob("jobs/*")) == []


def test_mending_a_dance_that_is_a_stretch_of_its_video_keeps_the_two_in_step(start_server, coach, ffmpeg, real):
    clip = ffmpeg("solo.mp4", "-ss", 5, "-t", 3, "-i", real / "videos/stage_1.mov", "-vf", "fps=8,scale=270:480")
    coach("references", "add", clip, "--from", 1, "--to", 2, "--model", "full")
    server = start_server()

    def picture():
        return np.frombuffer(server.request("/api/references/solo/picture")[2], "<f4").reshape(-1, 15, 2)

    before = picture()
    x, y = before[0, :2].mean(axis=0).tolist()
    server.json("/api/jobs", {"kind": "mend", "target": "solo", "clicks": [{"x": x, "y": y, "t": 1}]})
    job_at(server, "done")
    assert np.nanmedian(abs(picture() - before)) < 0.01
