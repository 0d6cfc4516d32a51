import itertools

import pytest

from coach.library.library import Library


@pytest.fixture
def studio_library(data):
    """The teacher's, which is the one that commands use unless they are told otherwise."""
    return Library.open(data, create=True)


@pytest.fixture
def home(tmp_path):
    """A pupil's library."""
    return Library.open(tmp_path / "home", create=True)


@pytest.fixture
def save_file(coach, tmp_path):
    """Runs `coach export` in a library, and gives the file."""
    numbers = itertools.count()

    def export(library, *arguments):
        path = tmp_path / f"file{next(numbers)}.coach"
        coach("export", *arguments, "-o", path, "--data", library.folder)
        return path

    return export


@pytest.fixture
def carry(coach, save_file):
    """Exports from one library and imports into another. Gives what the import said."""

    def export_and_import(source, target, *arguments, restore=False):
        asked = ["--restore"] if restore else []
        return coach("import", save_file(source, *arguments), *asked, "--data", target.folder)

    return export_and_import
