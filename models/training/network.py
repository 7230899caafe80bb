"""The lane network: a small U-Net."""

from itertools import pairwise

import torch
from torch import Tensor, nn
from torch.nn import functional

from training.arrays import CHANNELS, HEIGHT, WIDTH
from training.layers import Residual, conv

WIDTHS = (16, 32, 48, 64)  # channels at 1/4, 1/8, 1/16 and 1/32 of the input
MEAN = 0.4
PRIOR_LOGIT = -3.0


class _WholePicture(nn.Module):
    """Lets every cell of the coarsest map see all the others: horizon, vanishing point and lane spacing."""

    def __init__(self, channels: int, narrow: int = 8, hidden: int = 96) -> None:
        super().__init__()
        self.shape = (narrow, HEIGHT // 32, WIDTH // 32)
        cells = narrow * self.shape[1] * self.shape[2]
        self.squeeze = conv(channels, narrow, 1)
        self.mix = nn.Sequential(nn.Linear(cells, hidden), nn.ReLU(), nn.Linear(hidden, cells))
        self.widen = conv(narrow, channels, 1)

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
                nn.Sequential(conv(3, 8, 4, 2), conv(8, fine, 4, 2), conv(fine, fine)),
                nn.Sequential(conv(fine, middle, 3, 2), conv(middle, middle)),
                nn.Sequential(conv(middle, coarse, 3, 2), Residual(coarse)),
                nn.Sequential(
                    conv(coarse, coarsest, 3, 2), Residual(coarsest), _WholePicture(coarsest), Residual(coarsest)
                ),
            ]
        )
        self.narrow = nn.ModuleList(conv(wide, narrow, 1) for wide, narrow in pairwise(reversed(WIDTHS)))
        self.up = nn.ModuleList([Residual(coarse), Residual(middle), conv(fine, fine)])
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
