"""Every route and socket, tried by every kind of visitor."""

import asyncio
import re
from types import SimpleNamespace
from urllib.parse import quote

import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from coach.library.library import Library
from coach.server import permissions
from coach.server.app import routes_of
from coach.server.limits import Limits
from coach.server.live.studio import Studio
from coach.server.phone.door import Door
from coach.server.routes.uploads import EveryonesUploads
from tests.libraries import add, learn, record_take
from tests.rig import Api, Server, receive, send, until

#: What a pupil may do with their own things. A route that is added is refused, or must be added here too.
PUPILS_MAY = """
    GET /healthz, SOCKET /ws/capture/*, SOCKET /ws/feedback/*, GET /api/visit, GET /api/progress,
    GET /api/ability, PUT /api/ability,
    GET /api/references, GET /api/references/*, GET /api/references/*/motion, GET /api/references/*/media,
    GET /api/references/*/picture, GET /api/references/*/poster, GET /api/references/*/showings/*,
    GET /api/references/*/lesson,
    GET /api/takes, POST /api/takes/deleted, GET /api/takes/*, DELETE /api/takes/*, GET /api/takes/*/film,
    GET /api/takes/*/take.jsonl, GET /api/takes/*/feedback.csv, GET /api/takes/*/reference,
    GET /api/takes/*/reference/motion, GET /api/takes/*/reference/media, GET /api/takes/*/reference/picture,
    POST /api/uploads/*, PUT /api/uploads/*/*, DELETE /api/uploads/*,
    GET /api/jobs, POST /api/jobs, POST /api/jobs/*, DELETE /api/jobs/*, GET /api/jobs/*/video
"""
UPLOAD = "00000000aa"
REFUSED = (401, 403)


@pytest.fixture(scope="module")
def routes(tmp_path_factory):
    """Each method and path that the server has. Those that delete come last."""

    async def listed():
        folder = tmp_path_factory.mktemp("routes")
        studio = Studio(Library(folder))
        return routes_of(studio, EveryonesUploads(folder, Limits()), Door(None, 0), None)

    found = [
        (method, route.path)
        for route in asyncio.run(listed())
        for method in getattr(route, "methods", ["SOCKET"])
        if method != "HEAD"
    ]
    assert len(found) > 60
    return sorted(found, key=lambda route: route[0] == "DELETE")


@pytest.fixture(scope="module")
def school(tmp_path_factory, teacher):
    """Ana and Bo have links, takes and exports. One dance is set, and one is not."""
    folder = tmp_path_factory.mktemp("school")
    library = Library.open(folder / "data", create=True)
    for name in ("waltz", "Secret"):
        add(library, teacher[:120], name)
    library.set_for_class("waltz", is_set=True)
    takes = {name: record_take(library, "waltz", name, teacher[:120]) for name in ("Ana", "Bodil")}
    learn(library, "waltz", "Bodil")
    server = Server("--phone-host", "127.0.0.1", data=library.folder, log=folder / "server.log")
    ana, bo = (Api(server.port, library.links.add(name)) for name in takes)
    jobs = {
        name: api.json("/api/jobs", {"kind": "export", "target": takes[name], "name": name, "clean": True})["id"]
        for name, api in (("Ana", ana), ("Bodil", bo))
    }
    until(lambda: all(job["stage"] == "done" for job in server.json("/api/jobs")))
    things = {name: {"id": "waltz", "take": takes[name], "job": jobs[name], "dancer": name} for name in takes}
    yield SimpleNamespace(server=server, library=library, ana=ana, bo=bo, anas=things["Ana"], bos=things["Bodil"])
    assert server.stop() == 0
    assert "Traceback" not in server.output, server.output


def ask(api, route, things):
    """The status and the body of the answer, with `things` named in the address."""
    method, path = route
    names = {"upload": UPLOAD, "name": "a.mp4", "video": "a.mp4", "group": "0" * 32} | things
    address = re.sub(r"{(\w+)(:path)?}", lambda gap: quote(names[gap[1]]), path)
    address += f"?dancer={things['dancer']}" if "dancer" in things else ""
    if method != "SOCKET":
        status, _, body = api.request(address, None if method in ("GET", "DELETE") else {}, method)
        return status, body
    try:
        with connect(api.ws + address, additional_headers=api.bearer, proxy=None):
            return 101, b""
    except InvalidStatus as refusal:
        return refusal.response.status_code, b""


def admitted(api, routes, things):
    return {
        f"{route[0]} {re.sub('{.*?}', '*', route[1])}" for route in routes if ask(api, route, things)[0] not in REFUSED
    }


def files_in(library):
    return {path: path.read_bytes() for path in library.folder.glob("[a-z]*/**/*") if path.is_file()}


