"""Real Firefox, driven over its own WebDriver BiDi socket. Playwright drives only a Firefox that it has patched."""

import itertools
import json
import os
from contextlib import ExitStack, contextmanager

from websockets.sync.client import connect

from tests.rig import Process

PREFERENCES = {
    "media.navigator.streams.fake": True,
    "media.navigator.permission.disabled": True,
    "webgl.force-enabled": True,
    # Its own requests go to a proxy that is not there, and so never leave this machine.
    "network.proxy.type": 1,
    "network.proxy.socks": "127.0.0.1",
    "network.proxy.socks_port": 9,
    "network.proxy.socks5_remote_dns": True,
    "network.proxy.failover_direct": False,
    "network.proxy.allow_bypass": False,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "network.dns.disabled": True,
}


class Tab:
    def __init__(self, socket):
        self._socket, self._ids = socket, itertools.count(1)
        self._command("session.new", capabilities={})
        self._context = self._command("browsingContext.getTree")["contexts"][0]["context"]

    def _command(self, method, **params):
        self._socket.send(json.dumps({"id": (number := next(self._ids)), "method": method, "params": params}))
        while (answer := json.loads(self._socket.recv(60))).get("id") != number:
            pass
        assert answer["type"] == "success", answer
        return answer["result"]

    def open(self, url, before=""):
        """`before` is a script to run ahead of the page's own."""
        self._command("script.addPreloadScript", functionDeclaration=f"() => {{ {before} }}")
        self._command("browsingContext.navigate", context=self._context, url=url, wait="complete")

    def evaluate(self, expression):
        """The value of an expression that gives text, a number or nothing."""
        target = {"context": self._context}
        answer = self._command("script.evaluate", expression=expression, target=target, awaitPromise=True)
        assert answer["type"] == "success", answer
        return answer["result"].get("value")

    def text(self, selector):
        return self.evaluate(f"document.querySelector({selector!r})?.textContent") or ""

    def press(self, key):
        keys = [{"type": "keyDown", "value": key}, {"type": "keyUp", "value": key}]
        actions = [{"type": "key", "id": "keyboard", "actions": keys}]
        self._command("input.performActions", context=self._context, actions=actions)


@contextmanager
def firefox(program, xvfb, folder):
    """A tab on a virtual screen: a headless Firefox has no WebGL, which the pose model needs."""
    profile = folder / "firefox"
    profile.mkdir()
    (profile / "user.js").write_text("".join(f"user_pref({json.dumps(pair)[1:-1]});\n" for pair in PREFERENCES.items()))
    with ExitStack() as stack:
        screen = Process([xvfb, "-displayfd", 1, "-nolisten", "tcp", "-screen", 0, "900x700x24"], folder / "xvfb.log")
        stack.callback(screen.stop)
        environment = os.environ | {"DISPLAY": ":" + screen.wait_for(r"(?m)^(\d+)\n")[1]}
        command = [program, "--no-remote", "--profile", profile, "--remote-debugging-port", 0]
        browser = Process(command, folder / "firefox.log", env=environment)
        stack.callback(browser.stop)
        address = browser.wait_for(r"listening on (ws://\S+)\n")[1]
        yield Tab(stack.enter_context(connect(f"{address}/session", proxy=None)))
