"""Pupils' links: in the studio, behind a real reverse proxy, and within their bounds."""

import asyncio
import json
import ssl
import threading
import urllib.request
from concurrent.futures import Future
from urllib.parse import urlsplit

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from coach.library.library import Library
from coach.runtime.cache_folder import cache_folder
from coach.server.limits import Limits
from coach.server.serve import Settings, serving
from tests.libraries import add, record_take
from tests.rig import Api, receive, send, send_frames, until
from tests.server.test_phone import is_open

UPLOAD = "00000000aa"


def trusting(authority):
    context = ssl.create_default_context(cafile=authority)
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    context.maximum_version = ssl.TLSVersion.TLSv1_2  # as in test_phone.py
    return context


def browser_for(context):
    handlers = urllib.request.HTTPSHandler(context=context), urllib.request.HTTPCookieProcessor()
    return urllib.request.build_opener(urllib.request.ProxyHandler({}), *handlers)


def status_of(browser, url):
    try:
        with browser.open(url) as answer:
            return answer.status
    except urllib.error.HTTPError as error:
        with error:
            return error.code


def dance(socket, motion):
    """Returns the report, and the take as it ended."""
    send(socket, type="start", reference="waltz")
    send_frames(socket, motion)
    send(socket, type="stop")
    return receive(socket, "report"), receive(socket, "take")


def wait_until_closed(socket):
    with pytest.raises(ConnectionClosed) as closed:
        receive(socket, "nothing")
    return closed.value.rcvd.code


@pytest.mark.installed
def test_a_running_server_sees_a_link_that_is_given_and_revoked(start_server, waltz, student, coach):
    server = start_server("--reference", waltz)
    given = coach("pupils", "add", " Zoe\u0308", "--json")
    assert given["name"] == "Zoë"
    assert coach("pupils", "add", "Zoë", "--json") == given
    zoe = Api(server.port, given["token"])
    as_another = "replay", waltz, "--url", f"{zoe.ws}?token={zoe.token}", "--reference", "waltz", "--dancer", "Bo"
    assert "this link is Zoë's" in coach(*as_another, status=1)
    with zoe.socket("capture", "Zoë", full=True, additional_headers=zoe.bearer) as socket:
        assert dance(socket, student[:150])[0]["score"] > 90
        assert coach("pupils", "revoke", "Zoë", "--json") == given
        assert wait_until_closed(socket) == 1008
    assert zoe.request("/api/takes")[0] == 401
    assert [take["dancer"] for take in server.json("/api/takes")] == ["Zoë"]
    assert coach("pupils", "add", "Zoë", "--json")["token"] != given["token"]
    assert "has no link" in coach("pupils", "revoke", "Nobody", status=1)
    assert "whoever sits at this computer" in coach("pupils", "add", "Me", status=1)


def test_a_link_follows_its_pupil_and_never_passes_to_another_of_the_name(start_server, coach, data, teacher, tmp_path):
    add(Library(data), teacher[:120])
    server = start_server()
    ana = Api(server.port, coach("pupils", "add", "Ana", "--json")["token"])
    assert ana.json("/api/references") == []
    coach("pupils", "set", "waltz")
    assert [dance["id"] for dance in ana.json("/api/references")] == ["waltz"]

    home = Library(tmp_path / "home")
    add(home, teacher[:120])
    coach("export", record_take(home, "waltz", "Ana", teacher[:120]), "-o", tmp_path / "a.coach", "--data", home.folder)
    assert "listed as Ana (2)" in coach("import", tmp_path / "a.coach")
    assert ana.json("/api/takes") == []

    with ana.socket("feedback", "Ana", additional_headers=ana.bearer) as socket:
        server.json("/api/takes?dancer=Ana", {"dancer": "Anna"}, "PATCH")
        assert wait_until_closed(socket) == 1008
    assert ana.json("/api/visit")["pupil"] == "Anna"
    coach("takes", "delete", "--dancer", "Anna", "--yes")
    assert ana.request("/api/visit")[0] == 401


