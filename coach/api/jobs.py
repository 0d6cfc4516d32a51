"""Work on videos."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from coach.api.reading import Click
from coach.messages import (
    Level,
)
from coach.words import Saying

JobKind = Literal["dance", "take", "mend", "mend_take", "export", "showing", "practice", "group", "group_export"]


class NewJob(Struct, omit_defaults=True, frozen=True):
    """Work on a video: to add it as a `dance`, or to one as another `showing`; to judge it as a `take`; to `mend` a
    dance's tracking, or that of a take (`mend_take`); to `export` a take; to make a dance's `practice` video; or to
    judge everyone in it as a `group`, and export that.
    """

    kind: JobKind
    #: For a dance, a showing, a take or a group: the video, by its upload and its name there.
    upload: str = ""
    video: str = ""
    #: For a dance or a group, its name; for a take, the dancer's.
    name: str = ""
    #: The take or the group's film to export or mend; otherwise the dance that it is about, if any. A job has its
    #: minted id.
    target: str = ""
    level: Level = "normal"
    #: The person to track. Times count from the start of the video.
    clicks: tuple[Click, ...] = ()
    #: Of an export's captions.
    language: Annotated[str, Meta(pattern="^[a-z]{2,3}$")] = "en"
    #: An export has no score and no captions.
    clean: bool = False
    #: A practice video shows the teacher as a mirror would.
    mirrored: bool = True

    @property
    def is_about_a_take(self) -> bool:
        """Whether `target` is a take."""
        return self.kind in ("export", "mend_take")

    @property
    def is_about_a_dance(self) -> bool:
        """Whether `target` is a dance."""
        return self.kind in ("take", "mend", "showing", "practice") or (self.kind == "group" and bool(self.target))

    @property
    def brings_a_video(self) -> bool:
        """Whether it has an `upload`."""
        return self.kind in ("dance", "take", "showing", "group")

    @property
    def makes_a_video(self) -> bool:
        """Whether the job leaves a file to save."""
        return self.kind in ("export", "practice", "group_export")


class Job(Struct, kw_only=True):
    """Such work, and how far it has got. It is kept on disk until it has been dismissed."""

    version: int = 2
    id: str
    asked: NewJob
    #: The id of the pupil whose link asked for it, if one did.
    pupil: str | None = None
    #: For a video that it makes: changes whenever what that is made from does.
    edition: str = ""
    stage: Literal["waiting", "converting", "choosing", "tracking", "refining", "exporting", "done", "failed"]
    #: Of the present stage, from 0 to 1.
    share: float = 0.0
    #: The file in the job's folder that a browser can play, once there is one.
    playable: str | None = None
    duration: float = 0.0
    #: While `choosing`: a click on each of the people at one moment.
    people: list[Click] = []
    #: The minted id of the dance, the take or the group's film that has been made.
    result: str | None = None
    notes: list[str] = []
    #: Why it has failed, and what that is the English for.
    problem: str | None = None
    problem_saying: Saying | None = None
