import asyncio

import pytest

from coach.api.dances import ReferenceEdit
from coach.errors import StorageError
from coach.library import built
from coach.server import reference_cache
from coach.server.reference_cache import ReferenceCache
from tests.libraries import add

pytestmark = pytest.mark.asyncio


@pytest.fixture
def cache(library, workers):
    return ReferenceCache(library, workers)


@pytest.fixture
def waltz(library, teacher):
    return add(library, teacher[:90], "waltz")


async def test_a_reference_is_built_once_and_again_only_if_an_edit_changes_it(cache, waltz):
    impatient = asyncio.create_task(cache.reference(waltz))
    await asyncio.sleep(0)
    impatient.cancel()
    first, second = await asyncio.gather(cache.reference(waltz), cache.reference(waltz))
    assert first is second
    assert await cache.reference((await cache.edit("waltz", ReferenceEdit(name="Valse"))).manifest) is first
    assert (await cache.reference((await cache.edit("waltz", ReferenceEdit(trim=(0, 2)))).manifest)).duration == 2


async def test_the_least_recently_used_is_dropped(cache, waltz, library, teacher, monkeypatch):
    monkeypatch.setattr(reference_cache, "MOST_BYTES", (waltz.window.length + 2) * reference_cache.BYTES_A_SECOND)
    tango, salsa = (add(library, teacher[:frames], "other") for frames in (40, 50))
    found = [await cache.reference(manifest) for manifest in (waltz, tango, waltz, salsa, waltz, tango)]
    assert (found[4] is found[0], found[5] is found[1]) == (True, False)


async def test_a_build_that_failed_is_tried_again(cache, waltz, library):
    path = library.dances.motions.path(waltz.tracking.motion)
    whole = path.read_bytes()
    built.forget(waltz.tracking.motion)
    path.write_bytes(whole[:100])
    with pytest.raises(StorageError, match="damaged"):
        await cache.reference(waltz)
    path.write_bytes(whole)
    assert (await cache.reference(waltz)).duration == pytest.approx(89 / 30)
