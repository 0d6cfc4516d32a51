from functools import reduce
from itertools import permutations

from coach.library.revisions import deletion_of, merged, newly_added, with_changes
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from coach.library.manifests import Manifest, Revisions

CARD = Manifest(id="a", name="a", motion="0" * 32, length=9)
REVISION = st.integers(1, 3)
COPIES = st.builds(
    lambda name, end, revisions: replace(CARD, name=name, trim=(0, end), revisions=revisions),
    st.sampled_from("xyz"),
    st.integers(1, 3),
    st.builds(Revisions, added=REVISION, name=REVISION, trim=REVISION),
)


@given(st.lists(COPIES, min_size=2, max_size=4))
def test_copies_merge_to_one_manifest_in_any_order(copies):
    (manifest,) = {reduce(merged, order) for order in permutations(copies)}
    assert manifest.revision == max(copy.revision for copy in copies)


def test_changes_keep_their_order_when_the_clock_is_behind():
    ahead = replace(CARD, revisions=Revisions(name=10**15))
    edited = with_changes(ahead, ahead, replace(ahead, name="b"))
    deletion = deletion_of(edited)
    again = newly_added(CARD, deletion)
    assert merged(ahead, edited).name == "b"
    assert (deletion.ends(edited), deletion.ends(again), merged(edited, again).name) == (True, False, "a")
