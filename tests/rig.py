"""Real servers, brokers and commands, on loopback, for the tests and the benchmarks."""

import json
import os
import re
import socket
import subprocess
import sys
import time
import urllib.error
import urllib.request
from urllib.parse import quote

from websockets.sync.client import connect

from coach.formats.writers.jsonl import encode_event

COACH = [sys.executable, "-m", "coach"]
OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def free_port(kind=socket.SOCK_STREAM):
    with socket.socket(type=kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def until(condition, timeout=90):
    """Waits for `condition` to give something true, and returns it."""
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out waiting"
        time.sleep(0.03)
    return result


class Process:
    """A program whose output is kept in a file."""

    def __init__(self, command, log, **options):
        self.log = log
        with log.open("w") as out:
            self.process = subprocess.Popen([*map(str, command)], stdout=out, stderr=subprocess.STDOUT, **options)

    @property
    def output(self):
        return self.log.read_text()

    def wait_for(self, pattern, timeout=120):
        def found():
            running = self.process.poll() is None
            match = re.search(pattern, self.output)
            assert match or running, f"it ended without saying {pattern!r}:\n{self.output}"
            return match

        return until(found, timeout)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def stop(self):
        self.process.terminate()
        try:
            return self.process.wait(20)
        finally:
            self.kill()


class Api:
    """A server's routes and sockets."""

    def __init__(self, port, token=None):
        self.token = token
        self.port, self.http, self.ws = port, f"http://127.0.0.1:{port}", f"ws://127.0.0.1:{port}"

    @property
    def bearer(self):
        return {"Authorization": f"Bearer {self.token}"} if self.token else {}

    def request(self, path, body=None, method=None, headers=None):
        """The status, headers and body of the answer. Unless `headers` are given, it carries the token."""
        if headers is None:
            headers = self.bearer
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        try:
            with OPENER.open(urllib.request.Request(self.http + path, data, headers, method=method)) as answer:
                return answer.status, answer.headers, answer.read()
        except urllib.error.HTTPError as error:
            with error:
                return error.code, error.headers, error.read()

    def json(self, path, body=None, method=None):
        status, _, answer = self.request(path, body, method)
        assert status < 300, answer
        return json.loads(answer) if answer else None

    def socket(self, kind, dancer, *, full=False, owning=False, **options):
        options.setdefault("max_queue", None)
        query = "?detail=full&takes=owned" if owning else "?detail=full" * full
        return connect(f"{self.ws}/ws/{kind}/{quote(dancer, safe='')}{query}", proxy=None, **options)

    def lesson(self, dance, dancer, move, **fields):
        """Makes one move in a lesson, as a page that has just been opened. Returns the turn."""
        with self.socket("feedback", dancer) as page:
            send(page, type="lesson", reference=dance, move=move, **fields)
            return receive(page, "turn")

    def dance(self, dancer, motion, **start):
        """Sends a whole take at once, and returns what the server said of it."""
        with self.socket("capture", dancer, full=True) as sender:
            send(sender, type="start", **start)
            status = receive(sender)
            assert status["type"] == "take", status
            send_frames(sender, motion)
            send(sender, type="stop")
            return status, receive(sender, "report")


class Server(Process, Api):
    def __init__(self, *arguments, data, log, command="serve", port=0, program=COACH, **options):
        super().__init__([*program, command, "--port", port, "--data", data, *arguments], log, **options)
        self.data = data
        try:
            self.link = self.wait_for(r"ready at (\S+)\n")[1]
        except BaseException:
            self.kill()
            raise
        Api.__init__(self, int(re.search(r":(\d+)/", self.link)[1]), self.link.partition("token=")[2])


class Broker(Process):
    def __init__(self, program, folder, port=None, settings="allow_anonymous true"):
        self.port, self.folder = port or free_port(), folder
        self.url = f"mqtt://127.0.0.1:{self.port}"
        user = "user root\n" if hasattr(os, "geteuid") and os.geteuid() == 0 else ""
        config = folder / "mosquitto.conf"
        config.write_text(f"{user}set_tcp_nodelay true\nlistener {self.port} 127.0.0.1\n{settings}\n")
        super().__init__([program, "-c", config], folder / "mosquitto.log")
        self.wait_for("running")


def send(socket, **message):
    socket.send(json.dumps(message))


def send_frames(socket, motion):
    for frame in motion:
        socket.send(encode_event(frame), text=True)


def receive(socket, kind=None, timeout=60):
    """The next message, or the next of a `kind`."""
    while True:
        message = json.loads(socket.recv(timeout))
        if kind in (None, message["type"]):
            return message
