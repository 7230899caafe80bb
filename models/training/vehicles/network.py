"""The vehicle network. It has no layer that fixes the picture's size, so it learns on crops and runs on any shape."""

from itertools import pairwise

import torch
from torch import Tensor, nn
from torch.nn import functional

from training.layers import Residual, conv
from training.vehicles.pictures import CLASSES

WIDTHS = (32, 64, 96)  # channels at 1/8, 1/16 and 1/32 of the input
PRIOR_LOGIT = -4.0


class VehicleNet(nn.Module):
    """Takes BGR / 255 - `MEAN`. Gives the `cells` format of a detector's card."""

    def __init__(self) -> None:
        super().__init__()
        fine, middle, coarse = WIDTHS
        self.down = nn.ModuleList(
            [
                nn.Sequential(conv(3, 16, 5, 4), conv(16, fine, 3, 2), Residual(fine)),
                nn.Sequential(conv(fine, middle, 3, 2), Residual(middle)),
                nn.Sequential(conv(middle, coarse, 3, 2), Residual(coarse), Residual(coarse)),
            ]
        )
        self.narrow = nn.ModuleList(conv(wide, narrow, 1) for wide, narrow in pairwise(reversed(WIDTHS)))
        self.up = nn.ModuleList([conv(middle, middle), nn.Sequential(conv(fine, fine), conv(fine, fine, 1))])
        self.head = nn.Conv2d(fine, 5 + CLASSES, 1)
        assert self.head.bias is not None
        nn.init.constant_(self.head.bias[4:5], PRIOR_LOGIT)

    def forward(self, image: Tensor) -> Tensor:
        features, skips = image, []
        for stage in self.down:
            features = stage(features)
            skips.append(features)
        for narrow, stage, skip in zip(self.narrow, self.up, skips[-2::-1], strict=True):
            features = stage(functional.interpolate(narrow(features), scale_factor=2.0) + skip)
        with torch.autocast("cpu", enabled=False):  # a box's size needs more digits than bfloat16 has
            return torch.as_tensor(self.head(features.float()))
