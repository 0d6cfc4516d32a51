"""Dances, dancers and takes are known by their ids, so files that pass between libraries lose nobody's work."""

import unicodedata
from concurrent.futures import ThreadPoolExecutor

import pytest

from coach.library.dancers import Dancer
from coach.library.details import take_summaries
from coach.library.library import Library
from coach.library.records import write_record
from coach_replay.demo.music import write_music
from tests.conftest import save
from tests.libraries import add, edit, learn, learned, record_take, words_of, write_words
from tests.library.test_references import upload
from tests.pupil import take_lesson
from tests.rig import receive, send, send_frames, until

PATH = "/api/references/waltz"


@pytest.fixture
def short(teacher):
    return teacher[:361]


@pytest.fixture
def given(studio_library, home, short, carry):
    """The teacher has shared a dance with the pupil."""
    add(studio_library, short)
    carry(studio_library, home, "waltz")


def dancers_of(library):
    return [take.dancer for take in take_summaries(library)]


@pytest.mark.parametrize("by", [["Show-part-1", "Show-part-2"], ["--all"]])
def test_two_dances_from_one_recording_stay_two(studio_library, home, short, carry, by):
    for name, trim in (("Show part 1", (0, 5)), ("Show part 2", (6, 12))):
        edit(studio_library, add(studio_library, short, name).id, trim=trim)
    carry(studio_library, home, *by)
    windows = {one.name: one.window for one in home.dances.listing().manifests}
    assert windows == {"Show part 1": pytest.approx((0, 5)), "Show part 2": pytest.approx((6, 12))}


@pytest.mark.usefixtures("given")
@pytest.mark.parametrize("first", ["teacher", "pupil"])
def test_sharing_again_keeps_the_words_of_both_whoever_wrote_last(studio_library, home, carry, first):
    writers = [(studio_library, 2.0, "Reach"), (home, 3.0, "My knee")]
    for library, at, text in writers if first == "teacher" else reversed(writers):
        write_words(library, "waltz", at, text)
        write_words(library, "waltz", 1.0, f"{text} here")
    assert "Updated waltz: notes." in carry(studio_library, home, "waltz")
    assert words_of(home, "waltz") == {1.0: "Reach here · My knee here", 2.0: "Reach", 3.0: "My knee"}
    write_words(studio_library, "waltz", 2.0, None)
    carry(studio_library, home, "waltz")
    assert sorted(words_of(home, "waltz")) == [1.0, 3.0]


def test_a_pupil_keeps_their_music_is_told_so_and_can_go_back_to_the_teachers(
    studio_library, home, short, carry, start_server, ffmpeg, tmp_path
):
    add(studio_library, short, music=write_music(tmp_path / "song.wav"))
    carry(studio_library, home, "waltz")
    server = start_server(data=home.folder)
    own = ffmpeg("own.wav", "-f", "lavfi", "-i", "sine=d=20", "-ar", 8000).read_bytes()
    server.json(f"{PATH}/music", {"upload": upload(server, own_wav=own)["upload"], "music": "own.wav"})
    edit(studio_library, "waltz", name="Valse", offset=1)
    said = carry(studio_library, home, "waltz")
    assert "Updated waltz: name" in said
    assert "keeps your own" in said
    assert server.request(f"{PATH}/media")[2] == own
    assert "media" in server.json(PATH)["own_changes"]
    assert server.json(PATH, {"discard_own": True}, "PATCH")["own_changes"] == []
    assert server.request(f"{PATH}/media")[2][4:8] == b"ftyp"


@pytest.mark.usefixtures("given")
def test_a_change_that_the_pupil_took_back_hides_nothing_of_the_teachers(studio_library, home, carry):
    edit(studio_library, "waltz", name="Valse")
    for name in ("Mine", "waltz"):
        edit(home, "waltz", name=name)
    carry(studio_library, home, "waltz")
    assert home.dances.find("waltz").name == "Valse"


