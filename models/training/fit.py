"""The training loop."""

import sys
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from training.arrays import MAP_SIZE
from training.dataset import Sample, draw
from training.network import MEAN, LaneNet
from training.optimiser import Optimiser
from training.render.dice import Dice

BATCH = 16
WARM_UP_STEPS = 60
DECAY_SHARE = 0.6  # of the steps, over which the rate falls to zero
REPORT_STEPS = 250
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
    rendered = known[:, 1].flatten(1).any(1)  # real pictures have no labels for paint, nor for edges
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


def fit(
    network: LaneNet,
    sources: Sequence[tuple[Sequence[Sample], int]],
    steps: int,
    rate: float,
    seed: int,
    checkpoint: Path,
) -> None:
    """Train in place. Each source is its samples and how many of them go into a batch."""
    dice = Dice(seed)
    for parameter in network.parameters():
        if parameter.ndim == 4:
            parameter.data = parameter.data.contiguous(memory_format=torch.channels_last)
    network.train()
    optimiser = Optimiser(network.named_parameters())
    losses, started = [], time.monotonic()
    for step in range(1, steps + 1):
        batch = [draw(dice, dice.pick(samples)) for samples, share in sources for _ in range(share)]
        images, targets = (torch.from_numpy(np.stack(part)).permute(0, 3, 1, 2) for part in zip(*batch, strict=True))
        loss = loss_of(network(images / 255 - MEAN).contiguous(), targets.contiguous() / 255)
        torch.autograd.backward(loss)
        optimiser.step(rate * min(step / WARM_UP_STEPS, 1, (steps + 1 - step) / (steps * DECAY_SHARE)))
        losses.append(loss.item())
        if step % REPORT_STEPS == 0 or step == steps:
            seconds = time.monotonic() - started
            print(f"step {step}/{steps}  loss {np.mean(losses[-REPORT_STEPS:]):.4f}  {seconds:.0f} s", file=sys.stderr)
            torch.save(network.state_dict(), checkpoint)
