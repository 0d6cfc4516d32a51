"""Sets up .venv in this checkout, then:

./run demo          shows a simulated student being coached
./run test          runs the linters and tests; further arguments go to pytest, and skip the rest
./run lowest        tests the built wheel with the lowest dependencies that it allows
./run wheels        checks that the dependencies have wheels for every system and Python that we name
./run bench         runs the benchmarks; see ./run bench --help
./run fit FOLDER    trains the judge on the movement in FOLDER
./run train FOLDER  trains the labeller of bare sensors on the movement in FOLDER
./run build         regenerates the TypeScript types and rebuilds the pages
./run COMMAND       runs `coach COMMAND`
"""

import hashlib
import os
import shutil
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import installed
import pythons
from programs import BIN, ROOT, hand_over, must, succeeds

VENV = ROOT / ".venv"
PROGRAMS = VENV / BIN

#: The system's programs that tests drive, and Debian's packages for each.
SYSTEM_PACKAGES = {
    "chromium": ["chromium"],
    "mosquitto": ["mosquitto"],
    "ffmpeg": ["ffmpeg"],
    "caddy": ["caddy"],
    "firefox": ["firefox-esr"],
    "Xvfb": ["xvfb"],
    "eglinfo": ["mesa-utils", "libegl1", "libgles2", "libgl1-mesa-dri"],  # Firefox's WebGL
}
#: What installs some of them where there is no apt.
OTHER_INSTALLERS = {"mosquitto": "brew", "ffmpeg": "brew", "caddy": "brew", "chromium": "playwright"}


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
    if not shutil.which("pip", path=PROGRAMS) and not succeeds(pythons.best(), "-m", "venv", "--clear", str(VENV)):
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
    must("python", "-c", installed.COMPILE_KERNELS)


def prepare(extras: str, *steps: Callable[[], None]) -> None:
    """Install coach and the system's programs, then take `steps`; each as soon as it can, side by side."""
    with ThreadPoolExecutor() as pool:
        debian = pool.submit(install_debian_packages)
        install(extras)
        for step in [debian, *map(pool.submit, steps)]:
            step.result()
    install_other_programs()


def lint() -> None:
    """Run the linters, the type checkers and the pages' unit tests."""
    web = ROOT / "web"
    if not (web / "node_modules/@biomejs").exists():
        must("npm", "ci", "--silent", "--ignore-scripts", "--no-audit", "--no-fund", folder=web)
    for command in ("ruff check .", "ruff format --check .", "lint-imports", "mypy"):
        must(*command.split())
    for script in ("check", "test"):
        must("npm", "run", "--silent", script, folder=web)


def test_everything() -> None:
    """The linters, the tests, and the wheel on the newest Python. Every part runs, whatever the others find."""
    prepare("dev", compile_kernels, lint)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        passed = {
            "the tests": succeeds("pytest", "--numprocesses=3", "--dist=worksteal"),
            "the slow tests": succeeds("pytest", "-m", "slow"),
        }
        if python := installed.newest_python(folder / "python"):
            installed.install_wheel(python, folder)
            passed["the installed wheel"] = installed.passes_tests(folder)
        else:
            print(f"run: no Python 3.{pythons.NEWEST} or micromamba, so the wheel was not tested.", file=sys.stderr)
            passed["the installed wheel"] = not os.environ.get("CI")
    if failed := [part for part, ok in passed.items() if not ok]:
        sys.exit(f"run: {' and '.join(failed)} failed")


def test_lowest() -> None:
    """The wheel, with each dependency at its lower bound."""
    prepare("dev")
    with tempfile.TemporaryDirectory() as scratch:
        installed.install_wheel(sys.executable, Path(scratch), lowest=True)
        sys.exit(not installed.passes_tests(Path(scratch)))


def main(arguments: list[str]) -> None:
    """Do what the module's description says."""
    os.environ.update(PATH=f"{PROGRAMS}{os.pathsep}{os.environ.get('PATH', '')}", PIP_DISABLE_PIP_VERSION_CHECK="1")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each process would compile its modules again
    command, *rest = arguments or ["--help"]
    if command in ("-h", "--help"):
        print(__doc__)
    elif command == "test" and rest:
        prepare("dev", compile_kernels)
        os.chdir(ROOT)
        hand_over("pytest", *rest)
    elif command == "test":
        test_everything()
    elif command == "lowest":
        test_lowest()
    elif command == "wheels":
        install("dev")
        hand_over("python", str(ROOT / "scripts" / "wheels.py"))
    elif command == "bench":
        prepare("dev,bench")
        os.chdir(ROOT)
        hand_over("python", "-m", "benchmarks", *rest)
    elif command == "fit":
        install("dev,fit")
        os.chdir(ROOT)
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # it runs a process on each core
        for name in ("MALLOC_TRIM_THRESHOLD_", "MALLOC_MMAP_THRESHOLD_"):  # glibc then reuses the tensors' memory
            os.environ.setdefault(name, str(10**9))
        hand_over("python", "-m", "benchmarks.fitting", *rest)
    elif command == "train":
        install("dev,bench")
        os.chdir(ROOT)
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # it runs a process on each core
        hand_over("python", "-m", "benchmarks.labelling.training", *rest)
    elif command == "build":
        install("dev")
        must("python", "make_types.py", folder=ROOT / "web")
        must("node", "build.mjs", folder=ROOT / "web")
    else:
        install()
        hand_over("coach", *arguments)


if __name__ == "__main__":
    main(sys.argv[1:])
