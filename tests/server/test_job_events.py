from hypothesis import given
from hypothesis import strategies as st

from coach.api.jobs import Job, NewJob
from coach.api.reading import Click
from coach.server.jobs import job_events as events

EVENTS = [
    events.Progressed("tracking", 0.5),
    events.Opened("video.mp4", 3),
    events.FoundSeveral([Click(0.2, 0.5, 1), Click(0.8, 0.5, 1)]),
    events.Added("tango", ["a note"]),
    events.Finished("tango"),
    events.Failed("no dancer"),
    events.Resumed((Click(0.8, 0.5, 1),)),
]


@given(st.lists(st.sampled_from(EVENTS), max_size=20))
def test_a_job_ends_once_rests_until_it_is_resumed_and_never_loses_its_dance(happenings):
    job = Job(id="1", asked=NewJob("dance"), stage="waiting")
    for event in happenings:
        before, job = job, events.after(job, event)
        if before.stage == "done" or (before.stage in events.AT_REST and not isinstance(event, events.Resumed)):
            assert job == before
        assert (job.problem is not None) == (job.stage == "failed")
        assert (before.result or job.result, before.notes or job.notes) == (job.result, job.notes)
        assert not (job.result and job.stage == "tracking")
