"""Where a library or a system does not do as one would think. Windows is only simulated here."""

import asyncio
import ctypes
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import ifaddr
import pytest

from coach.cli import loop
from coach.library.folder import replacing
from coach.runtime.network import own_address
from coach.server.jobs import workers
from coach.server.limits import Limits, with_room_for_connections

USE_A_KERNEL = "from coach.runtime.kernel import finite; print(finite(1.0), len(finite.stats.cache_hits))"


def use_a_kernel(cache, before=""):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    done = subprocess.run(
        [sys.executable, "-c", before + USE_A_KERNEL], env=environment, capture_output=True, text=True
    )
    return done.stdout.split() or done.stderr


@pytest.mark.installed
@pytest.mark.parametrize(("pattern", "content"), [("*.nbi", b""), ("*.nbc", b""), ("*.nb?", bytes(99))])
def test_a_damaged_cache_of_kernels_is_made_again(tmp_path, pattern, content):
    use_a_kernel(tmp_path)
    for path in tmp_path.rglob(pattern):
        path.write_bytes(content)
    assert use_a_kernel(tmp_path) == ["True", "0"]
    assert use_a_kernel(tmp_path) == ["True", "1"]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on the size of a file")
def test_a_cache_of_kernels_that_cannot_be_written_is_done_without(tmp_path):
    disk_is_full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10)); "
    assert use_a_kernel(tmp_path, disk_is_full) == ["True", "0"]


def test_without_uvloop_the_loop_is_one_that_outlives_a_reset(monkeypatch):
    async def running():
        return asyncio.get_running_loop()

    monkeypatch.setitem(sys.modules, "uvloop", None)
    monkeypatch.delattr(asyncio, "new_event_loop")  # on Windows that is the other kind
    assert isinstance(loop.run(running()), asyncio.SelectorEventLoop)
    monkeypatch.setattr(sys, "platform", "win32")
    assert with_room_for_connections(Limits()).connections < 512 / 2


def test_a_file_is_replaced_once_its_reader_lets_go(tmp_path, monkeypatch):
    refusals = [PermissionError(13, "Access is denied") for _ in range(3)]
    replace = Path.replace

    def as_on_windows(source, target):
        if refusals:
            refusals[-1].winerror = 5
            raise refusals.pop()
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    with replacing(tmp_path / "record") as scratch:
        scratch.write_text("new")
    assert (tmp_path / "record").read_text() == "new"


def test_a_video_job_on_windows_goes_below_normal(monkeypatch):
    classes = []
    kernel32 = SimpleNamespace(SetPriorityClass=lambda _, priority: classes.append(priority))
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=kernel32), raising=False)
    monkeypatch.setattr(sys, "platform", "win32")
    workers._lower_priority(1)
    workers._lower_priority(10)
    assert classes == [0x4000]


@pytest.mark.parametrize(
    "adapters",
    [
        {"VirtualBox Host-Only Ethernet Adapter": "192.168.56.1", "Intel(R) Wi-Fi 6 AX201": "172.20.10.4"},
        {"Hyper-V Virtual Ethernet Adapter": "192.168.112.7", "Realtek PCIe GbE Family Controller": "10.0.0.12"},
        {
            "lo": "127.0.0.1",
            "docker0": "172.17.0.1",
            "virbr0": "192.168.122.1",
            "tun0": "10.8.0.6",
            "eth0": "172.16.3.9",
        },
        {"utun4": "10.2.0.2", "bridge100": "192.168.64.1", "en7": "10.1.1.20", "en0": "192.168.1.23"},
        {"mesh": "100.101.7.9", "unknown": "192.168.99.1", "enp3s0": "192.168.0.5"},
    ],
)
def test_a_phone_is_given_the_address_on_the_real_network(monkeypatch, adapters):
    listed = [ifaddr.Adapter(name, name, [ifaddr.IP(address, 24, name)]) for name, address in adapters.items()]
    monkeypatch.setattr(ifaddr, "get_adapters", lambda: listed)
    assert own_address() == list(adapters.values())[-1]
