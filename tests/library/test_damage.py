"""Damaged files, absurd numbers, full disks and crashes. Each is only its own problem."""

import json
import os
import resource
import subprocess
import sys
import zipfile

import filelock
import pytest
from msgspec.structs import replace

from coach.errors import StorageError
from coach.library.details import take_summaries
from coach.library.library import Library
from coach.library.records import write_record
from coach.library.takes import Takes, id_at
from coach_replay.demo.music import write_music
from tests.conftest import stored
from tests.libraries import add, edit, learn, learned, record_take, words_of, write_words
from tests.library.test_homework import files_in, replacing, rewritten
from tests.rig import COACH, receive, send, send_frames, until

PAGES = (
    "references",
    "takes",
    "takes/dancers",
    "progress",
    "references/waltz/class",
    "references/waltz/lesson?dancer=Ana",
)


@pytest.fixture
def filled(studio_library, teacher, tmp_path):
    """Two dances, each with a take and a lesson."""
    add(studio_library, teacher[:150], "waltz", write_music(tmp_path / "song.wav"))
    add(studio_library, teacher[300:450], "tango")
    for dance, dancer, first in (("waltz", "Ana", 0), ("tango", "Bo", 300)):
        write_words(studio_library, dance, 1.0, "Breathe")
        record_take(studio_library, dance, dancer, teacher[first : first + 150])
        learn(studio_library, dance, dancer)
    return studio_library


