"""What went well. Nothing is praised that the report also faults."""

from coach.messages import Report
from coach.practice.scoring.advice import MOST_ADVICE
from coach.practice.scoring.habits import LACKS, falls_short
from coach.words import Saying, phrase_called, say

#: The mark for shape, timing or reach that is praised, and the score that the whole take needs before any is.
PRAISED_MARK, LEAST_PRAISED = 85.0, 50.0
#: Seconds of lag within which the dancer kept with the music. The review words it the same.
ON_THE_BEAT = 0.08


def praise(report: Report) -> list[Saying]:
    """What went well: the best phrase, and each respect in which the whole was good and nothing is to be mended."""
    said: list[Saying] = []
    if not report.judged:
        return said
    best = max((scores for scores in report.phrases if scores.good), key=lambda scores: scores.score, default=None)
    if len(report.phrases) > 1 and report.good and not any(advice.about for advice in report.practise):
        said.append(say("praise.every_phrase"))
    elif best:
        said.append(say("praise.best", phrase=phrase_called(best.name), score=round(best.score)))
    wrong = {fault.kind for fault in (*report.faults, *report.flaws)} | {advice.about for advice in report.practise}
    wrong |= {name for name in LACKS if falls_short(report, name)}
    if abs(report.quality.lag or 0) > ON_THE_BEAT:
        wrong.add("lag")
    respects = (
        (report.timing, {"timing", "lag"}, say("praise.timing")),
        (report.reach, {"incomplete", "energy", "depth", "travel"}, say("praise.reach")),
        (report.shape, {"wrong_move"}, say("praise.shape")),
    )
    if report.score >= LEAST_PRAISED:
        said += [saying for mark, against, saying in respects if (mark or 0) >= PRAISED_MARK and not against & wrong]
    return said[:MOST_ADVICE]
