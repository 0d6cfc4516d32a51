"""A group's film in the library: naming, dismissing, marking, deleting and backing up."""

import json
import shutil

import pytest
from click.testing import CliRunner

from coach import cli
from coach.api.groups import GroupEdit, Marked
from coach.api.jobs import Job, NewJob
from coach.api.marking import Marking
from coach.errors import CoachError, NewerVersionError
from coach.library.group_detail import group_detail
from coach.library.group_films import edit_group
from coach.library.group_listing import group_summaries
from coach.library.jobs import new_job_id
from coach.library.library import Library
from coach.library.marking import mark
from coach.server.jobs.intake import Intake
from coach.server.jobs.job_events import Previewed
from coach.server.jobs.video_order import Order
from tests.conftest import stored


@pytest.fixture(scope="module")
def kept(crew_film, real, tmp_path_factory):
    """A data folder with a dance, and the crew's film held against it."""
    folder = tmp_path_factory.mktemp("kept") / "data"
    adding = ["references", "add", str(real / "videos/stage_1.mov"), "--model", "full"]
    for words in (adding, ["group", str(crew_film), "--reference", "stage_1", "--name", "Crew"]):
        assert CliRunner().invoke(cli.coach, ["--data", str(folder), *words], catch_exceptions=False).exit_code == 0
    return folder


@pytest.fixture
def library(kept, data):
    return Library.open(shutil.copytree(kept, data))


@pytest.fixture
def film(library):
    (group_id,) = library.groups.all()
    return group_id


def takes_of(library):
    roster = library.dancers.roster()
    return {roster.person(take.dancer).name: take for take in library.takes.readable(library.takes.of()).values()}


def everyone(library):
    return sorted(dancer.name for dancer in library.dancers.roster().records.values())


def name(library, film, **names):
    edit_group(library, film, GroupEdit(names={number: who for who, number in names.items()}))


def test_naming_someone_gives_them_their_take_and_drops_their_stand_in(library, film):
    before = library.takes.of()
    name(library, film, Ana=1, Bo=2)
    assert everyone(library) == ["Ana", "Bo", "Crew, dancer 3"]
    assert library.takes.of() == before
    assert takes_of(library)["Bo"].report.score < 92 < takes_of(library)["Ana"].report.score

    name(library, film, Bo=1, Ana=2)
    assert takes_of(library)["Ana"].report.score < 92
    edit_group(library, film, GroupEdit(names={1: " "}))
    assert sorted(takes_of(library)) == ["Ana", "Crew, dancer 1", "Crew, dancer 3"]


def test_renaming_a_stand_in_or_moving_their_take_names_them_in_the_film(library, film):
    library.dancers.rename("Crew, dancer 1", "Ana")
    library.move_take(library.groups.read(film).members[1].take, "Bo")
    assert [person.name for person in group_detail(library, film).people] == ["Ana", "Bo", None]


@pytest.mark.parametrize(
    ("edit", "problem"),
    [
        (GroupEdit(names={1: "Ana", 2: "Ana"}), "cannot both be Ana"),
        (GroupEdit(names={1: "Ana", 9: "Bo"}), "the number 9"),
        (GroupEdit(names={1: "Ana"}, name=""), "a group's name"),
        (GroupEdit(marked=Marked(not_in_unison=((5, 4),))), "must end after it starts"),
    ],
)
def test_a_bad_edit_is_refused_and_changes_nothing(library, film, edit, problem):
    before = library.groups.read(film), everyone(library)
    with pytest.raises(CoachError, match=problem):
        edit_group(library, film, edit)
    assert (library.groups.read(film), everyone(library)) == before


def test_someone_who_is_dismissed_is_not_judged_and_can_be_brought_back(library, film):
    before = library.groups.read(film).findings
    edit_group(library, film, GroupEdit(dismissed={2: True}))
    findings = library.groups.read(film).findings
    assert [dancer.number for dancer in findings.dancers] == [1, 3]
    assert sorted(takes_of(library)) == everyone(library) == ["Crew, dancer 1", "Crew, dancer 3"]

    edit_group(library, film, GroupEdit(dismissed={2: False}))
    assert library.groups.read(film).findings == before
    assert len(takes_of(library)) == 3
    assert library.deletions.among(library.takes.of()) == []


def test_a_marked_stretch_leaves_each_take_too_and_a_teachers_words_stay(library, film):
    mark(library, library.groups.read(film).members[1].take, Marking(closing="Nice solo"))
    library.delete_takes([library.groups.read(film).members[2].take])
    edit_group(library, film, GroupEdit(marked=Marked(not_in_unison=((2.8, 6.3),))))
    takes = takes_of(library)
    assert sorted(takes) == ["Crew, dancer 1", "Crew, dancer 2"]
    assert takes["Crew, dancer 2"].report.score > 95
    assert takes["Crew, dancer 2"].markings[0].closing == "Nice solo"
    assert 2 not in [moment.dancer for moment in library.groups.read(film).findings.moments]