def flip_a_bit(path, at=None):
    data = bytearray(path.read_bytes())
    data[len(data) // 2 if at is None else at] ^= 4
    path.write_bytes(data)


def test_a_backup_says_what_it_left_out_and_brings_back_all_that_is_sound(filled, home, coach, save_file, tmp_path):
    good = save_file(filled, "--all")
    flip_a_bit(motion := filled.dances.file_path(filled.dances.find("tango").tracking.motion))
    spoilt = record_take(filled, "waltz", "Cy", filled.takes.frames(filled.takes.of()[0]).motion[:30])
    filled.takes.journal(spoilt).write_text("garbage\n" * 9)
    said = coach("export", "--all", "-o", tmp_path / "backup.coach")
    assert f"left out motions/{motion.name}, of the dance tango" in said
    assert f"left out the take {spoilt}" in said

    coach("import", tmp_path / "backup.coach", "--data", home.folder)
    assert sorted(take.dancer for take in take_summaries(home)) == ["Ana", "Bo"]
    assert learned(home, "waltz", "Ana") == 1
    assert words_of(home, "tango") == {1.0: "Breathe"}
    assert "tango: the teacher's motion is damaged or missing" in coach("references", "--data", home.folder)
    for library in (home, filled):
        coach("import", good, "--data", library.folder)
        assert library.dances.has_sound_file(motion.stem)


def test_a_backup_that_was_damaged_afterwards_still_gives_the_rest(filled, home, coach, save_file):
    backup = save_file(filled, "--all")
    with zipfile.ZipFile(backup) as archive:
        song = next(entry for entry in archive.infolist() if entry.filename.startswith("media/"))
    flip_a_bit(backup, song.header_offset + 5000)
    assert f"left out {song.filename}" in coach("import", backup, "--data", home.folder)
    assert len(take_summaries(home)) == len(home.dances.listing().manifests) == 2


def setting(*path, to):
    """A change to a JSON member."""

    def change(data):
        record = place = json.loads(data)
        for step in path[:-1]:
            place = place[step]
        place[path[-1]] = to
        return json.dumps(record).encode()

    return change


def absurd_trim(data):
    record = json.loads(data)
    record["layers"][record["id"]]["trim"]["value"] = [0, 1e300]
    return json.dumps(record).encode()


BAD_RECORDS = {
    "a trim of 1e300": ("dances/", ".json", absurd_trim),
    "a slug with a slash": ("dances/", ".json", setting("slug", to="a/b")),
    "a start in 1e18": ("takes/", ".json", setting("started", to=1e18)),
    "a take's trim of 1e300": ("takes/", ".json", setting("dance", "trim", to=[0, 1e300])),
    "a score of 1e308": ("takes/", ".json", setting("report", "phrases", 0, "score", to=1e308)),
    "a mark at 1e300": ("lessons/", ".json", setting("marks", 0, "end", to=1e300)),
    "a journal of garbage": ("takes/", ".jsonl", lambda data: data.partition(b"\n")[0] + b"\ngarbage" * 99),
}


@pytest.mark.parametrize("bad", BAD_RECORDS)
def test_a_bad_record_in_a_file_is_left_out_and_the_rest_arrives(filled, home, coach, save_file, bad):
    rewritten(backup := save_file(filled, "--all"), replacing(*BAD_RECORDS[bad]))
    received = coach("import", backup, "--data", home.folder, "--json")
    assert len(received["left_out"]) == 1
    assert len(received["added"]) + received["takes"] + received["lessons"] == 5
    assert "left out" not in coach("export", "--all", "-o", backup, "--force", "--data", home.folder)


def test_bad_records_in_the_folder_break_no_page_and_no_backup(filled, teacher, start_server, coach, tmp_path):
    for bad in BAD_RECORDS.values():
        dance = add(filled, teacher[:90], "spoilt").id
        take = record_take(filled, "waltz", "Cy", teacher[:120])
        learn(filled, dance, "Cy")
        folder, suffix, change = bad
        (path,) = (filled.folder / folder).glob(f"*{take if folder == 'takes/' else dance}{suffix}")
        path.write_bytes(change(path.read_bytes()))
    filled.dancers.path(filled.dancers.meet("Bo")).write_text("{")
    server = start_server()
    for page in PAGES:
        assert server.request(f"/api/{page}")[0] == 200
    assert len([take for take in server.json("/api/takes") if take["problem"]]) == 3
    assert "Ana" in coach("takes")
    said = coach("export", "--all", "-o", tmp_path / "all.coach")
    assert said.count("left out") == len(BAD_RECORDS) + 1  # and Bo's name


def test_a_backup_says_that_a_damaged_name_is_lost_and_keeps_that_dancers_work(filled, home, coach, tmp_path):
    dancer = filled.dancers.meet("Bo")
    filled.dancers.path(dancer).write_text("{")
    stand_in = f"Dancer {dancer[:6]}"
    assert f"left out the name of {stand_in}" in coach("export", "--all", "-o", tmp_path / "all.coach")
    coach("import", tmp_path / "all.coach", "--data", home.folder)
    assert sorted(take.dancer for take in take_summaries(home)) == ["Ana", stand_in]
    assert "left out" not in coach("export", "--all", "-o", tmp_path / "again.coach", "--data", home.folder)


def test_homework_says_what_is_too_damaged_to_send(filled, teacher, coach, tmp_path):
    spoilt = record_take(filled, "waltz", "Ana", teacher[:30])
    filled.takes.path(spoilt).write_text("{")
    for whose in filled.lessons.all():
        filled.lessons.path(whose).write_text("{")
    said = coach("export", "--dancer", "Ana", "-o", tmp_path / "ana.coach")
    assert f"left out the take {spoilt}" in said
    assert "left out what Ana has learned" in said
    assert said.count("left out") == 2


def test_a_socket_is_held_to_the_same_bounds(filled, teacher, start_server):
    server = start_server()
    with server.socket("capture", "Cy", full=True) as sender:
        send(sender, type="start", reference="waltz", mode="clock")
        send(sender, type="clock", t=0, position=0, rate=1e-160)
        assert '"rate" must be 0, or at least' in receive(sender, "error")["message"]
        for t in (-1e300, 1e300):
            send(sender, type="clock", t=t, position=1e6, rate=0.01)
            send_frames(sender, teacher[:60])
            send(sender, t=t, joints={"pelvis": [1e300, 1e-300, 0]})
        send(sender, type="stop")
        receive(sender, "report")
    assert [take["problem"] for take in server.json("/api/takes")] == [None] * 3
    for page in PAGES:
        assert server.request(f"/api/{page}")[0] == 200
    with pytest.raises(ValueError, match="<= 1000000"):
        edit(filled, "waltz", trim=(0, 1e300))


def on_a_full_disk(*arguments):
    """No file can grow at all."""

    def fill():
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))

    return subprocess.run([*COACH, *map(str, arguments)], capture_output=True, text=True, preexec_fn=fill, check=False)


def test_everything_can_be_deleted_from_a_full_disk(filled):
    take = filled.takes.of(filled.dancers.ids_named("Bo"))[0]
    for command in (["takes", "delete", take], ["takes", "delete", "--dancer", "Ana", "--yes"]):
        assert on_a_full_disk(*command).stderr == ""
    for dance in ("waltz", "tango"):
        assert on_a_full_disk("references", "remove", dance).stderr == ""
    assert stored(filled.folder) == []
    assert filled.deletions.has(take)


def test_an_import_onto_a_full_disk_changes_nothing(filled, home, save_file):
    before = files_in(home.folder)
    assert "could not" in on_a_full_disk("import", save_file(filled, "--all"), "--data", home.folder).stderr
    assert files_in(home.folder) == before


