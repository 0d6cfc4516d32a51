"""Checks that every dependency has a wheel on each system and Python that the README names. It needs the network."""

import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from packaging.requirements import Requirement

from programs import ROOT


class System(NamedTuple):
    """A system as pip sees it."""

    name: str
    #: The tags of the wheels that it takes.
    tags: tuple[str, ...]
    sys_platform: str
    machine: str
    #: The minor version of the newest Python 3 on which coach installs there.
    newest: int = 15
    version: str = ""


def _linux(machine: str) -> System:
    tags = (f"manylinux2014_{machine}", *(f"manylinux_2_{glibc}_{machine}" for glibc in range(17, 36)))
    return System(f"Linux on {machine}", tags, "linux", machine)


SYSTEMS = (
    _linux("x86_64"),
    _linux("aarch64"),
    System("Windows", ("win_amd64",), "win32", "AMD64"),
    System("macOS 14", ("macosx_14_0_arm64",), "darwin", "arm64", version="Darwin Kernel Version 23.0.0"),
    System("macOS 13", ("macosx_13_0_arm64",), "darwin", "arm64", 14, "Darwin Kernel Version 22.6.0"),
    System("macOS 13 on Intel", ("macosx_13_0_x86_64",), "darwin", "x86_64", 13, "Darwin Kernel Version 22.6.0"),
)


def what_is_missing(system: System, minor: int) -> str:
    """pip's complaint, or nothing. pip reads markers for the machine that it runs on, so they are applied here."""
    dependencies = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    environment = {
        "python_version": f"3.{minor}",
        "sys_platform": system.sys_platform,
        "platform_machine": system.machine,
        "platform_version": system.version,
    }
    wanted = [
        f"{requirement.name}{requirement.specifier}"
        for requirement in map(Requirement, dependencies)
        if requirement.marker is None or requirement.marker.evaluate(environment)
    ]
    target = [f"--python-version=3.{minor}", *(f"--platform={tag}" for tag in system.tags)]
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "pip", "download", "--only-binary=:all:", f"--dest={folder}", *target, *wanted]
        done = subprocess.run(command, capture_output=True, text=True)
    return done.stderr.strip().splitlines()[-1] if done.returncode else ""


def main() -> None:
    """Print a line for each system and Python, and exit 1 if any lacks a wheel."""
    targets = [(system, minor) for system in SYSTEMS for minor in range(11, system.newest + 1)]
    with ThreadPoolExecutor(3) as pool:
        complaints = list(pool.map(lambda target: what_is_missing(*target), targets))
    for (system, minor), complaint in zip(targets, complaints, strict=True):
        print(f"{system.name}, Python 3.{minor}: {complaint or 'every wheel is there'}")
    sys.exit(any(complaints))


if __name__ == "__main__":
    main()
