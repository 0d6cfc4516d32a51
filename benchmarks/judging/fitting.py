"""`./run fit`: finds the decision's weights, by maximum likelihood, and writes them beside `decision.py`."""

import json
from collections.abc import Iterable
from pathlib import Path

import click
import numpy as np
from scipy.optimize import minimize

from benchmarks.judging import dancers, examples
from benchmarks.judging.dancers import Exercise, Pair
from benchmarks.judging.examples import GOOD, Examples
from coach.motion.motion import Floats
from coach.motion.rows import PARTS
from coach.practice.diagnosis.decision import (
    CANDIDATES,
    PART_OF,
    SUSPICION_OF,
    SUSPICIONS,
    TIMING,
    WEIGHTS_FILE,
    Weights,
)
from coach.practice.diagnosis.evidence import LEAST_SEEN, BodyEvidence, PartEvidence
from coach.runtime.kernel import fields_of

Named = dict[str, dict[str, float]]

#: The evidence that each suspicion is weighed by, besides a constant. Each has the only sign that makes sense
#: for its weight, and "part." if it is the part's and not the whole body's.
_TERMS = {
    "wrong_move": """-fresh -likeness -fit -spell_fit +calm_fit +d_star +d_sharp +spell_error -calm_error
        +third_error +third_rise +spell_unshared +spell_unlike""",
    "other_dance": "-fresh +unplaced -spell_likeness +spell_unlike +spell_error",
    "timing": "+late +lag +lag_gain +warped_away -spell_unlike -spell_fit +calm_fit",
    "small": "-fresh -spell_size -usual_size -largest_size -unlike -spell_unlike +short",
    "astray": """-second_error -spell_error +likeness +spell_fit +part.held +part.spell_held +part.error
        +part.spell_error +part.spell_d_sharp -part.calm_error -part.short""",
    "always_astray": """-second_error -usual_error +parts_alike +part.held +part.spell_held +part.spell_d_sharp
        +part.usual_error +part.calm_error -part.spell_asked""",
    "still": """-fresh +size -unshared -spell_unshared +part.error -part.asked +part.spell_asked -part.size
        -part.spell_size +part.unshared +part.short""",
    "detail_astray": "-spell_error +part.held +part.spell_held +part.spell_error -part.calm_error -part.spell_asked",
    "detail_still": "-spell_unshared +parts_alike -part.size -part.spell_size -part.usual_size +part.spell_unshared",
}
#: The same by the names in `weights.json`, with 1, −1 or 0 for the sign.
TERMS = {
    name: {"body.constant": 0}
    | {term[1:] if "." in term else f"body.{term[1:]}": int(f"{term[0]}1") for term in terms.split()}
    for name, terms in _TERMS.items()
}
#: The share of good dancing that the chances are calibrated for.
GOOD_SHARE = 0.75
#: The share of answers that are taken to be wrong. Two people who dance well do differ at times.
MISTAKEN = 0.002
#: What a weight costs, for the spread of its evidence.
RIDGE = 2e-4
#: One whose sign makes no sense costs this many times as much, which holds it at about 0.
WRONG_WAY = 1000


def gather(pairs: list[Pair], exercises: Iterable[Exercise]) -> Examples:
    """The examples that these recordings give."""
    rng = np.random.default_rng(0)
    some = [found for pair in pairs for found in examples.of_pair(pair, rng)]
    return Examples.joined(some + [examples.of_exercise(exercise) for exercise in exercises])


def fold_of(dance: str) -> str:
    """What must be left out of a fit with `dance`: the same people's dancing through a simulated camera."""
    return dance.partition(",")[0]


def chances(data: Examples, weights: Weights) -> Floats:
    """(rows, candidates + 1) what `decision.decide` gives, and last the chance of good dancing."""
    log_odds = np.c_[(data.body @ weights.body.T)[:, SUSPICION_OF], np.zeros(len(data.body))]
    for part in range(len(PARTS)):
        own = np.flatnonzero(part == PART_OF)
        log_odds[:, own] += data.parts[:, part] @ weights.part[SUSPICION_OF[own]].T
    odds = np.exp(np.minimum(log_odds, 50)) * _possible(data)
    return np.asarray(odds / odds.sum(axis=1, keepdims=True))


