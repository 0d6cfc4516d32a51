"""The judge's advice, for someone who is held against the group and not against a teacher and her music."""

import numpy as np

from coach.api.groups import Tip
from coach.group.judged import Judged
from coach.group.standards import during
from coach.practice.scoring.advice import MOST_ADVICE
from coach.practice.scoring.habits import STEADY_LAG
from coach.reference.reference import RATE
from coach.words import Saying, say

#: The sayings that name the teacher, and those that stand in for them.
_OF_THE_OTHERS = {"cue.watch": "group.watch", "cue.limb": "group.limb"}


def tip(saying: Saying, start: float, end: float) -> Tip:
    """With a full stop."""
    saying = saying if saying.text.endswith(".") else say("advice.plain", advice=saying)
    return Tip(saying.text, saying, round(max(start, 0), 2), round(end, 2))


def lag_words(seconds: float) -> Saying:
    """For someone who is that far behind the others."""
    return say("group.late" if seconds > 0 else "group.early", ms=10 * round(abs(seconds) * 100))


def beside_the_others(saying: Saying) -> Saying:
    """Without the teacher, and without the phrase, since the middle's phrases have no names that anyone knows."""
    if isinstance(remedy := saying.args.get("remedy"), Saying):
        return beside_the_others(remedy)
    args = {name: beside_the_others(arg) if isinstance(arg, Saying) else arg for name, arg in saying.args.items()}
    return Saying(_OF_THE_OTHERS.get(saying.key, saying.key), args)


def tips_by_the_dance(judged: Judged) -> list[Tip]:
    """Their take's advice. How well they were seen is said by their place in the list."""
    return [
        tip(advice.saying, advice.moment.start, advice.moment.end)
        for advice in judged.report.practise
        if advice.saying and advice.moment
    ]


def tips_by_the_middle(judged: Judged, lag: float) -> list[Tip]:
    """For someone with this steady `lag`."""
    whole = 0.0, len(judged.late) / RATE
    tips = [tip(lag_words(lag), *whole)] if abs(lag) >= STEADY_LAG * judged.slowness else []
    if judged.wrong_side:
        tips.append(tip(say("group.other_side"), *max(judged.wrong_side, key=lambda span: span[1] - span[0])))
    for advice in judged.report.practise:
        said_already = advice.about == "lag" or (advice.about == "timing" and abs(lag) >= STEADY_LAG)
        moment = advice.moment
        if advice.saying and moment and not said_already and not during(np.array([moment.t]), judged.wrong_side)[0]:
            tips.append(tip(beside_the_others(advice.saying), moment.start, moment.end))
    return tips[:MOST_ADVICE]
