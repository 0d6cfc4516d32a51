"""Running other programs."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from typing import NoReturn

ROOT = Path(__file__).resolve().parents[1]
#: The folder of a virtual environment that holds its programs.
BIN = "Scripts" if os.name == "nt" else "bin"


def succeeds(program: str, *arguments: str, folder: Path = ROOT, quiet: bool = False) -> bool:
    """Run a program to its end. Its output goes to standard error, since standard output may be for JSON."""
    path = shutil.which(program)
    output = subprocess.DEVNULL if quiet else sys.stderr
    return path is not None and subprocess.run([path, *arguments], cwd=folder, stdout=output).returncode == 0


def must(program: str, *arguments: str, folder: Path = ROOT, quiet: bool = False) -> None:
    """Run a program, and stop if it fails."""
    if not succeeds(program, *arguments, folder=folder, quiet=quiet):
        sys.exit(f"run: `{' '.join([program, *arguments])}` failed")


def hand_over(program: str, *arguments: str) -> NoReturn:
    """Become a program, so that signals and the exit status are its own."""
    path = shutil.which(program) or program
    if os.name != "nt":
        os.execv(path, [path, *arguments])
    signal.signal(signal.SIGINT, lambda *_: None)  # Windows has no exec, and sends Ctrl-C to both
    sys.exit(subprocess.run([path, *arguments]).returncode)
