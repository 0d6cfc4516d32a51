"""The moments to clean: where one dancer loses most by the judge's marks, beyond what the others lose there."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from coach.api.groups import Span, ToClean
from coach.group.judged import Judged
from coach.group.lags import in_windows
from coach.group.standards import during
from coach.group.tips import beside_the_others, lag_words, tip
from coach.messages import Fault
from coach.motion.motion import Floats
from coach.motion.runs import runs_of, with_breaks_closed
from coach.practice.diagnosis.corrections import correction_for
from coach.practice.scoring.habits import remedy_for
from coach.reference.reference import RATE
from coach.words import Saying, say


class Cleaning(NamedTuple):
    """Times are seconds, and a loss is the share of the marks that is not earned."""

    most: int = 3
    #: The shortest loop, and the longest.
    shortest: float = 2.0
    longest: float = 6.0
    #: A shorter loss is no time off, and a shorter break does not end one.
    briefest: float = 0.5
    longest_break: float = 1.0
    #: Someone is off, though no fault was named, while over this long they lose this much of shape or of timing,
    window: float = 1.5
    shape_loss: float = 0.45
    timing_loss: float = 0.25
    #: if this share of their dancing could be judged. Otherwise it is as likely the tracker's doing.
    clear: float = 0.75
    #: The share of the others' loss that is taken off theirs. They are the odd one out if the others lose under half.
    shared: float = 0.5
    #: What a second moment of one dancer's counts for.
    again: float = 0.6
    #: A moment of which more than this share lies in a worse one comes last, and only if it has an odd one out.
    overlap: float = 0.4


CLEANING = Cleaning()


class _Lapse(NamedTuple):
    """A stretch in which one dancer is off."""

    dancer: int
    frames: slice
    fault: Fault | None


def times_off(judged: Judged) -> list[Span]:
    """When someone has a fault, or loses much."""
    off = _losing(judged)
    for first, stop in runs_of(off):
        if stop - first < CLEANING.briefest * RATE:
            off[first:stop] = False
    for span in (*((fault.start, fault.end) for fault in judged.faults), *judged.wrong_side):
        off[_frames(*span)] = True
    runs = runs_of(with_breaks_closed(off, CLEANING.longest_break * RATE))
    return [(round(first / RATE, 2), round(stop / RATE, 2)) for first, stop in runs]


def moments_to_clean(dancers: Mapping[int, Judged], *, by_the_middle: bool) -> list[ToClean]:
    """Among these `dancers`, by their numbers. The worst is first."""
    losses = {number: judged.weights * (1 - judged.marks) for number, judged in dancers.items()}
    frames = max(map(len, losses.values()), default=0)

    def others_loss(lapse: _Lapse) -> float:
        others = [loss[lapse.frames].sum() for number, loss in losses.items() if number != lapse.dancer]
        return float(np.median(others)) if others else 0.0

    def gain(lapse: _Lapse) -> float:
        own = losses[lapse.dancer][lapse.frames].sum() - CLEANING.shared * others_loss(lapse)
        again = sum(moment.dancer == lapse.dancer for moment in moments)
        return float(own * dancers[lapse.dancer].report.judged_share ** 2 * CLEANING.again**again)

    def is_in_a_worse(lapse: _Lapse) -> bool:
        start, end = _loop(lapse.frames, frames)
        return any(min(end, one.end) - max(start, one.start) > CLEANING.overlap * (end - start) for one in moments)

    moments: list[ToClean] = []
    said = set()
    lapses = [lapse for number, judged in dancers.items() for lapse in _lapses(number, judged, losses[number])]
    while lapses and len(moments) < CLEANING.most:
        lapse = max(lapses, key=lambda lapse: (not is_in_a_worse(lapse), gain(lapse)))
        lapses.remove(lapse)
        judged = dancers[lapse.dancer]
        words = _words(judged, lapse, by_the_middle=by_the_middle)
        alone = len(dancers) > 2 and 2 * others_loss(lapse) < losses[lapse.dancer][lapse.frames].sum()
        if (is_in_a_worse(lapse) and not alone) or (lapse.dancer, words.key) in said:
            continue
        if _is_timing(judged, lapse) or (lapse.fault and lapse.fault.kind == "incomplete"):
            said.add((lapse.dancer, words.key))  # a habit needs to be said once
        advice = tip(words, *_loop(lapse.frames, frames))
        moments.append(ToClean(advice.text, advice.saying, advice.start, advice.end, lapse.dancer, bool(alone)))
    return moments


def _frames(start: float, end: float) -> slice:
    return slice(max(round(start * RATE), 0), round(end * RATE) + 1)


def _losing(judged: Judged) -> np.ndarray[tuple[int, ...], np.dtype[np.bool_]]:
    """(frames,) never in a held pose. There a small figure's jitter loses marks, so it takes a fault to be off."""
    weights = in_windows(judged.weights, CLEANING.window)
    shape, timing = (
        in_windows(judged.weights * (1 - marks), CLEANING.window) / np.maximum(weights, 0.5)
        for marks in (judged.shape, judged.timing)
    )
    losing = (shape >= CLEANING.shape_loss) | (timing >= CLEANING.timing_loss)
    losing &= ~during(np.arange(len(losing)) / RATE, judged.holds)
    return losing & (judged.weights > 0) & (judged.report.judged_share >= CLEANING.clear)