def test_a_dancer_whose_takes_cannot_be_deleted_keeps_their_lessons(filled, monkeypatch):
    def refuse(*_):
        raise StorageError("read-only")

    monkeypatch.setattr(Takes, "delete", refuse)
    with pytest.raises(StorageError):
        filled.delete_dancer("Ana")
    assert learned(filled, "waltz", "Ana") == 1


#: Runs a command, which dies just before the rename with this number.
DYING = """
import os, sys, coach.cli
left = int(sys.argv.pop(1))
def count(event, _):
    global left
    if event == "os.rename" and (left := left - 1) < 0:
        os._exit(9)
sys.addaudithook(count)
coach.cli.main()
"""


def killed(at, *arguments, **options):
    return subprocess.run(
        [sys.executable, "-c", DYING, str(at), *map(str, arguments)], check=False, **options
    ).returncode


def test_an_import_that_is_killed_arrives_whole_or_not_at_all(filled, save_file, tmp_path):
    backup = save_file(filled, "--all")
    outcomes = set()
    for at in range(3, 99, 5):
        folder = Library.open(tmp_path / str(at), create=True).folder
        if killed(at, "import", backup, "--data", folder) == 0:
            break
        library = Library.open(folder)
        outcomes.add(
            (len(library.dances.listing().manifests), len(take_summaries(library)), len(library.lessons.all()))
        )
        assert list(folder.glob(".*")) == []
    assert outcomes == {(0, 0, 0), (2, 2, 2)}


def test_a_killed_export_leaves_nothing_in_the_temporary_folder_and_the_next_tidies_up(filled, coach, tmp_path):
    (temporary := tmp_path / "temporary").mkdir()
    (out := tmp_path / "out").mkdir()
    for what in (["--all"], ["waltz"], ["--dancer", "Ana"]):
        assert killed(0, "export", *what, "-o", out / "a.coach", env=os.environ | {"TMPDIR": str(temporary)}) == 9
    assert list(temporary.iterdir()) == []
    coach("export", "--all", "-o", out / "a.coach")
    assert [path.name for path in out.iterdir()] == ["a.coach"]
    assert list(filled.folder.glob(".*")) == []


def test_live_takes_are_kept_while_another_writer_holds_the_lock(filled, teacher, start_server):
    server = start_server()
    with filelock.FileLock(filled.folder / "lock"):
        with server.socket("capture", "Empty", full=True) as sender:
            send(sender, type="start", reference="waltz")
            receive(sender, "take")
        take = server.dance("Newcomer", teacher[:90], reference="waltz")[0]["id"]
        until(lambda: filled.takes.exists(take) and filled.takes.read(take).report, timeout=20)
        assert server.json("/api/takes")[-1]["dancer"] == "Newcomer"


@pytest.mark.parametrize("command", [["export", "--all", "-o"], ["convert", "TAKE"]])
def test_no_file_is_replaced_unless_the_user_says_so(filled, coach, tmp_path, command):
    command = [filled.takes.of()[0] if word == "TAKE" else word for word in command]
    (target := tmp_path / "kept.jsonl").write_text("precious")
    assert "--force" in coach(*command, target, status=1)
    for answer in (b"n\n", b"y\n"):
        assert target.read_text() == "precious"
        keyboard, terminal = os.openpty()
        os.write(keyboard, answer)
        asked = subprocess.run([*COACH, *command, target], stdin=terminal, capture_output=True, check=False)
        os.close(keyboard)
        os.close(terminal)
        assert b"Replace it?" in asked.stderr
    assert target.stat().st_size > 1000


def test_a_mistyped_data_folder_replaces_no_backup(filled, coach, save_file, home, tmp_path):
    backup = save_file(filled, "--all")
    whole = backup.read_bytes()
    command = ["export", "--all", "-o", backup, "--force", "--data"]
    assert "there is no library in" in coach(*command, tmp_path / "mistyped", status=1)
    assert "nothing to save" in coach(*command, home.folder, status=1)
    assert backup.read_bytes() == whole
    assert not (tmp_path / "mistyped").exists()


def test_a_screenful_reads_only_its_own_takes(filled, teacher, monkeypatch):
    take = filled.takes.read(record_take(filled, "waltz", "Cy", teacher[:5]))
    for started in range(2 * 10**9, 2 * 10**9 + 20):
        write_record(filled.takes.path(id_at(started, "abcdef")), replace(take, started=started))
    filled.takes.keys()
    read = []
    real = Takes.read
    monkeypatch.setattr(Takes, "read", lambda takes, take_id: read.append(take_id) or real(takes, take_id))
    listed = take_summaries(filled, latest=3) + take_summaries(filled, "Ana", latest=3)
    assert sorted(read) == sorted(take.id for take in listed)
    assert len(read) == 4
