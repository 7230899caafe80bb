"""Momentum with orthogonalised updates (the Muon method), which needs far fewer steps than Adam on a small budget."""

from collections.abc import Iterable

import torch
from torch import Tensor, nn

MOMENTUM = 0.93
WEIGHT_DECAY = 0.03
ADAM_RATE_SHARE = 0.3
NEWTON_SCHULZ = (3.4445, -4.7750, 2.0315)


def _orthogonalise(matrix: Tensor) -> Tensor:
    if matrix.shape[0] > matrix.shape[1]:
        return _orthogonalise(matrix.T).T
    linear, cubic, quintic = NEWTON_SCHULZ
    matrix = matrix / (matrix.norm() + 1e-7)
    for _ in range(4):
        gram = matrix @ matrix.T
        matrix = linear * matrix + (cubic * gram + quintic * gram @ gram) @ matrix
    return matrix


class Optimiser:
    """Orthogonalised momentum for the inner weight matrices; Adam for the rest."""

    def __init__(self, named_parameters: Iterable[tuple[str, nn.Parameter]]) -> None:
        self._matrices: list[tuple[nn.Parameter, Tensor]] = []
        others = []
        for name, parameter in named_parameters:
            if parameter.ndim > 1 and not name.startswith("head"):
                self._matrices.append((parameter, torch.zeros_like(parameter)))
            else:
                others.append(parameter)
        self._adam = torch.optim.Adam(others, betas=(0.9, 0.98), fused=True)

    def step(self, rate: float) -> None:
        """Apply the gradients and clear them."""
        self._adam.param_groups[0]["lr"] = rate * ADAM_RATE_SHARE
        self._adam.step()
        self._adam.zero_grad()
        with torch.no_grad():
            for weight, velocity in self._matrices:
                assert weight.grad is not None
                velocity.mul_(MOMENTUM).add_(weight.grad)
                update = _orthogonalise((weight.grad + MOMENTUM * velocity).flatten(1)).reshape(weight.shape)
                weight.mul_(1 - rate * WEIGHT_DECAY).sub_(update, alpha=rate)
                weight.grad = None