def _lapses(dancer: int, judged: Judged, losses: Floats) -> Iterator[_Lapse]:
    """Each time that they are off, or the worst of it if it is long."""
    for start, end in times_off(judged):
        if end - start < CLEANING.window / 2:
            continue
        frames = _frames(start, end)
        most = round(CLEANING.longest * RATE)
        if len(losses[frames]) > most:
            length = most // 2
            first = frames.start + int(np.convolve(losses[frames], np.ones(length), "valid").argmax())
            frames = slice(first, first + length)
        yield _Lapse(dancer, frames, _fault_in(judged, frames))


def _fault_in(judged: Judged, frames: slice) -> Fault | None:
    """The one that has most of these `frames`."""

    def overlap(fault: Fault) -> float:
        return float(min(fault.end, frames.stop / RATE) - max(fault.start, frames.start / RATE))

    return max((fault for fault in judged.faults if overlap(fault) > 0), key=overlap, default=None)


def _loop(frames: slice, count: int) -> Span:
    length = min(max(frames.stop - frames.start, CLEANING.shortest * RATE), count - 1)
    first = min(max((frames.start + frames.stop - length) / 2, 0), count - 1 - length)
    return first / RATE, (first + length) / RATE


def _is_timing(judged: Judged, lapse: _Lapse) -> bool:
    if lapse.fault:
        return lapse.fault.kind == "timing"
    return bool(np.sqrt(judged.timing[lapse.frames]).mean() < judged.shape[lapse.frames].mean())


def _words(judged: Judged, lapse: _Lapse, *, by_the_middle: bool) -> Saying:
    if during(np.arange(len(judged.late))[lapse.frames] / RATE, judged.wrong_side).mean() > 0.5:
        return say("group.other_side")
    late = float(np.median(judged.late[lapse.frames]))
    if _is_timing(judged, lapse):
        if lapse.fault and lapse.fault.offset_ms and abs(late) < abs(lapse.fault.offset_ms) / 2000:
            late = lapse.fault.offset_ms / 1000
        if by_the_middle:
            return lag_words(late)
        return say("remedy.late" if late > 0 else "remedy.early", ms=10 * round(abs(late) * 100))
    if lapse.fault:
        words = remedy_for(lapse.fault, [lapse.fault])
    else:
        ticks = judged.danced.during(lapse.frames.start / RATE, lapse.frames.stop / RATE)
        correction = correction_for(judged.danced, ticks, None, steps_known=False) if len(ticks) else None
        words = correction.saying if correction else say("remedy.learn")
    return beside_the_others(words) if by_the_middle else words
