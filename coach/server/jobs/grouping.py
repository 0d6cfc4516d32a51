"""What a worker does with a group's film. The judge and the tracker are slow to import, so only a worker does."""

from coach.api.groups import GroupEdit
from coach.library.library import Library
from coach.messages import encode


def detail(library: Library, group_id: str) -> bytes:
    """A `GroupDetail`, as JSON."""
    from coach.library.group_detail import group_detail

    return encode(group_detail(library, group_id))


def edit(library: Library, group_id: str, changes: GroupEdit) -> bytes:
    """The same, after the `changes`."""
    from coach.library.group_films import edit_group

    edit_group(library, group_id, changes)
    return detail(library, group_id)