@pytest.mark.usefixtures("given")
@pytest.mark.parametrize("by", ["--all", "waltz"])
def test_nothing_that_a_pupil_sends_changes_the_teachers_dance(studio_library, home, carry, by):
    before = studio_library.dances.find("waltz")
    edit(home, "waltz", name="Mine", trim=(2, 6))
    assert "Not taken without --restore: the file's name, trim" in carry(home, studio_library, by)
    assert studio_library.dances.find("waltz") == before


@pytest.mark.usefixtures("given")
def test_after_a_restore_each_is_still_the_author_or_the_pupil_that_they_were(studio_library, home, carry, tmp_path):
    edit(home, "waltz", trim=(2, 6))
    new_studio = Library(tmp_path / "new studio")
    new_home = Library(tmp_path / "new home")
    carry(studio_library, new_studio, "--all")
    carry(home, new_home, "--all")
    edit(new_studio, "waltz", name="Valse", trim=(1, 11))
    carry(new_studio, new_home, "waltz")
    carry(new_home, new_studio, "--all")
    assert new_home.dances.find("waltz").name == "Valse"
    assert new_home.dances.find("waltz").trim == (2, 6)
    assert new_studio.dances.find("waltz").trim == (1, 11)


def test_opening_a_lesson_elsewhere_or_trimming_and_undoing_leaves_all_learned(
    studio_library, home, short, carry, start_server
):
    add(studio_library, short)
    carry(studio_library, home, "waltz")
    first = start_server()
    second = start_server(data=home.folder)
    assert take_lesson(first, "waltz", "Ana", short)["learned"] == 1
    second.lesson("waltz", "Ana", "resume")
    carry(home, studio_library, "--all")
    carry(studio_library, home, "--all")
    for server in (first, second):
        assert server.json(f"{PATH}/lesson?dancer=Ana")["learned"] == 1
        assert server.json("/api/takes/dancers") == ["Ana"]
    first.json(PATH, {"trim": [2.3, 7.1]}, "PATCH")
    assert first.lesson("waltz", "Ana", "resume")["learned"] == 1
    first.json(PATH, {"trim": None}, "PATCH")
    assert first.json(f"{PATH}/lesson?dancer=Ana")["learned"] == 1


def test_what_is_learned_on_two_machines_adds_up(studio_library, home, short, carry):
    edit(studio_library, add(studio_library, short).id, phrases=thirds())
    learn(studio_library, "waltz", "Ana", slice(0, 1))
    carry(studio_library, home, "--all")
    learn(studio_library, "waltz", "Ana", slice(1, 2))
    learn(home, "waltz", "Ana", slice(2, 3))
    carry(home, studio_library, "--all")
    assert learned(studio_library, "waltz", "Ana") == 1


def thirds():
    return [{"name": name, "start": 4 * n, "end": 4 * n + 4} for n, name in enumerate("ABC")]


def test_another_dance_under_the_same_slug_shares_no_lessons(
    studio_library, short, student, start_server, coach, tmp_path
):
    add(studio_library, short)
    learn(studio_library, "waltz", "Ana")
    server = start_server("--reference", save(tmp_path / "waltz.jsonl", student[300:700]))
    assert "Its id is now waltz-2" in server.output
    assert server.json(f"{PATH}/lesson?dancer=Ana")["learned"] == 0
    server.json(PATH, method="DELETE")
    assert server.json("/api/references/waltz-2/lesson?dancer=Ana")["learned"] == 1
    assert server.json("/api/references/waltz-2/learners") == ["Ana"]
    assert "with the lessons of Ana" in coach("references", "remove", "waltz-2")


def test_a_dance_from_the_command_line_is_one_dance_at_every_start_and_is_backed_up(
    start_server, waltz, studio_library, home, carry
):
    start_server("--reference", waltz).stop()
    learn(studio_library, "waltz", "Ana")
    edit(studio_library, "waltz", name="Valse")
    assert [one["name"] for one in start_server("--reference", waltz).json("/api/references")] == ["Valse"]
    carry(studio_library, home, "--all")
    assert learned(home, "waltz", "Ana") == 1


