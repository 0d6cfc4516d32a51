"""Tutorials that are spliced from real clips. The talking is a still of the teacher, with a synthetic voice."""

import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple

TALK = "Now the right arm goes up, and then, you bring it down. Keep your knees soft. Ready? Watch me first. " * 12


class Scene(NamedTuple):
    """`seconds` of a tutorial. A `clip` is taken from `start`: played at `speed`, or as a still while talking."""

    kind: Literal["dance", "showing", "talk", "card", "hold"]
    seconds: float
    clip: Path | None = None
    start: float = 0.0
    speed: float = 1.0
    mirrored: bool = False
    silent: bool = False


def splice(scenes: Sequence[Scene], target: Path, size: tuple[int, int] = (270, 480), fps: int = 15) -> Path:
    """Write them as one video."""
    inputs: list[str] = []
    filters = []
    width, height = size
    fit = f"scale={width}:{height}:force_original_aspect_ratio=decrease,pad={width}:{height}:-1:-1,setsar=1"
    for number, scene in enumerate(scenes):
        if scene.clip:
            inputs += ["-ss", str(scene.start), "-t", str(scene.seconds * scene.speed), "-i", str(scene.clip)]
        else:
            inputs += ["-f", "lavfi", "-i", f"color=navy:s={width}x{height}:d={scene.seconds}"]
        picture = f"setpts=(PTS-STARTPTS)/{scene.speed}"
        if scene.kind in ("talk", "hold"):
            picture = f"trim=end_frame=1,loop=-1:1,setpts=N/{fps}/TB"
        sound = f"[{number}:a]asetpts=PTS-STARTPTS,atempo={scene.speed}"
        if scene.silent or scene.kind == "card":
            sound = "anullsrc"
        elif scene.kind == "talk":
            sound = f"flite=text='{TALK}'"
        held = f"fps={fps}:eof_action=pass,tpad=stop_mode=clone:stop=-1,trim=duration={scene.seconds}"
        filters.append(f"[{number}:v]{picture},{fit}{',hflip' * scene.mirrored},{held}[v{number}]")
        form = "aformat=sample_rates=22050:channel_layouts=mono"
        filters.append(f"{sound},{form},apad,atrim=duration={scene.seconds}[a{number}]")
    filters.append("".join(f"[v{n}][a{n}]" for n in range(len(scenes))) + f"concat=n={len(scenes)}:v=1:a=1")
    encoding = ["-r", str(fps), "-g", str(2 * fps), "-preset", "veryfast", "-pix_fmt", "yuv420p", str(target)]
    subprocess.run(
        ["ffmpeg", "-v", "error", "-y", *inputs, "-filter_complex", ";".join(filters), *encoding], check=True
    )
    return target
