import pytest

from coach.api.reading import ReadOptions
from coach.formats import read_recording


@pytest.fixture(scope="session")
def clip(teacher):
    return teacher[360:420]


@pytest.fixture
def read(tmp_path):
    """Reads `content` as a file called `name`."""

    def read_file(name, content, **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_recording(tmp_path / name, ReadOptions(**options))

    return read_file
