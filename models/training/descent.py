"""The training loop of both networks."""

import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from training.dataset import Schedule
from training.optimiser import Optimiser

WARM_UP_STEPS = 60
DECAY_SHARE = 0.6  # of the steps, over which the rate falls to zero
REPORT_STEPS = 250


def descend(network: nn.Module, loss_at: Callable[[int], Tensor], schedule: Schedule, checkpoint: Path) -> None:
    """Train in place."""
    steps, rate = schedule.steps, schedule.rate
    for parameter in network.parameters():
        if parameter.ndim == 4:
            parameter.data = parameter.data.contiguous(memory_format=torch.channels_last)
    network.train()
    optimiser = Optimiser(network.named_parameters())
    losses, started = [], time.monotonic()
    for step in range(1, steps + 1):
        loss = loss_at(step)
        torch.autograd.backward(loss)
        optimiser.step(rate * min(step / WARM_UP_STEPS, 1, (steps + 1 - step) / (steps * DECAY_SHARE)))
        losses.append(loss.item())
        if step % REPORT_STEPS == 0 or step == steps:
            seconds = time.monotonic() - started
            print(f"step {step}/{steps}  loss {np.mean(losses[-REPORT_STEPS:]):.4f}  {seconds:.0f} s", file=sys.stderr)
            torch.save(network.state_dict(), checkpoint)
