"""What a browser shows at a time must be what was tracked at that time."""

import pytest

from coach.video.decoding import Video
from tests.conftest import require
from tests.firefox import firefox

#: Each second is brighter than the last by 30 levels.
RAMP = ["-f", "lavfi", "-i", "color=black:160x96:25:d=7,geq=lum='20+N':cb=128:cr=128", "-f", "lavfi", "-i", "sine=d=7"]
BRIGHTNESS_AT_ONE_SECOND = """(async () => {
  const video = Object.assign(document.createElement("video"), { src: "/api/references/NAME/media", muted: true });
  const next = (event) => new Promise((resolve) => video.addEventListener(event, resolve, { once: true }));
  await next("loadeddata");
  video.currentTime = 1.01;
  await next("seeked");
  await new Promise((resolve) => setTimeout(resolve, 300));
  const context = document.createElement("canvas").getContext("2d");
  context.drawImage(video, 0, 0);
  return context.getImageData(9, 9, 1, 1).data[1];
})()"""


def test_both_browsers_play_a_trimmed_and_a_delayed_video_from_our_zero(
    start_server, browse, coach, ffmpeg, waltz, tmp_path
):
    whole = ffmpeg("whole.mp4", *RAMP, "-g", 250)
    videos = {
        "trimmed": ffmpeg("trimmed.mp4", "-ss", 2, "-i", whole, "-c", "copy"),
        "delayed": ffmpeg("delayed.mp4", "-i", whole, "-c", "copy", "-output_ts_offset", 2),
        "whole": whole,
    }
    for name, path in videos.items():
        coach("references", "add", waltz, "--name", name, "--music", path, "--to", 4)
    server = start_server()
    page = browse(server, "library")
    with firefox(require("firefox"), require("Xvfb"), tmp_path) as tab:
        tab.open(f"{server.link}#/library")
        for name, path in videos.items():
            ours = Video(path).picture_at(1).image.getpixel((9, 9))[1]
            for browser in page, tab:
                assert browser.evaluate(BRIGHTNESS_AT_ONE_SECOND.replace("NAME", name)) == pytest.approx(ours, abs=5)
