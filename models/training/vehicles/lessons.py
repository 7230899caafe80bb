"""The batches that the vehicle network learns from, and its loss."""

from collections import deque

import cv2
import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from training.arrays import Array
from training.dataset import Schedule, recolour
from training.network import MEAN
from training.render.dice import Dice
from training.vehicles.compose import Composer, Material, Size
from training.vehicles.network import VehicleNet
from training.vehicles.pictures import Labelled
from training.vehicles.targets import BOX_WEIGHT, KIND, PRESENT, PRESENT_WEIGHT, targets_of

_SMALL, _MIDDLE, _WHOLE = (192, 128), (320, 192), (512, 288)
_PIXELS = 800_000  # in a batch
_LAST_SHARE = 0.1  # of the steps, on larger pictures alone, whose statistics the batch norms then keep
_USES, _POOL = 2, 60  # composing costs as much as learning, so each picture is used again within so many batches
_TYPICAL = 60
_BOX_SHARE, _KIND_SHARE = 1.5, 0.3


class Lessons:
    def __init__(self, network: VehicleNet, material: Material, schedule: Schedule) -> None:
        self._network, self._schedule, self._dice = network, schedule, Dice(schedule.seed)
        self._composer = Composer(self._dice, material)
        self._pools: dict[Size, deque[Labelled]] = {}

    def loss_at(self, step: int) -> Tensor:
        late = step > (1 - _LAST_SHARE) * self._schedule.steps
        size = self._dice.pick((_MIDDLE, _WHOLE) if late else (_SMALL, _SMALL, _SMALL, _MIDDLE, _MIDDLE))
        count = _PIXELS // (size[0] * size[1])
        pool = self._pools.setdefault(size, deque(maxlen=_POOL * count))
        fresh = [self._composer.compose(size) for _ in range(-(-count // _USES))]
        pool.extend(fresh)
        pictures = fresh + [self._dice.pick(pool) for _ in range(count - len(fresh))]
        images, targets = zip(*(self._vary(picture, size) for picture in pictures), strict=True)
        batch = torch.from_numpy(np.stack(images)).permute(0, 3, 1, 2).float().mul_(1 / 255).sub_(MEAN)
        with torch.autocast("cpu", torch.bfloat16, enabled=self._schedule.bfloat16):
            cells = self._network(batch)
        return loss_of(cells.contiguous(), torch.from_numpy(np.stack(targets)))

    def _vary(self, picture: Labelled, size: Size) -> tuple[Array, Array]:
        image, boxes = picture.image, picture.boxes
        if self._dice.chance(0.5):
            image, boxes = (
                cv2.flip(image, 1),
                boxes[:, [2, 1, 0, 3, 4]] * (-1, 1, -1, 1, 1) + (size[0], 0, size[0], 0, 0),
            )
        return recolour(self._dice, image), targets_of(boxes, size)


def typical_pictures(material: Material, seed: int) -> list[Array]:
    composer = Composer(Dice(seed), material)
    return [composer.compose(_MIDDLE).image for _ in range(_TYPICAL)]


def loss_of(cells: Tensor, targets: Tensor) -> Tensor:
    """Focal loss for whether a vehicle is there, L1 for its box, and cross-entropy for its kind."""
    logit, present, weight = cells[:, 4], targets[:, PRESENT], targets[:, BOX_WEIGHT]
    entropy = functional.binary_cross_entropy_with_logits(logit, present, targets[:, PRESENT_WEIGHT], reduction="none")
    focal = (entropy * (logit.sigmoid() - present).abs().add(1e-6) ** 1.5).sum()
    taught = weight > 0
    said, wanted = cells.permute(0, 2, 3, 1)[taught], targets.permute(0, 2, 3, 1)[taught]
    box = ((said[:, :4] - wanted[:, :4]).abs() * torch.tensor([2.0, 2, 1, 1.5])).sum(1)
    kind = functional.cross_entropy(said[:, 5:], wanted[:, KIND].long(), reduction="none")
    return (2 * focal + ((_BOX_SHARE * box + _KIND_SHARE * kind) * weight[taught]).sum()) / (weight.sum() + 10)
