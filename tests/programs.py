"""Finding the system programs that tests drive. `python -m tests.programs NAME` exits 0 if NAME is there."""

import os
import shutil
import sys
from pathlib import Path


def find(name):
    if name == "chromium":
        return _chromium()
    if name == "firefox":
        return shutil.which("firefox-esr") or shutil.which("firefox")
    return shutil.which(name, path=os.pathsep.join([os.environ["PATH"], "/usr/sbin", "/opt/homebrew/sbin"]))


def _chromium():
    names = [os.environ.get("COACH_CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome"]
    names.append("/Applications/Google Chrome.app/Contents/MacOS/Google Chrome")
    if found := next(filter(None, map(shutil.which, names)), None):
        return found
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:  # ./run asks before it has made .venv
        return None
    with sync_playwright() as playwright:
        path = playwright.chromium.executable_path
    return path if Path(path).exists() else None


if __name__ == "__main__":
    sys.exit(not find(sys.argv[1]))