def _possible(data: Examples) -> Floats:
    possible = np.ones((len(data.body), GOOD + 1))
    possible[:, TIMING] = 1 - data.body[:, fields_of(BodyEvidence).index("free")]
    seen = data.parts[:, PART_OF, fields_of(PartEvidence).index("seen")] >= LEAST_SEEN
    possible[:, :GOOD] *= seen | (PART_OF < 0)
    return possible


def importance(data: Examples) -> Floats:
    """Each row's share of the likelihood. No dance counts for much more than another, however many danced it."""
    _, dance, counts = np.unique([name.split()[0] for name in data.dance], return_inverse=True, return_counts=True)
    shares, good = counts[dance] ** -0.6, data.right[:, GOOD] & (data.right.sum(axis=1) == 1)
    return np.asarray(shares * np.where(good, GOOD_SHARE / shares[good].sum(), (1 - GOOD_SHARE) / shares[~good].sum()))


def fit(data: Examples, terms: dict[str, dict[str, int]] = TERMS) -> Named:
    """The weights under which the right answers are likeliest."""
    data = data.where((data.right * _possible(data)).sum(axis=1) > 0)
    data = data._replace(parts=np.ascontiguousarray(data.parts.swapaxes(0, 1)).swapaxes(0, 1))  # a part's are together
    names, shares = [(what, term) for what in terms for term in terms[what]], importance(data)
    places = Weights.of({what: {term: 1 + names.index((what, term)) for term in terms[what]} for what in terms})
    order = np.concatenate([array.ravel() for array in places]).astype(int)

    def of_terms(weights: Weights) -> Floats:
        return np.asarray(np.bincount(order, np.concatenate([array.ravel() for array in weights]))[1:], float)

    # The optimiser works on evidence that has been decorrelated, and so needs a tenth of the steps.
    columns = {f"body.{name}": data.body[:, n] for n, name in enumerate(fields_of(BodyEvidence))}
    some_part = data.parts[np.arange(len(shares)), np.arange(len(shares)) % len(PARTS)]
    columns |= {f"part.{name}": some_part[:, n] for n, name in enumerate(fields_of(PartEvidence))}
    evidence = np.array([columns[term] for _, term in names])
    same_fault = np.array([[a == b for a, _ in names] for b, _ in names])
    costs, signs = RIDGE * evidence.var(axis=1), np.array([terms[what][term] for what, term in names])
    basis = np.linalg.inv(
        np.linalg.cholesky(same_fault * (evidence @ evidence.T) / len(shares) + 1e-3 * np.eye(len(names)))
    ).T

    def loss(point: Floats) -> tuple[float, Floats]:
        values = basis @ point
        found = chances(data, Weights(*(np.r_[0, values][array.astype(int)] for array in places)))
        right = (found * data.right).sum(axis=1)
        slopes = (found * (right[:, None] - data.right) * (shares / (right + MISTAKEN))[:, None])[:, :GOOD]
        by_suspicion = np.eye(len(SUSPICIONS))[SUSPICION_OF].T
        body = by_suspicion @ (slopes.T @ data.body)
        part = by_suspicion @ [slopes[:, at] @ data.parts[:, part] for at, part in enumerate(PART_OF)]
        charged = costs * np.where(signs * values < 0, WRONG_WAY, 1)
        total = charged @ values**2 - shares @ np.log(right + MISTAKEN)
        return float(total), basis.T @ (of_terms(Weights(body, part)) + 2 * charged * values)

    start = np.linalg.solve(basis, [-5.0 * (term == "body.constant") for _, term in names])
    values = basis @ minimize(loss, start, jac=True, method="L-BFGS-B", options={"ftol": 1e-6, "maxcor": 30}).x
    return {what: {term: round(values[names.index((what, term))], 2) for term in terms[what]} for what in terms}


@click.command()
@click.argument("recordings", type=click.Path(exists=True, path_type=Path), envvar="COACH_RECORDINGS")
def main(recordings: Path) -> None:
    """Fit the decision to the RECORDINGS."""
    data = gather(dancers.all_pairs(recordings), dancers.exercises(recordings))
    WEIGHTS_FILE.write_text(json.dumps(fit(data), indent=2) + "\n")
    print(f"Fitted to {len(data.body)} frames of {len(set(data.dance))} dances, for {len(CANDIDATES)} faults.")


if __name__ == "__main__":
    main()