def test_a_backup_has_the_roster_and_what_is_set_but_no_link(coach, data, teacher, tmp_path):
    add(Library(data), teacher[:120])
    coach("pupils", "set", "waltz")
    coach("pupils", "add", "Ana")
    coach("export", "--all", "-o", tmp_path / "all.coach")
    coach("export", "waltz", "-o", tmp_path / "shared.coach")
    for name in ("all", "shared"):
        coach("import", tmp_path / f"{name}.coach", "--data", tmp_path / name)
    assert coach("pupils", "--json", "--data", tmp_path / "all") == [{"name": "Ana", "linked": False}]
    assert Library(tmp_path / "all").dances.is_set("waltz")
    assert not Library(tmp_path / "shared").dances.is_set("waltz")


def test_the_door_opens_when_the_teacher_asks_and_only_to_pupils(start_server, waltz, student):
    server = start_server("--reference", waltz, "--phone-host", "127.0.0.1")
    assert server.json("/api/links", {"dancer": "Ana"})["link"] == ""
    assert "Listening" not in server.output
    door = server.json("/api/door", {"on": True}, "PUT")["door"]
    link = server.json("/api/links", {"dancer": "Ana"})["link"]
    assert urlsplit(link).netloc == door
    context = trusting(cache_folder() / "phone.pem")
    for refused in ("/", "/api/takes", f"/api/takes?token={server.token}"):
        assert status_of(browser_for(context), f"https://{door}{refused}") == 401
    with pytest.raises(InvalidStatus, match="401"):
        connect(f"wss://{door}/ws/feedback/Ana", ssl=context, proxy=None)
    phone = browser_for(context)
    assert status_of(phone, link) == 200
    assert status_of(phone, f"https://{door}/api/references/waltz") == 200

    with connect(f"{server.ws}/ws/phone?token={server.token}", proxy=None) as page:  # which keeps the port open
        receive(page)
        address = f"wss://{door}/ws/capture/Ana?detail=full&{urlsplit(link).query}"
        with connect(address, ssl=context, proxy=None) as socket:
            assert dance(socket, student[:150])[0]["score"] > 90
            server.json("/api/door", {"on": False}, "PUT")
            assert wait_until_closed(socket) == 1008
        assert status_of(phone, link) == 404
        page.close(4000)
    until(lambda: not is_open(urlsplit(link).port))


def test_the_manuals_recipe_serves_pupils_through_caddy_and_nobody_else(behind_caddy, waltz, student, coach):
    server, site, authority = behind_caddy("--reference", waltz)
    link = server.json("/api/links", {"dancer": "Ana"})["link"]
    assert link.startswith(f"{site}/?token=")
    assert link in coach("pupils", "add", "Ana", "--public-url", site)
    context = trusting(authority)
    sockets = site.replace("https", "wss")
    assert status_of(browser_for(context), f"{site}/") == 401
    for kind in ("capture", "feedback"):
        with pytest.raises(InvalidStatus, match="401"):
            connect(f"{sockets}/ws/{kind}/Ana", ssl=context, proxy=None)

    phone = browser_for(context)
    assert status_of(phone, link) == 200
    (cookie,) = next(one for one in phone.handlers if hasattr(one, "cookiejar")).cookiejar
    assert cookie.secure
    as_a_page = {"origin": site, "additional_headers": {"Cookie": f"{cookie.name}={cookie.value}"}}
    with connect(f"{sockets}/ws/capture/Ana?detail=full", ssl=context, proxy=None, **as_a_page) as socket:
        assert dance(socket, student[:150])[0]["score"] > 90
    with phone.open(f"{site}/api/takes") as answer:
        assert [take["dancer"] for take in json.load(answer)] == ["Ana"]
    assert status_of(phone, f"{site}/api/references/waltz/class") == 403
    assert status_of(browser_for(context), f"{site}/api/references/waltz/class?token={server.token}") == 200


@pytest.fixture
def with_limits(data, teacher):
    """Starts a server in this process with other limits. Gives the teacher's routes, and Ana's and Bo's."""
    library = Library(data)
    add(library, teacher)
    library.set_for_class("waltz", is_set=True)
    ready, done = Future(), threading.Event()
    threads = []

    async def serve(limits):
        async with serving(Settings(data, limits=limits)) as running:
            ready.set_result(running)
            await asyncio.to_thread(done.wait)

    def start(**limits):
        threads.append(threading.Thread(target=asyncio.run, args=[serve(Limits(**limits))]))
        threads[0].start()
        running = ready.result(120)
        return [Api(running.port, token) for token in (running.token, *map(library.links.add, ("Ana", "Bo")))]

    yield start
    done.set()
    for thread in threads:
        thread.join()