@pytest.mark.usefixtures("given")
def test_pupils_who_give_no_name_are_neither_each_other_nor_the_teacher(studio_library, home, short, carry, tmp_path):
    other = Library(tmp_path / "other")
    carry(studio_library, other, "waltz")
    for pupil in (home, other, home):
        record_take(pupil, "waltz", "Me", short[:60])
        carry(pupil, studio_library, "--dancer", "Me")
    record_take(studio_library, "waltz", "Me", short[:60])
    assert dancers_of(studio_library) == ["Me (2)", "Me (3)", "Me (2)", "Me"]


@pytest.mark.usefixtures("given")
def test_a_renamed_pupil_stays_one_row_and_a_rename_changes_one_file(studio_library, home, short, carry):
    def hand_in(name):
        record_take(home, "waltz", "Me", short[:60])
        carry(home, studio_library, "--dancer", "Me", "--as", name)
        return set(dancers_of(studio_library))

    assert hand_in("Ana") == {"Ana"}
    assert hand_in("Ana B") == {"Ana B"}
    before = {path: path.read_bytes() for path in studio_library.folder.rglob("*.json*")}
    studio_library.dancers.rename("Ana B", "Anna Berg")
    assert len([path for path, content in before.items() if path.read_bytes() != content]) == 1
    assert hand_in("Ana") == {"Anna Berg"}


@pytest.mark.usefixtures("given")
def test_two_who_are_made_one_stay_one(studio_library, home, short, carry):
    record_take(studio_library, "waltz", "Ana", short[:60])
    record_take(home, "waltz", "Ana", short[:60])
    learn(home, "waltz", "Ana")
    assert "listed as Ana (2)" in carry(home, studio_library, "--dancer", "Ana")
    studio_library.dancers.rename("Ana (2)", "Ana")
    record_take(home, "waltz", "Ana", short[:60])
    carry(home, studio_library, "--dancer", "Ana")
    assert dancers_of(studio_library) == ["Ana"] * 3
    assert learned(studio_library, "waltz", "Ana") == 1


@pytest.mark.usefixtures("given")
@pytest.mark.parametrize("by", [["--dancer", "Ana"], ["--all"]])
def test_what_the_teacher_deleted_returns_only_if_she_asks(studio_library, home, short, carry, coach, by):
    first, second = (record_take(home, "waltz", "Ana", short[:60]) for _ in range(2))
    learn(home, "waltz", "Ana")
    carry(home, studio_library, *by)
    coach("takes", "delete", first)
    assert "1 take deleted here" in carry(home, studio_library, *by)
    assert list(studio_library.takes.keys()) == [second]
    coach("takes", "delete", "--dancer", "Ana", "--yes")
    carry(home, studio_library, *by)
    assert studio_library.dancer_names() == []
    carry(home, studio_library, *by, restore=True)
    assert dancers_of(studio_library) == ["Ana", "Ana"]
    assert not studio_library.deletions.has(first)


def test_a_librarys_own_backup_brings_back_what_was_deleted_and_cleared_notes_if_asked(
    studio_library, short, save_file, coach
):
    add(studio_library, short)
    take = record_take(studio_library, "waltz", "Ana", short[:60])
    write_words(studio_library, "waltz", 1.0, "Breathe")
    backup = save_file(studio_library, "--all")
    coach("takes", "delete", take)
    write_words(studio_library, "waltz", 1.0, None)
    write_words(studio_library, "waltz", 2.0, "Later")
    assert "Not taken without --restore: the file's notes for waltz" in coach("import", backup)
    assert list(studio_library.takes.keys()) == [take]
    assert words_of(studio_library, "waltz") == {2.0: "Later"}
    coach("import", backup, "--restore")
    assert words_of(studio_library, "waltz") == {1.0: "Breathe", 2.0: "Later"}


