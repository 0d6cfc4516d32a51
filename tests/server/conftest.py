import pytest

from coach.library.library import Library
from coach.server.jobs.workers import Workers


@pytest.fixture
def library(data):
    return Library(data)


@pytest.fixture(scope="module")
def workers():
    workers = Workers()
    yield workers
    workers.close()
