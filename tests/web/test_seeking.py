"""What a browser sounds after a seek must be what coach heard at that time."""

import json

import numpy as np
import pytest
from msgspec.structs import replace
from scipy.io import wavfile

from coach.library.library import Library
from coach.library.media import describe_media
from tests.conftest import require
from tests.firefox import firefox

RATE = 44_100
#: The tone rises steadily from this many hertz, by this many a second, so its pitch tells the time.
LOWEST, RISE = 400, 100
#: The seconds by which the sound is ahead of the element's own clock, after a seek to each time.
AHEAD_AFTER_SEEKS = """(async () => {
  const media = Object.assign(document.createElement("video"), { src: "/api/references/NAME/media" });
  const next = (event) => new Promise((resolve) => media.addEventListener(event, resolve, { once: true }));
  const wait = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  await next("loadeddata");
  const context = new AudioContext();
  const analyser = Object.assign(context.createAnalyser(), { fftSize: 4096, smoothingTimeConstant: 0 });
  context.createMediaElementSource(media).connect(analyser).connect(context.destination);
  const levels = new Float32Array(analyser.frequencyBinCount);
  const ahead = [];
  for (const time of [0, 41.3, 12.7, 27.1]) {
    media.currentTime = time;
    await next("seeked");
    await media.play();
    while (media.currentTime < time + 0.4) await wait(20);
    const readings = [];
    for (let n = 0; n < 9; n++) {
      await wait(30);
      analyser.getFloatFrequencyData(levels);
      const peak = levels.indexOf(Math.max(...levels));
      const [before, at, after] = levels.slice(peak - 1, peak + 2);
      const hertz = ((peak + (before - after) / (2 * (before - 2 * at + after))) * context.sampleRate) / 4096;
      readings.push((hertz - 400) / 100 - media.currentTime);
    }
    media.pause();
    ahead.push(readings.sort((a, b) => a - b)[4]);
  }
  await context.close();
  return JSON.stringify(ahead);
})()"""
SAVED_AS = {
    "vbr.mp3": ["-q:a", 4],
    "headless.mp3": ["-q:a", 4, "-write_xing", 0],
    "alac.m4a": ["-c:a", "alac"],
    "bare.aac": [],
    "vorbis.ogg": [],
}


@pytest.fixture
def sweep(tmp_path):
    """Noise comes and goes under it, so that a variable bit rate varies."""
    t = np.arange(50 * RATE) / RATE
    noise = 0.1 * np.random.default_rng(0).normal(size=len(t)) * (t % 19 < 6)
    tone = 0.5 * np.sin(2 * np.pi * (LOWEST * t + RISE * t**2 / 2))
    wavfile.write(tmp_path / "sweep.wav", RATE, (30_000 * (tone + noise).clip(-1, 1)).astype(np.int16))
    return tmp_path / "sweep.wav"


def ahead_in(browser, name):
    return np.array(json.loads(browser.evaluate(AHEAD_AFTER_SEEKS.replace("NAME", name))))


@pytest.mark.slow
def test_music_however_it_was_saved_is_in_time_after_a_seek(start_server, browse, coach, ffmpeg, waltz, sweep, data):
    files = {"wav": sweep} | {name.split(".")[0]: ffmpeg(name, "-i", sweep, *how) for name, how in SAVED_AS.items()}
    for name, path in files.items():
        coach("references", "add", waltz, "--name", name, "--music", path, "--to", 4)
    assert {path.suffix for path in data.glob("media/*")} == {".wav", ".m4a"}
    keep_as_an_earlier_release_did(data, "vorbis", files["headless"])
    page = browse(start_server(), "library")
    delay = np.median(ahead_in(page, "wav"))  # of the measuring itself
    for name in files:
        assert ahead_in(page, name) == pytest.approx(delay, abs=0.07), name


def keep_as_an_earlier_release_did(data, slug, music):
    dances = Library.open(data).dances
    media = describe_media(music, 0.0)
    dances.edit(dances.id_of(slug), lambda manifest: replace(manifest, media=media), {media.file: music})


def test_firefox_plays_and_seeks_what_was_alac(start_server, coach, ffmpeg, waltz, sweep, tmp_path):
    coach("references", "add", waltz, "--music", ffmpeg("alac.m4a", "-i", sweep, "-c:a", "alac"))
    server = start_server()
    with firefox(require("firefox"), require("Xvfb"), tmp_path) as tab:
        tab.open(f"{server.link}#/library")
        seconds = tab.evaluate("""new Promise((resolve, reject) => {
            const media = Object.assign(new Audio("/api/references/waltz/media"), { onerror: reject });
            media.onloadeddata = () => { media.currentTime = 41.3; };
            media.onseeked = () => resolve(media.duration);
        })""")
    assert seconds == pytest.approx(50, abs=0.06)
