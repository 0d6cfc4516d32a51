from tests.conftest import require
from tests.firefox import firefox
from tests.rig import receive, until

# Firefox's fake camera shows only colours, so the teacher's own video stands in for it.
CAMERA = """
navigator.mediaDevices.getUserMedia = async () => {
  const video = Object.assign(document.createElement("video"), { src: "/api/references/waltz/media", muted: true });
  await Object.assign(video, { loop: true }).play();
  const canvas = document.createElement("canvas");
  const context = Object.assign(canvas, { width: video.videoWidth, height: video.videoHeight }).getContext("2d");
  setInterval(() => context.drawImage(video, 0, 0), 50);
  return canvas.captureStream();
};
"""
PLAYED_TO = "(({ played }) => played.end(played.length - 1))(document.querySelector('video[src]'))"


def test_a_short_rehearsal_in_firefox_tracks_the_dancer_to_the_music(
    start_server, coach, ffmpeg, real, waltz, tmp_path
):
    video = ffmpeg("lesson.webm", "-ss", 28, "-t", 10, "-i", real / "camera/dancer.webm", "-r", 15, "-c:v", "libvpx")
    coach("references", "add", waltz, "--music", video, "--to", 9)
    server = start_server()
    with firefox(require("firefox"), require("Xvfb"), tmp_path) as tab:
        tab.open(f"{server.link}#/rehearse/waltz", CAMERA)
        until(lambda: tab.text(".state") == "Ready" or tab.text("[role=alert]"))
        assert tab.text("[role=alert]") == ""
        with server.socket("feedback", "Me") as viewer:
            tab.press(" ")
            until(lambda: ((frame := receive(viewer))["due"] or 0) > 3 and frame["d_star"])
        assert until(lambda: [take for take in server.json("/api/takes") if take["report"]])
        until(lambda: tab.text(".go") == "Start")
        assert tab.evaluate(PLAYED_TO) > 8
