"""The lane network: a small U-Net of plain convolutions, which CPUs both train and run fastest."""

from itertools import pairwise

import torch
from torch import Tensor, nn
from torch.nn import functional

from training.arrays import CHANNELS, HEIGHT, WIDTH

WIDTHS = (16, 32, 48, 64)  # channels at 1/4, 1/8, 1/16 and 1/32 of the input
MEAN = 0.4
PRIOR_LOGIT = -3.0


def _conv(inputs: int, outputs: int, kernel: int = 3, stride: int = 1) -> nn.Sequential:
    convolution = nn.Conv2d(inputs, outputs, kernel, stride, (kernel - 1) // 2, bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True))


class _Residual(nn.Module):
    def __init__(self, channels: int) -> None:
        super().__init__()
        self.body = nn.Sequential(_conv(channels, channels), *list(_conv(channels, channels))[:2])

    def forward(self, features: Tensor) -> Tensor:
        return functional.relu(features + self.body(features))


class _WholePicture(nn.Module):
    """Lets every cell of the coarsest map see all the others: horizon, vanishing point and lane spacing."""

    def __init__(self, channels: int, narrow: int = 8, hidden: int = 96) -> None:
        super().__init__()
        self.shape = (narrow, HEIGHT // 32, WIDTH // 32)
        cells = narrow * self.shape[1] * self.shape[2]
        self.squeeze = _conv(channels, narrow, 1)
        self.mix = nn.Sequential(nn.Linear(cells, hidden), nn.ReLU(), nn.Linear(hidden, cells))
        self.widen = _conv(narrow, channels, 1)

    def forward(self, features: Tensor) -> Tensor:
        mixed = self.mix(self.squeeze(features).flatten(1)).reshape(-1, *self.shape)
        return torch.add(features, self.widen(mixed))


class LaneNet(nn.Module):
    """Takes BGR / 255 - `MEAN`. Gives `CHANNELS` at half the size: logits in training, else probabilities."""

    def __init__(self) -> None:
        super().__init__()
        fine, middle, coarse, coarsest = WIDTHS
        self.down = nn.ModuleList(
            [
                nn.Sequential(_conv(3, 8, 4, 2), _conv(8, fine, 4, 2), _conv(fine, fine)),
                nn.Sequential(_conv(fine, middle, 3, 2), _conv(middle, middle)),
                nn.Sequential(_conv(middle, coarse, 3, 2), _Residual(coarse)),
                nn.Sequential(
                    _conv(coarse, coarsest, 3, 2), _Residual(coarsest), _WholePicture(coarsest), _Residual(coarsest)
                ),
            ]
        )
        self.narrow = nn.ModuleList(_conv(wide, narrow, 1) for wide, narrow in pairwise(reversed(WIDTHS)))
        self.up = nn.ModuleList([_Residual(coarse), _Residual(middle), _conv(fine, fine)])
        self.head = nn.Conv2d(fine, 4 * len(CHANNELS), 1)
        assert self.head.bias is not None
        nn.init.constant_(self.head.bias[:8], PRIOR_LOGIT)

    def forward(self, image: Tensor) -> Tensor:
        features, skips = image, []
        for stage in self.down:
            features = stage(features)
            skips.append(features)
        for narrow, stage, skip in zip(self.narrow, self.up, skips[-2::-1], strict=True):
            features = stage(functional.interpolate(narrow(features), scale_factor=2.0) + skip)
        logits = functional.pixel_shuffle(self.head(features), 2)
        return logits if self.training else logits.sigmoid()
