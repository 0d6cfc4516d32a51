"""The judge's network in PyTorch, over whole runs of looks. `coach/practice/diagnosis/network.py` is the same thing."""

import numpy as np
import torch
from torch import Tensor, nn

from coach.motion.body import N_LIMBS
from coach.motion.parts import HIPS, TWIN
from coach.practice.diagnosis.network import (
    GAPS,
    HIDDEN,
    LIMB_OUTPUTS,
    N_OF_THE_BODY,
    PART_INPUTS,
    WHOLE_INPUTS,
    WIDTH,
)
from coach.runtime.kernel import Singles


class Block(nn.Module):
    """What a part makes of its own past, and then of the others' present."""

    def __init__(self, gap: int) -> None:
        super().__init__()
        self.gap = gap
        self.over_time = nn.Linear(3 * WIDTH, WIDTH)
        self.over_twins = nn.Linear(2 * WIDTH, WIDTH, bias=False)
        self.over_all = nn.Linear(2 * WIDTH, WIDTH)

    def forward(self, state: Tensor, age: Tensor) -> Tensor:
        now = state.relu()
        earlier = [now.roll(back, 1) * (age >= back).float()[:, None] for back in (self.gap, 2 * self.gap)]
        state = state + self.over_time(torch.cat([now, *earlier], 2))
        now = state.relu()
        twins = self.over_twins(torch.cat([now, now.index_select(0, torch.tensor(TWIN))], 2))
        return state + twins + self.over_all(_pooled(now))


def _pooled(now: Tensor) -> Tensor:
    return torch.cat([now.mean(0), now.amax(0)], 1)


class Model(nn.Module):
    """Its inputs are already scaled. Runs of looks lie end to end, and each begins with one whose `age` is 0."""

    def __init__(self) -> None:
        super().__init__()
        self.of_part = nn.Linear(PART_INPUTS, HIDDEN, bias=False)
        self.of_whole = nn.Linear(WHOLE_INPUTS, HIDDEN)
        self.to_state = nn.Linear(HIDDEN, WIDTH)
        self.blocks = nn.ModuleList(Block(gap) for gap in GAPS)
        self.to_limb_odds = nn.Linear(WIDTH, LIMB_OUTPUTS)
        self.to_body_odds = nn.Linear(3 * WIDTH, N_OF_THE_BODY)
        for last in (self.to_limb_odds, self.to_body_odds):
            nn.init.constant_(last.bias, -2.5)

    def forward(self, parts: Tensor, whole: Tensor, age: Tensor) -> tuple[Tensor, Tensor]:
        """As `Activity.odds` and `only_small`, for each look of (parts, looks, inputs) `parts`."""
        state = self.to_state((self.of_part(parts) + self.of_whole(whole)).relu())
        for block in self.blocks:
            state = block(state, age)
        now = state.relu()
        of_the_body = self.to_body_odds(torch.cat([_pooled(now), now[HIPS]], 1))
        of_the_limbs = self.to_limb_odds(now[:N_LIMBS]).transpose(0, 1)
        return torch.cat([of_the_body, of_the_limbs[..., 0]], 1), of_the_limbs[..., 1]

    def arrays(self) -> dict[str, Singles]:
        """The fields of `network.Weights`."""

        def matrix(layer: nn.Linear) -> Singles:
            return layer.weight.detach().numpy().T.copy()

        def bias(layer: nn.Linear) -> Singles:
            return layer.bias.detach().numpy()[None].copy()

        return {
            "of_part": matrix(self.of_part),
            "of_whole": matrix(self.of_whole),
            "hidden_bias": bias(self.of_whole),
            "to_state": matrix(self.to_state),
            "state_bias": bias(self.to_state),
            "over_time": np.stack([matrix(block.over_time) for block in self.blocks]),
            "time_bias": np.stack([bias(block.over_time) for block in self.blocks]),
            "over_twins": np.stack([matrix(block.over_twins) for block in self.blocks]),
            "over_all": np.stack([matrix(block.over_all) for block in self.blocks]),
            "all_bias": np.stack([bias(block.over_all) for block in self.blocks]),
            "to_limb_odds": matrix(self.to_limb_odds),
            "limb_bias": bias(self.to_limb_odds),
            "to_body_odds": matrix(self.to_body_odds),
            "body_bias": bias(self.to_body_odds),
        }
