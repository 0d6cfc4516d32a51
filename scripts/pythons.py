"""Which Pythons coach runs on, and finding one of them. This must itself run on Python 3.9, which macOS comes with."""

from __future__ import annotations

import os
import platform
import shutil
import subprocess
import sys

#: The minor versions of Python 3 that have all of coach's dependencies on Linux and Apple silicon.
OLDEST, NEWEST = 11, 14


def newest_here() -> int:
    """Windows lacks ufbx on the newest Python, and Intel Macs lack numba."""
    intel_mac = sys.platform == "darwin" and platform.machine() == "x86_64"
    return NEWEST - 1 if intel_mac or os.name == "nt" else NEWEST


def find(minor: int) -> str | None:
    """The path of Python 3.`minor`, if it is installed."""
    command = ["py", f"-3.{minor}"] if os.name == "nt" else [f"python3.{minor}"]
    if not shutil.which(command[0]):
        return None
    asked = subprocess.run([*command, "-c", "import sys; print(sys.executable)"], capture_output=True, text=True)
    return None if asked.returncode else asked.stdout.strip()


def best() -> str:
    """The Python to install into: this one if it was named or has all dependencies, or else the newest that has."""
    minor, complete = sys.version_info.minor, range(newest_here(), OLDEST - 1, -1)
    if minor in complete or (minor >= OLDEST and os.environ.get("PYTHON")):
        return sys.executable
    if found := next(filter(None, map(find, complete)), None):
        return found
    wanted = f"Python 3.{OLDEST} to 3.{complete[0]}"
    if minor < OLDEST:
        sys.exit(f"run: coach needs {wanted}; install one, or name it in $PYTHON")
    print(f"run: parts of coach are missing on Python 3.{minor}; all of it works on {wanted}.", file=sys.stderr)
    return sys.executable
