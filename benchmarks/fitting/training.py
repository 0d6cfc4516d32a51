"""Fits the network to examples."""

from typing import NamedTuple

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits as cross_entropy
from torch.optim import AdamW, Muon, Optimizer
from torch.optim.lr_scheduler import LambdaLR

from benchmarks.fitting.examples import Answers, Examples
from benchmarks.fitting.model import Model
from coach.practice.diagnosis.inputs import SPAN_SHARES, Measures
from coach.practice.diagnosis.network import N_OF_THE_BODY, PART_INPUTS
from coach.runtime.kernel import Singles, numbers, records

#: Runs in a round of training, and looks in a run.
RUNS, LOOKS = 12, 180
LEARNING_RATE, WEIGHT_DECAY = 5e-3, 0.2
#: Rounds over which the learning rate rises. It then falls to nothing.
WARM_UP = 100
#: The log odds that are taught are STEEPNESS times the logarithm of a fault's plainness over EVEN_ODDS.
STEEPNESS, EVEN_ODDS = 5.0, 0.62
#: What it counts for to tell a limb that is wrong from one that only moves too little.
KIND_WEIGHT = 0.5
#: Rounds between two lines of progress.
TELL_EVERY = 500


class Scaling(NamedTuple):
    """What brings each input to a mean of 0 and a standard deviation of about 1."""

    mean: Singles
    gain: Singles

    @classmethod
    def of(cls, inputs: NDArray[np.float16]) -> "Scaling":
        sample = inputs[:: max(len(inputs) // 50_000, 1)].reshape(-1, inputs.shape[-1]).astype(np.float64)
        return cls(sample.mean(axis=0).astype(np.float32), 1 / (sample.std(axis=0) + 0.02).astype(np.float32))

    def applied(self, inputs: NDArray[np.float16]) -> Tensor:
        return torch.from_numpy(inputs).float().sub_(torch.from_numpy(self.mean)).mul_(torch.from_numpy(self.gain))


def eigenspace_inputs() -> NDArray[np.bool_]:
    """(part inputs,) those that are a limb's share of d* or d#."""
    marked = numbers(records(Measures, len(SPAN_SHARES), d_star=1, d_sharp=1)).ravel()
    return np.pad(marked, (0, PART_INPUTS - len(marked))) > 0


def _loss(odds: Tensor, only_small: Tensor, answers: Answers) -> Tensor:
    """The cross entropy of each fault, and of the kind of each limb's fault."""
    plainness, counted, small = (torch.from_numpy(array).float() for array in answers)
    chances = torch.sigmoid(STEEPNESS * (plainness / EVEN_ODDS).log())
    of_faults = cross_entropy(odds, chances, counted, reduction="sum")
    kind_known = small.isfinite() * chances[:, N_OF_THE_BODY:]
    of_kinds = cross_entropy(only_small, small.nan_to_num(), KIND_WEIGHT * kind_known, reduction="sum")
    return (of_faults + of_kinds) / len(odds)


def _optimisers(model: Model) -> list[Optimizer]:
    """Muon for the inner matrices, with which they learn in far fewer rounds, and AdamW for the rest."""
    inner = {name: one for name, one in model.named_parameters() if one.ndim == 2 and not name.endswith("odds.weight")}
    rest = [one for name, one in model.named_parameters() if name not in inner]
    return [
        Muon(inner.values(), LEARNING_RATE, WEIGHT_DECAY, adjust_lr_fn="match_rms_adamw"),
        AdamW(rest, LEARNING_RATE, weight_decay=0),
    ]


def train(data: Examples, rounds: int, seed: int, *, eigenspaces: bool = True) -> dict[str, Singles]:
    """The fields of `network.Weights`. Without `eigenspaces`, d* and d# are hidden from it."""
    torch.manual_seed(seed)
    rng, model = np.random.default_rng(seed), Model()
    of_parts, of_whole = Scaling.of(data.parts), Scaling.of(data.whole)
    if not eigenspaces:
        of_parts.gain[eigenspace_inputs()] = 0
    optimisers = _optimisers(model)
    schedules = [
        LambdaLR(one, lambda done: min((done + 1) / WARM_UP, 1.2 * (1 - done / rounds), 1)) for one in optimisers
    ]
    starts = np.flatnonzero(data.age[:-LOOKS] == 0)
    losses = []
    for number in range(1, rounds + 1):
        looks = (rng.choice(starts, RUNS)[:, None] + np.arange(LOOKS)).ravel()
        age = torch.from_numpy(data.age[looks])
        odds, only_small = model(
            of_parts.applied(np.ascontiguousarray(data.parts[looks].swapaxes(0, 1))),
            of_whole.applied(data.whole[looks]),
            age,
        )
        loss = _loss(odds, only_small, Answers(data.plainness[looks], data.counted[looks], data.only_small[looks]))
        model.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(model.parameters(), 1.0)
        for optimiser, schedule in zip(optimisers, schedules, strict=True):
            optimiser.step()
            schedule.step()
        losses.append(loss.item())
        if number % TELL_EVERY == 0:
            print(f"round {number} of {rounds}: loss {np.mean(losses[-TELL_EVERY:]):.4f}", flush=True)

    arrays = model.arrays()
    for name, scaling in (("of_part", of_parts), ("of_whole", of_whole)):
        arrays[name] *= scaling.gain[:, None]
        arrays["hidden_bias"] -= scaling.mean @ arrays[name]
    return arrays