def test_a_lesson_that_was_begun_again_stays_so_unless_it_is_restored(
    studio_library, short, save_file, coach, start_server
):
    add(studio_library, short)
    learn(studio_library, "waltz", "Ana")
    backup = save_file(studio_library, "--all")
    start_server().lesson("waltz", "Ana", "again")
    coach("import", backup)
    assert learned(studio_library, "waltz", "Ana") == 0
    coach("import", backup, "--restore")
    assert learned(studio_library, "waltz", "Ana") == 1


def test_a_name_is_found_however_its_letters_are_composed(studio_library, short, coach, save_file):
    typed, dance = (unicodedata.normalize("NFD", name) for name in ("Zoë", "Valsé"))
    add(studio_library, short, "Valsé")
    record_take(studio_library, dance, "Zoë", short[:60])
    assert coach("takes", "--dancer", typed, "--json")[0]["dancer"] == "Zoë"
    save_file(studio_library, "--dancer", typed, "--dance", dance)
    assert "Deleted 1 take" in coach("takes", "delete", "--dancer", typed, "--yes")


@pytest.mark.usefixtures("given")
@pytest.mark.parametrize("whole_first", [False, True])
def test_a_take_that_was_sent_while_live_is_completed(
    studio_library, home, short, save_file, coach, start_server, whole_first
):
    server = start_server(data=home.folder)
    with server.socket("capture", "Ana", full=True) as sender:
        send(sender, type="start", reference="waltz")
        send_frames(sender, short[:100])
        until(lambda: [take.frames for take in take_summaries(home)] == [100])
        files = [save_file(home, "--dancer", "Ana")]
        send_frames(sender, short[100:])
        send(sender, type="stop")
        given = receive(sender, "report")
    until(lambda: take_summaries(home)[0].report)
    files.append(save_file(home, "--dancer", "Ana"))
    for file in reversed(files) if whole_first else files:
        coach("import", file)
    (take,) = take_summaries(studio_library)
    assert take.frames == len(short)
    assert take.report.score == given["score"]


@pytest.mark.usefixtures("given")
def test_homework_that_comes_before_its_dance_is_in_the_class_once_that_has(
    studio_library, home, short, student, carry, start_server, tmp_path
):
    assistant = Library(tmp_path / "assistant")
    add(assistant, student[:90])  # so that the dance will have another slug there
    record_take(home, "waltz", "Ana", short)
    learn(home, "waltz", "Ana")
    assert "1 take will be in a class" in carry(home, assistant, "--dancer", "Ana")
    carry(studio_library, assistant, "waltz")
    server = start_server(data=assistant.folder)
    assert [pupil["latest"] for pupil in server.json(f"{PATH}/class")["pupils"]] == [None]
    (ana,) = server.json("/api/references/waltz-2/class")["pupils"]
    assert all(one["learned"] and one["score"] > 90 for one in ana["phrases"])


def test_a_newcomer_whose_take_and_lesson_begin_at_once_gets_one_id(studio_library):
    with ThreadPoolExecutor(8) as threads:
        assert len(set(threads.map(studio_library.dancers.meet, ["Ana"] * 8))) == 1


def test_someone_whom_two_servers_gave_an_id_goes_on_with_one_lesson_and_is_renamed_whole(
    studio_library, short, start_server
):
    add(studio_library, short)
    server = start_server()
    stages = []
    for dancer_id, moves in (("f" * 32, ["begin"]), ("0" * 32, ["skip"] * 3)):
        write_record(studio_library.dancers.path(dancer_id), Dancer(id=dancer_id, name="Ana"))
        stages += [server.lesson("waltz", "Ana", move)["step"]["stage"] for move in moves]
    assert stages == ["watch", "walk", "mark", "drill"]
    studio_library.dancers.rename("Ana", "Anna")
    assert studio_library.dancer_names() == ["Anna"]