def test_the_rules_name_only_routes_that_there_are(routes):
    assert set(routes) >= permissions.FOR_PUPILS
    assert {path for _, path in permissions.FOR_PUPILS} >= permissions.COSTLY


def test_with_no_token_there_is_only_the_protocol(school, routes):
    opened = admitted(Api(school.server.port), routes, school.bos)
    assert opened == {"GET /healthz", "SOCKET /ws/capture/*", "SOCKET /ws/feedback/*"}


@pytest.mark.parametrize("header", [{"X-Forwarded-For": "192.0.2.1"}, {"Forwarded": "for=192.0.2.1"}])
def test_and_not_even_that_through_a_proxy(school, header):
    with pytest.raises(InvalidStatus, match="401"):
        school.server.socket("feedback", "Ana", additional_headers=header)


def test_a_revoked_link_opens_nothing(school, routes):
    revoked = Api(school.server.port, school.library.links.add("Cy"))
    school.library.links.revoke("Cy")
    assert admitted(revoked, routes, school.bos | {"dancer": "Cy"}) == {"GET /healthz"}


@pytest.mark.parametrize("kind", ["id", "take", "job", "dancer"])
def test_a_pupil_is_refused_whatever_names_one_thing_of_anothers(school, routes, kind):
    before = files_in(school.library)
    theirs = school.anas | {kind: (school.bos | {"id": "Secret"})[kind]}
    naming = [route for route in routes if f"{{{kind}" in route[1] or kind == "dancer"]
    assert len(naming) > 2
    assert {ask(school.ana, route, theirs)[0] for route in naming} == {403}
    assert files_in(school.library) == before


def test_nothing_that_a_pupil_can_read_names_another_or_a_dance_that_is_not_set(school, routes):
    unnamed = {kind: thing for kind, thing in school.anas.items() if kind != "dancer"}
    read = b"".join(ask(school.ana, route, unnamed)[1] for route in routes if route[0] == "GET")
    assert school.anas["take"].encode() in read
    assert school.anas["job"].encode() in read
    for secret in ("Bodil", "Secret", school.bos["take"], school.bos["job"], school.bo.token, school.server.token):
        assert secret.encode() not in read


def test_a_pupil_who_has_not_danced_is_shown_nobodys_progress(school):
    assert Api(school.server.port, school.library.links.add("Di")).json("/api/progress") is None


def test_a_pupil_may_ask_for_no_job_on_anothers_things(school):
    asked = [
        {"kind": "take", "target": "waltz", "name": "Bodil"},
        {"kind": "take", "target": "Secret", "name": "Ana"},
        *({"kind": kind, "target": school.bos["take"]} for kind in ("export", "mend_take")),
        *({"kind": kind, "target": "waltz", "name": "Ana"} for kind in ("dance", "mend", "showing", "practice")),
    ]
    assert [school.ana.request("/api/jobs", job)[0] for job in asked] == [403] * len(asked)


def test_a_pupil_can_neither_use_nor_delete_anothers_upload(school):
    assert school.bo.request(f"/api/uploads/{UPLOAD}/his.mp4", b"film", "PUT")[0] == 204
    job = {"kind": "take", "target": "waltz", "upload": UPLOAD, "video": "his.mp4", "name": "Ana"}
    assert school.ana.request("/api/jobs", job)[0] == 404
    school.ana.json(f"/api/uploads/{UPLOAD}", method="DELETE")
    assert list(school.library.folder.glob(f".*/{UPLOAD}/his.mp4"))


@pytest.mark.parametrize("kind", ["capture", "feedback"])
@pytest.mark.parametrize("message", [{"type": "start"}, {"type": "lesson", "move": "begin"}])
def test_on_a_socket_a_dance_that_is_not_set_is_like_one_that_is_not_there(school, kind, message):
    with school.ana.socket(kind, "Ana", additional_headers=school.ana.bearer) as socket:
        for dance in ("Secret", "missing"):
            send(socket, reference=dance, **message)
            assert receive(socket, "error")["message"] == "your teacher has not set that dance"


def test_a_pupil_may_do_just_this_with_their_own(school, routes, teacher):
    api = Api(school.server.port, school.library.links.add("Ed"))
    take = record_take(school.library, "waltz", "Ed", teacher[:120])
    job = api.json("/api/jobs", {"kind": "mend_take", "target": take})["id"]
    own = {"id": "waltz", "take": take, "job": job, "dancer": "Ed"}
    jobs_first = sorted(routes, key=lambda route: (route[0] == "DELETE", "jobs" not in route[1]))
    assert admitted(api, jobs_first, own) == {line.strip() for line in PUPILS_MAY.split(",")}
