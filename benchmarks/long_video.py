"""The memory that adding half an hour of video takes."""

from benchmarks.bench import Bench
from benchmarks.figures import show
from benchmarks.video import imported, made


def run(bench: Bench) -> None:
    if videos := bench.real("videos"):
        folder = bench.new_folder()
        small = made(folder / "small.mp4", "-i", videos / "stage_1.mov", "-vf", "scale=360:640,fps=30")
        long = made(folder / "long.mp4", "-stream_loop", "102", "-i", small, "-c", "copy")
        show("memory for adding half an hour at 360 × 640", imported(bench, long, as_dance=True)[1], "MB", most=1000)
