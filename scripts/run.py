"""Sets up .venv in this checkout, then:

./run demo        shows a simulated student being coached
./run test        runs the linters and tests; further arguments go to pytest, and skip the linters
./run bench       runs the benchmarks; see ./run bench --help
./run build       regenerates the TypeScript types and rebuilds the pages
./run COMMAND     runs `coach COMMAND`
"""

import hashlib
import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NoReturn

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PROGRAMS = VENV / ("Scripts" if os.name == "nt" else "bin")
OLDEST_PYTHON = (3, 11)

#: The system's programs that tests drive, and Debian's packages for each.
SYSTEM_PACKAGES = {
    "chromium": ["chromium"],
    "mosquitto": ["mosquitto"],
    "ffmpeg": ["ffmpeg"],
    "firefox": ["firefox-esr"],
    "Xvfb": ["xvfb"],
    "eglinfo": ["mesa-utils", "libegl1", "libgles2", "libgl1-mesa-dri"],  # Firefox's WebGL
}
#: What installs some of them where there is no apt.
OTHER_INSTALLERS = {"mosquitto": "brew", "ffmpeg": "brew", "chromium": "playwright"}


def succeeds(program: str, *arguments: str, folder: Path = ROOT, quiet: bool = False) -> bool:
    """Run a program to its end. Its output goes to standard error, since standard output may be for JSON."""
    path = shutil.which(program)
    output = subprocess.DEVNULL if quiet else sys.stderr
    return path is not None and subprocess.run([path, *arguments], cwd=folder, stdout=output).returncode == 0


def must(program: str, *arguments: str, folder: Path = ROOT) -> None:
    """Run a program, and stop if it fails."""
    if not succeeds(program, *arguments, folder=folder):
        sys.exit(f"run: `{' '.join([program, *arguments])}` failed")


def hand_over(program: str, *arguments: str) -> NoReturn:
    """Become a program, so that signals and the exit status are its own."""
    path = shutil.which(program) or program
    if os.name != "nt":
        os.execv(path, [path, *arguments])
    signal.signal(signal.SIGINT, lambda *_: None)  # Windows has no exec, and sends Ctrl-C to both
    sys.exit(subprocess.run([path, *arguments]).returncode)


def sources_digest() -> str:
    """Changes whenever the dependencies or the pages' sources do."""
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes())
    for folder, inner, names in os.walk(ROOT / "web"):
        inner[:] = sorted(set(inner) - {"node_modules", "__pycache__"})
        for name in sorted(names):
            digest.update(name.encode() + Path(folder, name).read_bytes())
    return digest.hexdigest()


def install(extras: str = "") -> None:
    """Install coach into .venv, unless that is up to date."""
    if not shutil.which("pip", path=PROGRAMS) and not succeeds(sys.executable, "-m", "venv", "--clear", str(VENV)):
        sys.exit("run: could not make .venv; on Debian or Ubuntu, install python3-venv")
    stamps, digest = [VENV / f"installed-{name}" for name in (extras or "base", "base")], sources_digest()
    if stamps[0].exists() and stamps[0].read_text() == digest and (ROOT / "coach/server/static/index.html").exists():
        return
    print("Installing into .venv; the first time takes a minute or two.", file=sys.stderr)
    # Compiling every module of the developers' tools takes half a minute, and few of them are ever imported.
    wanted = ("--no-compile", "--editable", f".[{extras}]") if extras else ("--editable", ".")
    must("python", "-m", "pip", "install", "--quiet", *wanted)
    for stamp in stamps:
        stamp.write_text(digest)


def missing_programs(python: str) -> list[str]:
    """The system's programs that the tests would not find, if this Python ran them."""
    return [name for name in SYSTEM_PACKAGES if not succeeds(python, "-m", "tests.programs", name)]


def install_debian_packages() -> None:
    """Where that needs no password. It needs nothing from .venv, so it can go on while that is made."""
    if not shutil.which("apt-get") or not (missing := missing_programs(sys.executable)):
        return
    print(f"Installing {', '.join(missing)}.", file=sys.stderr)
    root = () if os.geteuid() == 0 else ("sudo", "-n")
    apt = [*root, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    packages = [package for name in missing for package in SYSTEM_PACKAGES[name]]
    if succeeds(*apt, "update"):
        succeeds(*apt, "install", "-y", "--no-install-recommends", *packages, quiet=True)


def install_other_programs() -> None:
    """What apt did not bring. The tests skip what is missing, saying why; with CI set they fail instead."""
    for name in missing_programs("python"):
        if name not in OTHER_INSTALLERS or not succeeds(OTHER_INSTALLERS[name], "install", name):
            print(f"run: could not install {name}. Install it yourself to run its tests.", file=sys.stderr)


def compile_kernels() -> None:
    """Once, and not in each of the many processes that the tests start."""
    must("python", "-c", "from coach.practice.whole_take import compile_kernels; compile_kernels()")


def prepare(extras: str, *steps: Callable[[], None]) -> None:
    """Install coach and the system's programs, then take `steps`; each as soon as it can, side by side."""
    with ThreadPoolExecutor() as pool:
        debian = pool.submit(install_debian_packages)
        install(extras)
        for step in [debian, *map(pool.submit, steps)]:
            step.result()
    install_other_programs()


def lint() -> None:
    """Run the linters and the type checkers."""
    web = ROOT / "web"
    if not (web / "node_modules/@biomejs").exists():
        must("npm", "ci", "--silent", "--ignore-scripts", "--no-audit", "--no-fund", folder=web)
    for command in ("ruff check .", "ruff format --check .", "lint-imports", "mypy"):
        must(*command.split())
    must("npm", "run", "--silent", "check", folder=web)


def main(arguments: list[str]) -> None:
    """Do what the module's description says."""
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("run: coach needs Python 3.11 or later")
    os.environ.update(PATH=f"{PROGRAMS}{os.pathsep}{os.environ.get('PATH', '')}", PIP_DISABLE_PIP_VERSION_CHECK="1")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each process would compile its modules again
    command, *rest = arguments or ["--help"]
    if command in ("-h", "--help"):
        print(__doc__)
    elif command == "test":
        prepare("dev", compile_kernels, *(() if rest else (lint,)))
        os.chdir(ROOT)
        hand_over("pytest", *(rest or ["--numprocesses=3", "--dist=worksteal"]))
    elif command == "bench":
        prepare("dev,bench")
        os.chdir(ROOT)
        hand_over("python", "-m", "benchmarks", *rest)
    elif command == "build":
        install("dev")
        must("python", "make_types.py", folder=ROOT / "web")
        must("node", "build.mjs", folder=ROOT / "web")
    else:
        install()
        hand_over("coach", *arguments)


if __name__ == "__main__":
    main(sys.argv[1:])
