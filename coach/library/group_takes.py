"""Each dancer's own take of a group's film that is held against a dance.

A take's frames and clock never change. So when other stretches of the film are left out, each gets a new take in
place of the old one, as a mended film does.
"""

from collections.abc import Callable, Mapping

from msgspec.structs import replace

from coach.formats.capture import Recording
from coach.library import filmed
from coach.library.adding import derived_id
from coach.library.groups import GroupFilm, Member
from coach.library.library import Library
from coach.library.motions import digest_of
from coach.library.takes import Take, id_at
from coach.messages import encode


def keep_takes(
    library: Library,
    group_id: str,
    before: GroupFilm,
    group: GroupFilm,
    takes: Mapping[int, Recording],
    write: Callable[[tuple[Member, ...]], GroupFilm],
) -> GroupFilm:
    """Bring the takes into line with `group`, whose members have these `takes` if it has been judged again.

    New takes are made first. Then the members are given to `write`, and only then is anything moved or deleted.
    """
    if group.dance is None:
        return write(group.members)
    made: list[str] = []
    members = []
    try:
        for member in group.members:
            member = (
                replace(member, take=None) if member.dismissed else _with_a_dancer(library, group_id, group, member)
            )
            was_deleted = member.take is not None and not library.takes.exists(member.take)
            if member.number in takes and not was_deleted:
                take_id = _take_id(group_id, group, member, takes[member.number])
                if take_id != member.take:
                    made.append(take_id)
                    _add(library, take_id, group, member, takes[member.number])
                member = replace(member, take=take_id)
            members.append(member)
        written = write(tuple(members))
    except BaseException:
        for take_id in made:
            library.discard_take(take_id)
        library.drop_stand_ins(members)
        raise
    for old, new in zip(before.members, members, strict=True):
        _hand_over(library, old, new)
    library.drop_stand_ins(before.members)
    return written


def _with_a_dancer(library: Library, group_id: str, group: GroupFilm, member: Member) -> Member:
    if member.dancer:
        return member
    roster, dancer_id = library.dancers.roster(), derived_id("stand-in", group_id, member.number)
    earlier = roster.records.get(dancer_id)
    name = earlier.name if earlier else roster.free_name(f"{group.name[:90]}, dancer {member.number}")
    return replace(member, dancer=library.dancers.meet(name, dancer_id), stand_in=name)


def _take_id(group_id: str, group: GroupFilm, member: Member, take: Recording) -> str:
    """It is the same for as long as the take would be."""
    content = derived_id(group_id, member.number, digest_of(take.motion), encode((take.start, take.clock)))
    return id_at(group.added, content[:6])


def _add(library: Library, take_id: str, group: GroupFilm, member: Member, take: Recording) -> None:
    assert group.dance
    assert member.dancer
    settings = replace(take.start, reference=group.dance.slug)
    record = Take(dancer=member.dancer, dance=group.dance, started=group.filmed, settings=settings, film=group.film)
    filmed.add_members_take(library, take_id, record, take, list(group.pieces) if take.clock else [])
    library.deletions.withdraw(take_id)


def _hand_over(library: Library, old: Member, new: Member) -> None:
    """Do what is left to do with the take that someone had."""
    if old.take is None or (take := library.takes.sound(old.take)) is None:
        return
    if new.take is None and not take.markings:  # what a teacher has written is not lost by one click
        library.delete_takes([old.take])
    elif new.take and new.take != old.take:
        filmed.replace_with_mended(library, old.take, new.take)
    elif new.take and new.dancer and new.dancer != old.dancer:
        library.move_take(old.take, library.dancers.roster().person(new.dancer).name)