def test_deleting_a_dancer_removes_their_results_and_says_that_the_film_shows_them(library, film, coach, data):
    name(library, film, Bo=2)
    theirs = library.groups.read(film).members[1]
    assert "the group's film still shows them" in coach("takes", "delete", "--dancer", "Bo", "--yes")
    detail = group_detail(library, film)
    assert [person.number for person in detail.people] == [1, 3]
    assert [(dancer.number, dancer.rank) for dancer in detail.findings.dancers] == [(1, 1), (3, 2)]
    assert 2 not in [moment.dancer for moment in detail.findings.moments]
    assert not library.dances.file_path(theirs.motion).exists()
    assert not any(theirs.dancer in path.read_text() for path in data.rglob("*.json"))
    assert library.dances.file_path(library.groups.read(film).film.file).exists()


def test_the_film_outlives_its_dance_and_deleting_it_leaves_nothing(library, film, data):
    library.remove_dance("stage_1")
    edit_group(library, film, GroupEdit(dismissed={3: True}))
    assert library.groups.read(film).findings.dancers[0].score > 95
    library.delete_group(film)
    assert stored(data) == []
    assert everyone(library) == []
    assert group_summaries(library) == []


def test_the_next_film_suggests_who_is_who_by_clothes_before_place(coach, real, ffmpeg, data):
    first = ffmpeg("first.mp4", "-ss", 5, "-t", 2, "-i", real / "groups/duo.mp4", "-vf", "fps=12")
    second = ffmpeg("second.mp4", "-ss", 21, "-t", 2, "-i", real / "groups/duo.mp4", "-vf", "fps=12,hflip")
    coach("group", first, "--name", "Duo")
    coach("group", second, "--name", "Duo")
    library = Library.open(data)
    earlier, later = (summary.id for summary in group_summaries(library))
    assert [person.suggested for person in group_detail(library, later).people] == [None, None]
    name(library, earlier, Black=1, White=2)
    people = group_detail(library, later).people
    assert [(person.name, person.suggested) for person in people] == [(None, "White"), (None, "Black")]
    assert library.dancer_names() == ["Black", "White"]


def test_a_backup_holds_the_film_whole_and_a_pupils_homework_has_nobody_else(library, film, coach, tmp_path):
    name(library, film, Ana=1)
    coach("export", "--all", "-o", backup := tmp_path / "all.coach")
    assert "Groups' films added: 1." in coach("import", backup, "--data", tmp_path / "new")
    assert group_detail(Library.open(tmp_path / "new"), film) == group_detail(library, film)
    assert "already has all" in coach("import", backup, "--data", tmp_path / "new")

    coach("export", "--dancer", "Ana", "-o", homework := tmp_path / "ana.coach")
    coach("import", homework, "--data", tmp_path / "other")
    other = Library.open(tmp_path / "other")
    assert other.groups.all() == {}
    assert everyone(other) == ["Ana"]


def test_what_was_deleted_comes_back_only_from_the_librarys_own_backup_or_when_asked(library, film, coach, tmp_path):
    name(library, film, Bo=2)
    whole = library.groups.read(film).findings.dancers
    coach("export", "--all", "-o", backup := tmp_path / "all.coach")
    coach("import", backup, "--data", tmp_path / "new")
    other = Library.open(tmp_path / "new")
    for each, numbers in ((library, [1, 2, 3]), (other, [1, 3])):
        each.delete_dancer("Bo")
        coach("import", backup, "--data", each.folder)
        assert [person.number for person in group_detail(each, film).people] == numbers
    assert library.groups.read(film).findings.dancers == whole

    other.delete_group(film)
    assert "the film of Crew, which was deleted here" in coach("import", backup, "--data", other.folder)
    assert other.groups.all() == {}
    coach("import", backup, "--restore", "--data", other.folder)
    assert group_detail(other, film) == group_detail(library, film)


def test_a_damaged_record_is_listed_keeps_its_files_and_can_be_deleted_but_a_newer_one_is_left(library, film):
    path, group = library.groups.path(film), library.groups.read(film)
    whole = path.read_text()
    path.write_text(json.dumps(json.loads(whole) | {"version": 2}))
    with pytest.raises(NewerVersionError):
        library.delete_group(film)
    path.write_text(whole[:-20])
    library.sweep()
    assert "damaged" in group_summaries(Library.open(library.folder))[0].problem
    assert all(library.dances.file_path(name).exists() for name in group.files)
    library.delete_group(film)
    assert not library.dances.file_path(group.members[0].motion).exists()


def test_a_job_keeps_its_first_results_while_the_rest_is_followed_and_then_only_the_last(crew_film, data):
    library = Library.open(data, create=True)
    job = Job(id=new_job_id(), asked=NewJob("group", video=crew_film.name, name="Crew"), stage="waiting")
    library.jobs.folder(job.id).mkdir()
    shutil.copy(crew_film, library.jobs.video(job))
    first = []

    def tell(event):
        if isinstance(event, Previewed):
            first.append(group_detail(library, event.result))
            with pytest.raises(CoachError, match="not been followed to its end"):
                name(library, event.result, Ana=1)

    finished = Intake(Order(job, library, None), tell).group()
    assert [detail.summary.followed for detail in first] == [6]
    assert first[0].findings.moments[0].dancer == 2
    assert library.groups.read(finished.result).followed is None
    assert stored(data) == ["media", "motions", "motions", "motions"]
