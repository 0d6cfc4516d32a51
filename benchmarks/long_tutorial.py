"""How soon a spliced ten-minute tutorial can be learned from."""

import time

from benchmarks.bench import Bench
from benchmarks.figures import show
from benchmarks.splicing import Scene, splice
from tests.rig import Server, until


def run(bench: Bench) -> None:
    if not (folder := bench.real("tutorials")):
        return
    clip = folder / "outdoors.mp4"
    slow = folder / "outdoors_slow.mp4"
    lesson = [Scene("talk", 45, clip, 0.3), Scene("showing", 24, slow)]
    scenes = [Scene("card", 5), *lesson * 8, Scene("talk", 20, clip, 0.3), Scene("dance", 15, clip), Scene("card", 8)]
    video = splice(scenes, bench.new_folder() / "tutorial.mp4", (1280, 720), 30)
    server = Server(data=bench.new_folder(), log=bench.new_folder() / "log")
    try:
        began = time.monotonic()
        server.request("/api/uploads/0123456789/tutorial.mp4", video.read_bytes(), "PUT")
        server.json("/api/jobs", {"kind": "dance", "upload": "0123456789", "video": video.name, "name": "long"}, "POST")
        until(lambda: server.json("/api/jobs")[0]["result"], timeout=600)
        server.lesson("long", "Me", "begin")
        show("from dropping a ten-minute tutorial to its lesson", time.monotonic() - began, "s", most=30)
        show("its dance is off by", abs(server.json("/api/references/long")["origin"] - 577), "s", most=1)
        until(lambda: server.json("/api/jobs")[0]["stage"] == "done", timeout=1200)
        show("until all of it has been looked through", time.monotonic() - began, "s")
        stretches = server.json("/api/references/long")["stretches"]
        show("slow showings found, of 8", sum("of" in one for one in stretches), least=8)
    finally:
        server.stop()
