"""Tests the built wheel as a user gets it: installed, away from the checkout, with other versions of everything."""

from __future__ import annotations

import os
import shutil
import sys
from pathlib import Path

import pythons
from programs import BIN, ROOT, must, succeeds

COMPILE_KERNELS = "from coach.practice.whole_take import compile_kernels; compile_kernels()"


def newest_python(folder: Path) -> str | None:
    """The system's own, or else one from conda-forge that is put in `folder`."""
    if found := pythons.find(pythons.NEWEST):
        return found
    wanted = ("--yes", "--quiet", "--prefix", str(folder), "--channel", "conda-forge", f"python=3.{pythons.NEWEST}")
    made = any(succeeds(installer, "create", *wanted, quiet=True) for installer in ("micromamba", "mamba", "conda"))
    return str(folder / ("python.exe" if os.name == "nt" else "bin/python")) if made else None


def install_wheel(python: str, folder: Path, *, lowest: bool = False) -> None:
    """Make an environment in `folder` with the newest dependencies that are allowed, or the `lowest`."""
    must("python", "-m", "build", "--no-isolation", "--outdir", str(folder / "dist"), quiet=True)
    (wheel,) = (folder / "dist").glob("*.whl")
    must(python, "-m", "venv", str(folder / "venv"))
    pins = _lower_bounds() if lowest else []
    must(str(folder / "venv" / BIN / "python"), "-m", "pip", "install", "--quiet", f"{wheel}[test]", *pins)


def passes_tests(folder: Path) -> bool:
    """Run the tests that are marked `installed` on what `install_wheel` made."""
    for name in ("tests", "benchmarks"):  # some tests use the benchmarks' simulations
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", folder)
    marked = [
        str(path) for path in (folder / "tests").rglob("test_*.py") if "mark.installed" in path.read_text("utf-8")
    ]
    os.environ.setdefault("COACH_RECORDINGS", str(ROOT.parent / "shared" / "data"))
    python = str(folder / "venv" / BIN / "python")
    succeeds(python, "-c", COMPILE_KERNELS, folder=folder)
    return succeeds(python, "-m", "pytest", "-q", "-m", "installed", "--numprocesses=2", *marked, folder=folder)


def _lower_bounds() -> list[str]:
    if sys.version_info.minor != pythons.OLDEST:
        sys.exit(f"run: the lowest dependencies are made for Python 3.{pythons.OLDEST}; name that in $PYTHON")
    import tomllib

    dependencies = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    return [dependency.replace(">=", "==", 1) for dependency in dependencies]
