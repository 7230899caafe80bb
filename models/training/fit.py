"""The lane network's batches and its loss."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from training.arrays import MAP_SIZE, Array
from training.dataset import Schedule, Sources, draw
from training.descent import descend
from training.network import MEAN, LaneNet
from training.render.dice import Dice

EDGE_WEIGHT = 0.3
COLUMN_WEIGHTS = (
    1.5 - 1.1 * torch.linspace(-1, 1, MAP_SIZE[0]).abs()
)  # flat outer lines fill more pixels but matter less
RIDGE_EMPHASIS = 2.0
ATTRIBUTE_WEIGHT = 0.06
CERTAIN = 0.45  # attribute targets nearer to a half than this are unknown


def loss_of(logits: Tensor, targets: Tensor) -> Tensor:
    """Cross-entropy and overlap for the two ridge maps; cross-entropy along the lines for their attributes."""
    known = (targets[:, 2:] - 0.5).abs() > CERTAIN
    rendered = (targets[:, 1] == 0).flatten(1).any(1)  # real pictures have no labels for edges
    total = torch.zeros(())
    for channel, weight in enumerate((1.0, EDGE_WEIGHT * rendered)):
        logit, target = logits[:, channel], targets[:, channel]
        entropy = functional.binary_cross_entropy_with_logits(
            logit, target, COLUMN_WEIGHTS, pos_weight=torch.tensor(RIDGE_EMPHASIS), reduction="none"
        )
        heat = logit.sigmoid()
        shared, both = ((part.sum(1) * COLUMN_WEIGHTS).sum(1) + 5 for part in (2 * heat * target, heat**2 + target**2))
        total = total + (weight * (4 * entropy.mean((1, 2)) + 0.7 * (1 - shared / both))).mean()
    attributes = functional.binary_cross_entropy_with_logits(logits[:, 2:], targets[:, 2:], known, reduction="sum")
    return total + 2 * ATTRIBUTE_WEIGHT * attributes / (known.sum() + 1)


def line_maps(network: LaneNet, images: Array) -> Array:
    """What the network makes of a batch of pictures, in the midst of its training."""
    with torch.no_grad():
        maps = network.eval()(torch.from_numpy(images).permute(0, 3, 1, 2) / 255 - MEAN)
    network.train()
    return np.asarray(maps[:, 0])


def fit(network: LaneNet, sources_at: Callable[[int], Sources], schedule: Schedule, checkpoint: Path) -> None:
    """Train in place, on the sources for each step."""
    dice = Dice(schedule.seed)

    def loss_at(step: int) -> Tensor:
        batch = [draw(dice, dice.pick(samples)) for samples, share in sources_at(step) for _ in range(share)]
        images, targets = (torch.from_numpy(np.stack(part)).permute(0, 3, 1, 2) for part in zip(*batch, strict=True))
        with torch.autocast("cpu", torch.bfloat16, enabled=schedule.bfloat16):
            logits = network(images / 255 - MEAN)
        return loss_of(logits.contiguous().float(), targets.contiguous() / 255)

    descend(network, loss_at, schedule, checkpoint)
