import subprocess
import sys

import pytest

from coach.server.limits import OTHER_FILES, Limits

ASK = """
import resource
from coach.server.limits import Limits, with_room_for_connections
resource.setrlimit(resource.RLIMIT_NOFILE, (256, {}))
print(with_room_for_connections(Limits()).connections, resource.getrlimit(resource.RLIMIT_NOFILE)[0])
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on open files")
@pytest.mark.parametrize(("hard", "connections"), [(4096, Limits.connections), (1024, 1024 - OTHER_FILES)])
def test_the_limit_on_open_files_is_raised_or_else_fewer_are_let_in(hard, connections):
    said = subprocess.run([sys.executable, "-c", ASK.format(hard)], capture_output=True, check=True).stdout
    allowed, files = map(int, said.split())
    assert allowed == connections
    assert files == connections + OTHER_FILES
