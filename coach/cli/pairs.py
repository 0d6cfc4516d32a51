"""A reference and a take, read together: what one file leaves open, the other may settle."""

import dataclasses
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

from coach.api.reading import ReadOptions
from coach.cli.options import TEACHERS_OPTIONS, open_library
from coach.cli.output import warn
from coach.cli.sources import danced_against, is_take, learn, read_source
from coach.errors import CoachError
from coach.formats import all_warnings
from coach.formats.body.interpret import ASSUMED_FPS
from coach.formats.capture import Recording
from coach.library.film_timing import Music, music_of
from coach.library.manifests import Manifest
from coach.media.files import is_video
from coach.motion.motion import Motion
from coach.music.beats import as_beat, sound_in
from coach.practice.pacing import usual_rate
from coach.reference.reference import Reference
from coach.tutorial import beats_of_dance, find_stretches


class Teacher(NamedTuple):
    """A reference with its music, and the `recording` that it was learned from if that is no dance in the library."""

    reference: Reference
    music: Music | None = None
    recording: Recording | None = None

    @property
    def rate_assumed(self) -> bool:
        """As in `Recording`."""
        return self.recording is not None and self.recording.rate_assumed


class Pairs:
    """Opens takes beside the reference of one `name`, which is learned only once for all of them.

    `--fps` and `--person` are the reference's if it needs them and the take does not.
    """

    def __init__(self, name: str, options: ReadOptions, teachers: ReadOptions) -> None:
        self._name = name
        self._options = options
        self._teachers = replace(teachers, model=teachers.model or options.model)
        self._teacher = cache(self._open_teacher)
        self._warn = cache(warn)

    def open(self, name: str, *, clocked: bool) -> tuple[Recording, Teacher]:
        """A take that is to be `clocked` by the music is refused if its timing would rest on a guess."""
        options = self._options
        take = read_source(name, options)
        manifest = danced_against(name)
        person = self._teachers.person or (None if take.people else options.person)
        teacher = self._teacher(manifest, person, self._teachers.fps)
        if teacher.rate_assumed and options.fps:
            teacher = self._teacher(manifest, person, options.fps)
            as_stated = read_source(name, replace(options, fps=None))
            take = take if as_stated.rate_assumed else as_stated
        elif teacher.rate_assumed and not take.rate_assumed:
            fps = usual_rate(
                lambda at: (self._teacher(manifest, person, at).reference, take.motion), of_the_reference=True
            )
            self._say_rate(self._name, fps, name, "--teacher-fps", clocked=clocked)
            teacher = self._teacher(manifest, person, fps) if fps else teacher
        elif take.rate_assumed and not teacher.rate_assumed:
            fps = usual_rate(lambda at: (teacher.reference, _at_rate(take.motion, at)), of_the_reference=False)
            self._say_rate(name, fps, self._name, "--fps", clocked=clocked)
            take = read_source(name, replace(options, fps=fps)) if fps else take
        for warning in all_warnings(take, name):
            self._warn(warning)
        for warning in all_warnings(teacher.recording, self._name) if teacher.recording else ():
            self._warn(_for_the_teacher(warning))
        return take, teacher

    def _say_rate(self, name: str, fps: float | None, other: str, option: str, *, clocked: bool) -> None:
        if fps:
            self._warn(
                f"{name}: it states no frame rate. At {fps:g} a second it keeps pace with {other}, "
                f"so that was taken; give another with {option}"
            )
        elif clocked:
            raise CoachError(
                f"{name}: it states no frame rate, and at no usual one does it keep pace with {other}; "
                f"give its rate with {option}"
            )

    def _open_teacher(self, danced: Manifest | None, person: str | None, fps: float | None) -> Teacher:
        return open_teacher(self._name, replace(self._teachers, person=person, fps=fps), danced)


def open_teacher(name: str, options: ReadOptions, danced: Manifest | None = None) -> Teacher:
    """The dance in the library or the file of this `name`. `danced` is as for `in_library`."""
    if manifest := in_library(name, danced):
        library = open_library()
        return Teacher(library.dances.open(manifest), music_of(library, manifest))
    try:
        recording = read_source(name, options, teacher=True)
        if not is_video(name):
            return Teacher(learn(recording, name), None, recording)
        sound = sound_in(Path(name))
        stretches = find_stretches(recording.dance, sound)
        reference = learn(recording, name, as_beat(beats_of_dance(stretches, sound)), stretches)
        return Teacher(reference, Music(Path(name), float(recording.motion.times[0])), recording)
    except CoachError as error:
        raise CoachError(error.saying.with_texts(_for_the_teacher)) from None


def in_library(name: str, danced: Manifest | None) -> Manifest | None:
    """The dance of this name. As a take was `danced` against it is preferred to how it is now."""
    if Path(name).is_file() or is_take(name):  # a folder is read only if no dance has its name
        return None
    dances = open_library().dances
    dance_id = dances.id_of(name)
    if danced and (danced.id == dance_id if dance_id else danced.slug == name):
        return danced
    return dances.find(name)


def _at_rate(motion: Motion, fps: float) -> Motion:
    return dataclasses.replace(motion, times=motion.times * ASSUMED_FPS / fps)


def _for_the_teacher(text: str) -> str:
    """With each option that `text` advises as it is written for the reference."""
    return re.sub(r"(?<![\w-])--[a-z-]+", lambda option: TEACHERS_OPTIONS.get(option[0], option[0]), text)