def put(api, name, size):
    return api.request(f"/api/uploads/{UPLOAD}/{name}", bytes(size), "PUT")[0]


def test_a_pupils_uploads_and_sockets_are_bounded_and_leave_room_for_the_others(with_limits):
    teacher, ana, bo = with_limits(pupil_upload_bytes=1000, pupil_upload_files=2, pupil_connections=1)
    assert put(ana, "a.mp4", 600) == 204
    assert put(ana, "b.mp4", 600) == 413
    assert put(ana, "c.mp4", 100) == 204
    assert put(ana, "d.mp4", 1) == 413
    assert put(bo, "a.mp4", 600) == 204
    assert put(teacher, "a.mp4", 6000) == 204
    with ana.socket("feedback", "Ana", additional_headers=ana.bearer) as first:
        send(first, type="lesson", reference="waltz", move="begin")
        receive(first, "turn")
        with ana.socket("feedback", "Ana", additional_headers=ana.bearer) as second:
            assert "too many of your tabs" in receive(second)["message"]


def test_a_pupil_whose_share_is_full_is_coached_but_stores_nothing_until_they_delete(with_limits, student, data):
    _, ana, _ = with_limits(pupil_bytes=100_000)
    with ana.socket("capture", "Ana", full=True, additional_headers=ana.bearer) as socket:
        kept = dance(socket, student[:90])[1]
        assert kept["problem"] is None
        report, unkept = dance(socket, student[:600])
        assert report["score"] > 90
        assert "no more room" in unkept["problem"]
    assert sum(path.stat().st_size for path in data.glob("takes/*.jsonl")) < 100_000
    assert put(ana, "a.mp4", 70_000) == 413
    for take in ana.json("/api/takes"):
        ana.json(f"/api/takes/{take['id']}", method="DELETE")
    assert put(ana, "a.mp4", 70_000) == 204


def test_no_pupil_gets_the_last_of_the_disk(with_limits):
    teacher, ana, _ = with_limits(reserved_bytes=2**60)
    assert put(ana, "a.mp4", 10) == 413
    assert put(teacher, "a.mp4", 10) == 204


def export(api, take):
    return api.request("/api/jobs", {"kind": "export", "target": take, "clean": True})


def test_pupils_take_turns_and_none_can_queue_many_jobs(with_limits, data, teacher):
    server, ana, bo = with_limits()
    anas = [record_take(Library(data), "waltz", "Ana", teacher[:30]) for _ in range(4)]
    bos = record_take(Library(data), "waltz", "Bo", teacher[:30])
    assert [export(ana, take)[0] for take in anas] == [201, 201, 201, 400]
    assert export(bo, bos)[0] == 201
    until(lambda: all(job["stage"] == "done" for job in server.json("/api/jobs")))
    made = {job["asked"]["target"]: data / "jobs" / job["id"] / job["playable"] for job in server.json("/api/jobs")}
    assert sorted(made, key=lambda take: made[take].stat().st_mtime_ns) == [anas[0], bos, anas[1], anas[2]]


def test_a_pupils_job_that_outlasts_its_turn_is_stopped_and_the_teachers_is_not(with_limits, data, teacher):
    server, ana, _ = with_limits(pupil_job_seconds=0.01)
    take = record_take(Library(data), "waltz", "Ana", teacher[:30])
    export(ana, take)
    export(server, take)
    until(lambda: [job["stage"] for job in server.json("/api/jobs")] == ["failed", "done"])
    assert "others may be waiting" in ana.json("/api/jobs")[0]["problem"]


def test_a_film_far_longer_than_its_dance_is_refused_before_it_is_tracked(with_limits, ffmpeg):
    _, ana, _ = with_limits()
    film = ffmpeg("long.mp4", "-f", "lavfi", "-i", "color=s=32x32:r=1:d=200", "-pix_fmt", "yuv420p")
    ana.request(f"/api/uploads/{UPLOAD}/long.mp4", film.read_bytes(), "PUT")
    ana.json("/api/jobs", {"kind": "take", "target": "waltz", "name": "Ana", "upload": UPLOAD, "video": "long.mp4"})
    assert "may last 2:00" in until(lambda: ana.json("/api/jobs")[0]["problem"])
