import pytest

from coach.library.library import Library
from coach.server.jobs.workers import Workers


@pytest.fixture
def library(data):
    return Library.open(data, create=True)


@pytest.fixture
def workers():
    workers = Workers()
    yield workers
    workers.close()
