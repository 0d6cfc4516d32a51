"""What people do in a library, done without a server, for the tests and the benchmarks."""

import time
from datetime import date

import msgspec

from coach.api.dances import ReferenceEdit
from coach.formats.capture import Recording
from coach.formats.writers.jsonl import encode_event
from coach.lesson.memory import Memory, parts_of
from coach.lesson.sitting import begin
from coach.library import editing
from coach.library.adding import as_offered, draft_of
from coach.library.journals import Extent
from coach.library.takes import Take, new_id
from coach.messages import Start
from coach.practice.whole_take import practice_for, run_take


def add(library, motion, name="waltz", music=None):
    return library.add_dance(draft_of(Recording(motion), name, music))


def offered(motion, slug="waltz"):
    """As `--reference` has it."""
    return as_offered(draft_of(Recording(motion), slug), slug)


def edit(library, handle, **fields):
    """Times are on the dance's time line."""
    change = msgspec.convert({"origin": 0} | fields, ReferenceEdit)
    return library.dances.change(library.dances.id_of(handle), lambda dance: editing.apply(dance, change)).manifest


def words_of(library, handle):
    return {one.time: one.text for one in library.dances.find(handle).notes.words}


def write_words(library, handle, at, text):
    """None clears them."""
    words = words_of(library, handle) | {at: text}
    phrases = msgspec.to_builtins(library.dances.find(handle).notes.phrases)
    wanted = [{"time": time, "text": said} for time, said in words.items() if said is not None]
    edit(library, handle, notes={"words": wanted, "phrases": phrases})


def record_take(library, handle, dancer, motion, mode="clock"):
    """Returns its id."""
    manifest = library.dances.find(handle)
    start = Start(manifest.slug, mode, sensor=motion.sensor)
    practice = practice_for(library.dances.open(manifest), start, motion.sensor)
    report = run_take(practice, motion)[1]
    take_id = new_id()
    take = Take(dancer=library.dancers.meet(dancer), dance=manifest, started=time.time(), settings=start)
    library.begin_take(take_id, take)
    library.takes.append(take_id, [encode_event(frame).decode() for frame in motion])
    library.takes.finish(take_id, Extent(len(motion), practice.seconds), report)
    return take_id


def memory_of(library, handle, dancer):
    manifest = library.dances.find(handle)
    marks = library.lessons.open(library.dancers.ids_named(dancer), manifest)[0]
    return Memory(parts_of(library.dances.open(manifest)), marks, date.today().toordinal())


def learn(library, handle, dancer, parts=slice(None)):
    """Mark some of a dance's parts as learned. `pupil.py` really dances them."""
    library.dancers.meet(dancer)
    memory = memory_of(library, handle, dancer)
    for part in memory.parts[parts]:
        memory.learn(part, 90)
    ids = library.dancers.ids_named(dancer)
    library.lessons.keep(ids, library.dances.find(handle), memory.new_marks, begin(memory, "test"), afresh=False)


def learned(library, handle, dancer):
    return memory_of(library, handle, dancer).share(learned=True)
