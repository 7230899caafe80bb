"""Makes one training picture: a crop of a real or rendered one, with vehicles pasted in, through a random camera."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from training.arrays import Array
from training.render.dice import Dice
from training.vehicles.degrading import RandomCamera
from training.vehicles.pictures import Kind, Labelled, Sprite, areas, no_boxes, shared_areas

Size = tuple[int, int]  # columns and rows
_COARSE_SHARE = 0.18
_LEAST_HEIGHT = 5.5  # pixels
_PLAIN = 14  # grey levels of standard deviation
_LEAST_IN_VIEW, _MOST_HIDDEN, _ALL_HIDDEN = 0.25, 0.65, 0.97


@dataclass(frozen=True)
class Material:
    photographs: Sequence[Labelled]
    """Not from a road camera."""
    roads: Sequence[tuple[Sequence[Labelled], int]]
    """Each source with its weight."""
    simulated: Sequence[Labelled]
    cut_out: Sequence[Sprite]
    rendered: Sequence[Sprite]
    indoor: Sequence[Sprite]


class Composer:
    def __init__(self, dice: Dice, material: Material) -> None:
        self._dice, self._material = dice, material
        self._roads = [source for source, weight in material.roads if source for _ in range(weight)]
        self._camera = RandomCamera(dice)

    def compose(self, size: Size) -> Labelled:
        """Some are enlarged from fewer pixels, as the view into the distance is."""
        coarse = self._dice.chance(_COARSE_SHARE)
        zoom = self._dice(1.5, 3.3) if coarse else 1.0
        small = round(size[0] / zoom), round(size[1] / zoom)
        picture = self._compose(small, simulated=self._dice.chance(0.35 if coarse else 0.1))
        boxes = picture.boxes * np.array([*np.divide(size, small), *np.divide(size, small), 1], np.float32)
        return Labelled(cv2.resize(picture.image, size) if coarse else picture.image, _learnable(boxes, size))

    def _compose(self, size: Size, simulated: bool) -> Labelled:
        dice, material = self._dice, self._material
        if simulated:
            seen = dice.pick(material.simulated)
            return self._crop(seen, size, max(dice.log(0.6, 1.3), _filling(seen, size)), 0.8)
        if material.photographs and dice.chance(0.45):
            picture = self._collage(size)
        else:
            road = dice.pick(dice.pick(self._roads))
            zoom = max(min(dice.log(380, 900) / road.image.shape[1], dice(1, 1.8)), _filling(road, size))
            picture = self._with_traffic(self._crop(road, size, zoom, 0.5))
        return Labelled(self._camera.degrade(picture.image, picture.night), picture.boxes)

    def _crop(self, picture: Labelled, size: Size, zoom: float, on_a_vehicle: float) -> Labelled:
        """It comes out smaller than `size` where the picture is."""
        dice, (rows, columns) = self._dice, picture.image.shape[:2]
        zooms = np.array([zoom * dice.log(1, 1.2), zoom * dice.log(1, 1.2)])
        extent = np.minimum(np.ceil(size / zooms), (columns, rows)).astype(int)
        middle = np.array([dice(0, columns), dice(0, rows) if picture.horizon is None else picture.horizon + 10])
        if len(picture.boxes) and dice.chance(on_a_vehicle):
            middle = picture.boxes[dice.count(0, len(picture.boxes) - 1), :4].reshape(2, 2).mean(axis=0)
        elif dice.chance(0.15):
            middle[1] = dice(0, rows)
        corner = np.clip(middle - extent * (dice(0.2, 0.8), dice(0.25, 0.7)), 0, (columns, rows) - extent).astype(int)
        part = picture.image[corner[1] : corner[1] + extent[1], corner[0] : corner[0] + extent[0]]
        out = np.clip(np.round(extent * zooms), 1, size).astype(int)
        zooms = out / extent
        boxes = picture.boxes.copy()
        boxes[:, :4] = (boxes[:, :4] - np.tile(corner, 2)) * np.tile(zooms, 2)
        horizon = None if picture.horizon is None else float((picture.horizon - corner[1]) * zooms[1])
        image = _resize(part, (out[0], out[1]))
        return Labelled(image, _clipped(boxes, (out[0], out[1])), horizon, picture.night, picture.indoor)

    def _collage(self, size: Size) -> Labelled:
        """Photographs side by side, each shrunk until one of its vehicles has a size that road cameras see."""
        dice, image, boxes = self._dice, np.zeros((size[1], size[0], 3), np.uint8), [no_boxes()]
        free = [(0, 0, *size)]
        while free:
            left, top, width, height = free.pop()
            if min(width, height) < 24:
                image[top : top + height, left : left + width] = dice.grey(30, 200).clip(0, 255)
                continue
            photograph, zoom = dice.pick(self._material.photographs), dice.log(0.35, 1.2)
            if len(photograph.boxes) and dice.chance(0.8):
                box = photograph.boxes[dice.count(0, len(photograph.boxes) - 1)]
                zoom = min(max(dice.log(18, 0.75 * size[1]) / (box[3] - box[1] + 1), 0.14), 1.3)
            piece = self._crop(photograph, (width, height), zoom, 0.7)
            rows, columns = piece.image.shape[:2]
            image[top : top + rows, left : left + columns] = piece.image
            boxes.append(piece.boxes + np.array([left, top, left, top, 0], np.float32))
            free += [(left + columns, top, width - columns, height), (left, top + rows, columns, height - rows)]
        return Labelled(image, np.concatenate(boxes))

    def _with_traffic(self, road: Labelled) -> Labelled:
        dice, material, (rows, columns) = self._dice, self._material, road.image.shape[:2]
        assert road.horizon is not None
        image, boxes = road.image, road.boxes
        light = np.array(cv2.mean(image)[:3]) + 5
        light = (light / light.mean()) ** dice(0.2, 0.9) * (light.mean() / 115) ** dice(0.4, 1)
        count = round(dice.pick((0, 1, 2, 3, 4, 6)) * math.sqrt(columns * rows) / 150 * (0.5 if road.indoor else 1))
        eye, column = dice(1.2, 2.2), dice(0, columns)
        scales = [dice.log(3.3, dice(0.1, 0.55) * rows) for _ in range(count)]  # pixels to the metre
        for scale in sorted(scales + [dice(0.25, 0.6) * rows] * dice.chance(0.2)):
            own = material.indoor if road.indoor and dice.chance(0.8) else material.rendered
            real = material.cut_out and not road.indoor and dice.chance(0.15 if road.night else 0.5)
            sprite = dice.pick(material.cut_out if real else own)
            if scale * sprite.height > 1.2 * rows:
                continue
            column = column + dice.normal(2 * scale) if dice.chance(0.5) else dice(0, columns)
            column = (
                dice.pick((0, columns)) + dice.normal(0.5 * scale) if scale > rows / 4 and dice.chance(0.5) else column
            )
            foot = column, road.horizon + scale * (eye + dice.normal(0.1))
            if dice.chance(0.12) and material.photographs:
                _paste(dice, image, self._decoy(), foot, scale, light, night=False)
                boxes = _behind(boxes, np.array([column - scale, foot[1] - 2 * scale, column + scale, foot[1], -1]))[
                    :-1
                ]
            elif (box := _paste(dice, image, sprite, foot, scale, light, road.night)) is not None:
                boxes = _behind(boxes, box)
        return Labelled(image, _clipped(boxes, (columns, rows)))

    def _decoy(self) -> Sprite:
        """A patch of something else, so that a seam is no sign of a vehicle. A plain one would be a box."""
        dice = self._dice
        while True:
            picture = dice.pick(dice.pick((self._material.photographs, dice.pick(self._roads))))
            side = dice.count(40, 110)
            left, top = dice.count(0, picture.image.shape[1] - side), dice.count(0, len(picture.image) - side)
            plain = cv2.meanStdDev(picture.image[top : top + side, left : left + side])[1].max() < _PLAIN
            if not plain and not shared_areas(np.array([[left, top, left + side, top + side]]), picture.boxes).any():
                break
        across = np.abs(np.linspace(-1, 1, side, dtype=np.float32)) ** dice(2, 8)
        mask = np.clip((1 - across - across[:, None]) * 12, 0, 1)[..., None]
        pixels = np.dstack([picture.image[top : top + side, left : left + side] * mask, mask * 255]).astype(np.uint8)
        return Sprite(pixels, np.array([0.0, 0, side, side]), Kind.UNSURE, 2.0)


def _filling(picture: Labelled, size: Size) -> float:
    """The least zoom at which it fills `size`."""
    return float(max(size[0] / picture.image.shape[1], size[1] / len(picture.image)))


def _resize(image: Array, size: Size) -> Array:
    while image.shape[1] >= 2 * size[0] and len(image) >= 2 * size[1]:
        image = cv2.resize(image, (image.shape[1] // 2, len(image) // 2))
    return cv2.resize(image, size)


def _paste(
    dice: Dice, image: Array, sprite: Sprite, foot: tuple[float, float], scale: float, light: Array, night: bool
) -> Array | None:
    """Returns its box and kind, or None if it is out of the picture."""
    zoom = scale * sprite.height / (sprite.box[3] - sprite.box[1])
    rows, columns = sprite.pixels.shape[:2]
    size = max(2, round(columns * zoom * dice(0.9, 1.1))), max(2, round(rows * zoom))
    zooms = np.divide(size, (columns, rows))
    box = sprite.box * np.tile(zooms, 2)
    left, top = round(foot[0] - (box[0] + box[2]) / 2), round(foot[1] - box[3])
    behind = image[max(top, 0) : max(top + size[1], 0), max(left, 0) : max(left + size[0], 0)]
    if not behind.size:
        return None
    pixels = _resize(sprite.pixels, size)[max(-top, 0) :, max(-left, 0) :][: len(behind), : behind.shape[1]]
    gains = light * dice.log(0.3 if night else 0.7, 1.25)
    colours = np.diag(gains) if len(sprite.lamps) or dice.chance(0.6) else np.outer(gains, np.full(3, 1 / 3))
    clear = cv2.cvtColor(255 - pixels[..., 3], cv2.COLOR_GRAY2BGR)
    lit = cv2.transform(pixels, np.column_stack([colours, np.zeros(3)]))
    behind[:] = cv2.add(cv2.multiply(behind, clear, scale=1 / 255), lit)
    if night or dice.chance(0.06):
        radius, glare = scale * dice(0.07, 0.16) + 0.5, dice(0.5, 2.5)
        for lamp in sprite.lamps:
            _glow(image, lamp[:2] * zooms + (left, top), radius * (1.5 if lamp[2] > 100 else 1), lamp[2:] * glare)
    return np.array([*(box + np.array([left, top, left, top])), sprite.kind], np.float32)


def _glow(image: Array, place: Array, radius: float, colour: Array) -> None:
    reach = int(5 * radius) + 1
    left, top = (max(int(each) - reach, 0) for each in place)
    near = image[top : max(int(place[1]) + reach, 0), left : max(int(place[0]) + reach, 0)]
    away = (np.arange(near.shape[1]) + left - place[0]) ** 2 + (np.arange(len(near))[:, None] + top - place[1]) ** 2
    strength = np.maximum(1 / (1 + (away / radius**2) ** 1.5) - 0.008, 0)
    near[:] = np.minimum(near + strength[..., None] * colour, 255)


def _behind(boxes: Array, nearer: Array) -> Array:
    """With one more in front of them."""
    hidden = shared_areas(boxes, nearer[None])[:, 0] / (areas(boxes) + 1e-6)
    boxes = boxes.copy()
    boxes[hidden > _MOST_HIDDEN, 4] = Kind.UNSURE
    return np.concatenate([boxes[hidden < _ALL_HIDDEN], nearer[None]]).astype(np.float32)


def _clipped(boxes: Array, size: Size) -> Array:
    inside = boxes.copy()
    inside[:, :4] = np.clip(boxes[:, :4], 0, size * 2)
    inside[areas(inside) < _LEAST_IN_VIEW * areas(boxes), 4] = Kind.UNSURE
    return inside[areas(inside) > 0]


def _learnable(boxes: Array, size: Size) -> Array:
    boxes = _clipped(boxes, size)
    boxes[(boxes[:, 3] - boxes[:, 1] < _LEAST_HEIGHT) | (boxes[:, 2] - boxes[:, 0] < _LEAST_HEIGHT / 2), 4] = (
        Kind.UNSURE
    )
    return boxes
