"""Any run of work in two libraries, with their files arriving late, twice or out of order, loses nothing."""

import os
import random

import pytest

from coach.api.homework import Selection
from coach.library.details import take_summaries
from coach.library.homework.receiving import receive
from coach.library.homework.sending import export
from coach.library.library import Library
from tests.libraries import add, edit, learn, record_take, words_of, write_words

STEPS = 45
TRIMS = [None, (0.0, 2.5), (0.5, 3.0)]


class Person:
    """Someone with a library, and what they know that they have done in it."""

    def __init__(self, folder, motion, dice):
        self.library = Library.open(folder, create=True)
        self.motion = motion
        self.dice = dice
        #: Everyone begins under the same name, and calls every dance the same.
        self.name = "Me"
        self.never_deleted = add(self.library, motion).id
        self.made = {self.never_deleted}
        #: By dance: the fields as they last set them, and the words that they last wrote on each count.
        self.fields = {}
        self.words = {}
        self.takes = {}
        self.learned = set()
        self.deleted = set()
        #: Files that they have saved, each with the takes in it.
        self.sent = []

    def unique(self):
        return f"<{self.dice.getrandbits(24):06x}>"

    def act(self):
        dances = [one.id for one in self.library.dances.listing().manifests]
        if self.dice.random() < 0.08:
            self.made.add(add(self.library, self.motion).id)
            return
        works = [self.rename_dance, self.trim, self.write, self.write, self.dance, self.dance, self.learn]
        others = [self.share, self.share, self.hand_in, self.back_up, self.rename, self.delete_take, self.delete_dance]
        self.dice.choice(works + others)(self.dice.choice(dances))

    def rename_dance(self, dance):
        self.fields.setdefault(dance, {})["name"] = edit(self.library, dance, name=self.unique()).name

    def trim(self, dance):
        before = self.library.dances.find(dance).trim
        after = edit(self.library, dance, trim=self.dice.choice(TRIMS)).trim
        if dance in self.made and after != before:  # a pupil's trim that equals the teacher's follows the teacher's
            self.fields.setdefault(dance, {})["trim"] = after

    def write(self, dance):
        at = self.dice.choice([1.0, 2.0])
        self.words.setdefault(dance, {})[at] = text = self.unique()
        write_words(self.library, dance, at, text)

    def dance(self, dance):
        self.takes[record_take(self.library, dance, self.name, self.motion[:20])] = dance

    def learn(self, dance):
        learn(self.library, dance, self.name)
        self.learned |= self.marks(dance)

    def marks(self, dance):
        learning = self.library.lessons.of(self.library.dancers.ids_named(self.name), dance)
        return {(dance, mark.start, mark.end) for mark in learning.marks if mark.learned}

    def rename(self, _):
        if self.library.dancers.ids_named(self.name):
            self.library.dancers.rename(self.name, name := self.unique())
            self.name = name

    def delete_take(self, _):
        if takes := [take.id for take in take_summaries(self.library)]:
            self.library.delete_takes([doomed := self.dice.choice(takes)])
            self.takes.pop(doomed, None)
            self.deleted.add(doomed)

    def delete_dance(self, dance):
        if self.dice.random() < 0.3 and dance != self.never_deleted:
            self.library.remove_dance(dance)
            self.made.discard(dance)
            self.fields.pop(dance, None)
            self.words.pop(dance, None)
            self.learned = {mark for mark in self.learned if mark[0] != dance}

    def save(self, selection, takes=()):
        path = self.library.folder.with_name(f"{self.library.folder.name}-{len(self.sent)}.coach")
        assert export(self.library, selection, path).left_out == []
        self.sent.append((path, set(takes)))

    def share(self, dance):
        self.save(Selection(dances=(dance,)))

    def hand_in(self, _=None):
        if self.takes:
            self.save(Selection(dancer=self.name), self.takes)

    def back_up(self, _):
        self.save(Selection(everything=True), self.library.takes.keys())

    def receive(self, path, takes):
        assert receive(self.library, path).left_out == []
        assert takes - self.deleted <= self.library.takes.keys().keys()

    def check_own_work(self):
        library = self.library
        for dance, fields in self.fields.items():
            assert {field: getattr(library.dances.find(dance), field) for field in fields} == fields
        for dance, words in self.words.items():
            assert all(text in words_of(library, dance)[at] for at, text in words.items())
        assert {take.id: take.dance for take in take_summaries(library, self.name)} == self.takes
        assert self.learned <= {mark for dance, *_ in self.learned for mark in self.marks(dance)}
        assert not self.deleted & library.takes.keys().keys()
        for take in library.takes.readable(library.takes.keys()).values():
            assert library.dances.file_path(take.dance.tracking.motion).exists()
        assert library.dances.listing().problems == {}


@pytest.mark.parametrize("seed", range(int(os.environ.get("ROUND_TRIPS", 12))))
def test_nobody_loses_work_and_the_authors_words_arrive(seed, teacher, tmp_path):
    dice = random.Random(seed)
    first, second = (Person(tmp_path / name, teacher[:91], dice) for name in ("first", "second"))
    pairs = [(first, second), (second, first)]
    for _ in range(STEPS):
        one, other = dice.choice(pairs)
        if other.sent and dice.random() < 0.35:
            one.receive(*dice.choice(other.sent))
        else:
            one.act()
        one.check_own_work()

    for one, other in pairs:
        for dance in sorted(one.made):
            one.share(dance)
        one.hand_in()
        for file in dice.sample(one.sent, len(one.sent)):
            other.receive(*file)
        other.check_own_work()
        for dance in one.made:
            for at, text in one.words.get(dance, {}).items():
                assert text in words_of(other.library, dance)[at] or at in other.words[dance]  # or they wrote over it
            if "name" not in other.fields.get(dance, {}):
                assert other.library.dances.find(dance).name == one.library.dances.find(dance).name
        rows = {take.dancer for take in take_summaries(other.library) if take.id in one.takes}
        assert len(rows) <= 1
        assert other.name not in rows
