"""What stands on and beside the road: barriers, kerbs, poles, vehicles and the clutter of a room."""

import numpy as np

from training.arrays import Array
from training.render.dice import Dice
from training.render.layout import Layout, stations
from training.render.view import Layer, View

NEAREST = 0.4
CIRCLE = np.exp(1j * np.linspace(0, 2 * np.pi, 12, endpoint=False))
SQUARE = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])


def draw_roadside(dice: Dice, layout: Layout, layer: Layer, side: int) -> None:
    """Whatever ends the paving on one side; +1 is the left."""
    course, edge = layout.course, layout.edges[side > 0]
    span = (layout.junction[1] if layout.junction else -2.0, dice(60, 200))

    def wall(out: tuple[float, float], heights: tuple[float, float], colour: Array) -> None:
        layer.fill(course.band((edge + side * out[0], edge + side * out[1]), heights, span), colour)

    def posts(out: float, height: float, spacing: float, thickness: float, colour: Array) -> None:
        s = np.arange(max(span[0], 1) + dice(0, spacing), 70, spacing)[:, None] + SQUARE[:, 0] * thickness
        layer.fill(course.at(s, edge + side * (out + SQUARE[:, 0] * thickness), SQUARE[:, 1] * height), colour)

    if dice.chance(0.35):  # a hedge or a wall further out
        out, s = dice(0.8, 7), stations(*span)
        top = dice.log(0.7, 6) * (1 + dice.arrays.normal(0, dice.pick((0, 0.15)), len(s)))
        outline = np.concatenate([course.at(s, edge + side * out), course.at(s, edge + side * out, top)[::-1]])
        layer.fill(outline, dice.pick((np.array([35, 70, 50]) * dice.grey(0.4, 1.6, 0.2), dice.grey(50, 190, 0.1))))
    if dice.chance(0.3):  # the rail of another carriageway
        out, level = dice(1.5, 9), dice(0.4, 0.7)
        wall((out, out), (level, level + dice(0.1, 0.35)), dice.grey(70, 220))
    if dice.chance(0.3) and not layout.junction:  # shrubs
        out, leaves = dice(0.5, 2.5), np.array([35, 80, 60]) * dice.grey(0.5, 1.5, 0.15)
        for light in (0.4, 1.0, 1.7):
            count = 60
            s, size = (
                np.exp(dice.arrays.uniform(0.7, 4, (count, 1))),
                dice.arrays.uniform(0.05, 0.4 / light, (count, 1)),
            )
            ragged = CIRCLE * size * dice.arrays.uniform(0.4, 1.3, (count, len(CIRCLE)))
            aside = out + dice.arrays.uniform(0, 1.2, (count, 1)) + ragged.real
            above = np.maximum(dice.arrays.uniform(0, 0.9, (count, 1)) + ragged.imag, 0)
            layer.fill(course.at(s + 0 * aside, edge + side * aside, above), leaves * light)
    if dice.chance(0.4):
        posts(dice(0.5, 4), dice(3, 9), dice(5, 35), dice(0.08, 0.3), dice.grey(20, 220))
    kind = dice.pick(("none", "none", "kerb", "kerb", "concrete", "concrete", "rail", "rail", "rail", "fence"))
    shade = dice.grey(60, 225, 0.06)
    if kind == "kerb" or (kind in ("rail", "fence") and dice.chance(0.4)):
        height = dice(0.08, 0.22)
        wall((0, 0), (0, height), shade * dice(0.4, 1))
        wall((0, dice(0.12, 0.4)), (height, height), shade)
    if kind == "concrete":
        height = dice(0.7, 1.2)
        wall((0, 0.15), (0, 0.25), shade * dice(0.7, 1.15))
        wall((0.15, 0.22), (0.25, height), shade * dice(0.6, 1))
        wall((0.22, 0.45), (height, height), shade * dice(0.9, 1.4))
    elif kind == "rail":
        out, low = dice(0, 1.0), dice(0.35, 0.6)
        shade = shade * dice(0.5, 1) * (1.1, 1, 0.92)
        posts(out + 0.05, low + 0.3, dice(2, 4), 0.1, shade * dice(0.4, 1))
        for _ in range(dice.pick((3, 4, 6))):  # the folds of the beam, some of which catch the sky
            fold = dice(0.03, 0.12)
            wall((out, out), (low, low + fold), shade * dice(0.35, 1.3))
            low += fold
    elif kind == "fence":
        height = dice(0.7, 1.4)
        posts(0.2, height, dice.log(0.3, 2), 0.06, shade)
        for level in (dice(0.1, 0.3), height):
            wall((0.2, 0.2), (level, level + 0.07), shade)


def draw_traffic(dice: Dice, layout: Layout, view: View, layer: Layer) -> list[Array]:
    """Vehicles, the furthest first. Returns the pixels of their rear lamps."""
    jam = dice.chance(0.18)
    places = _parked(dice, layout) if layout.town else []
    for lane in layout.lanes if jam or dice.chance(0.6) else []:
        own = abs(lane - layout.car_offset) < 2.3
        s = (dice(3.5, 14) if own else dice(-3, 9)) if jam else dice.log(8 if own else 2, 120)
        while s < 70:
            heavy = dice.chance(0.15)
            length = dice(7, 13) if heavy else dice(3.9, 4.9)
            places.append((s, lane + dice.normal(0.28), length, heavy))
            s += length + (dice(2, 14) if jam else dice(10, 120))
    places.sort(key=lambda place: -place[0] - 2 * abs(place[1] - layout.car_offset))
    return [lamp for place in places[-10:] for lamp in _Vehicle(dice, layout, view, layer, place).draw()]


def _parked(dice: Dice, layout: Layout) -> list[tuple[float, float, float, bool]]:
    """Rows of parked cars, whose sills and shadows line up along the street."""
    places = []
    for side, edge in zip((-1, 1), layout.edges, strict=True):
        aside = edge - side * dice(-0.6, 0.9)
        if abs(aside - layout.car_offset) > 2.1 and dice.chance(0.6):
            starts = dice(-2, 10) + np.cumsum(dice.arrays.uniform(5.2, dice(6, 14), 5)) - 5
            clear = [s for s in starts.tolist() if any(start < s < end - 5 for start, end in layout.stretches())]
            places += [(s, aside + dice.normal(0.12), dice(3.9, 4.8), False) for s in clear]
    return places


def draw_beacons(dice: Dice, layout: Layout, layer: Layer) -> None:
    """The striped panels and cones that line road works."""
    s = np.arange(dice(2, 10), 90, dice(4, 14))[::-1, None] + np.zeros(4)
    half, height = dice(0.08, 0.16), dice(0.6, 1.2)
    across = dice.pick((layout.lines[0].offset - 0.6, layout.lines[-1].offset + 0.6)) + (SQUARE[:, 0] * 2 - 1) * half
    for band in range(5):
        colour = dice.grey(200, 250) if band % 2 else np.array([30, dice(40, 120), 235])
        layer.fill(layout.course.at(s, across, (band + SQUARE[:, 1]) * height / 5), colour)


class _Vehicle:
    """A body and a cabin, with the trim and highlights that look like lane lines."""

    def __init__(
        self, dice: Dice, layout: Layout, view: View, layer: Layer, place: tuple[float, float, float, bool]
    ) -> None:
        self._dice, self._course, self._view, self._layer = dice, layout.course, view, layer
        self._s, self._offset, self._length, self._heavy = place
        self._half = dice(1.15, 1.28) if self._heavy else dice(0.84, 0.98)
        self._roof = dice(2.6, 3.8) if self._heavy else dice(1.35, 1.9)
        self._side = 1 if self._offset < layout.car_offset else -1
        self._flank_seen = abs(self._offset - layout.car_offset) > self._half
        self._colour = dice.pick((dice.grey(190, 250), dice.grey(15, 60), dice.grey(80, 180), dice.colour() * 0.8))

    def _pixels(self, along: Array, across: Array | float, height: Array | float) -> Array:
        s = np.maximum(self._s + along * self._length, NEAREST)
        return self._view.project(self._course.at(s, self._offset + across * self._half, height))

    def _rear(self, across: tuple[float, float], heights: tuple[float, float], colour: Array, taper: float = 1) -> None:
        sideways = np.array([across[0], across[1], across[1] * taper, across[0] * taper])
        along = SQUARE[:, 1] * (1 - taper) * 0.6
        self._layer.fill_pixels(self._pixels(along, sideways, np.repeat(heights, 2)), colour)

    def _flank(self, along: tuple[float, float], heights: tuple[float, float], colour: Array, slant: float = 0) -> None:
        lower, upper = np.linspace(*along, 4), np.linspace(along[1] - 1.5 * slant, along[0] + slant, 4)
        across = self._side * np.repeat((1, 1 - slant), 4)
        self._layer.fill_pixels(self._pixels(np.concatenate([lower, upper]), across, np.repeat(heights, 4)), colour)

    def draw(self) -> list[Array]:
        dice, colour, roof = self._dice, self._colour, self._roof
        sill, waist = (dice(0.4, 1.0), roof) if self._heavy else (dice(0.2, 0.35), roof * dice(0.58, 0.68))
        dark, glass = dice.grey(5, 28), dice.grey(15, 95, 0.1)
        under = self._pixels(SQUARE[:, 1] * 1.04 - 0.04, (SQUARE[:, 0] * 2 - 1) * dice(1, 1.2), 0.0)
        self._layer.fill_pixels(under, dark, dice(0.6, 0.95))
        self._layer.fill_pixels(self._pixels(SQUARE[:, 1], SQUARE[:, 0] * 2.0 - 1, waist), colour * dice(0.9, 1.2))
        if self._flank_seen:
            self._flank((0, 1), (sill, waist), colour * dice(0.65, 1.1))
            for _ in range(dice.count(1, 4)):
                level = dice(sill, min(waist, 1.6) - 0.1)
                trim = dice.pick((colour * dice(0.5, 1.4), colour * dice(0.7, 1.3), dice.grey(20, 250)))
                self._flank((dice(0, 0.3), dice(0.7, 1)), (level, level + dice.log(0.02, 0.25)), trim)
            if not self._heavy:
                self._flank((0.03, 0.78), (waist, roof), colour, 0.13)
                self._flank((0.1, 0.73), (waist + 0.03, roof - 0.08), glass, 0.11)
            radius = 0.5 if self._heavy else 0.33
            for axle in (0.18, 0.82):
                for share, shade in ((1, dark), (0.6, dice.grey(40, 190))):
                    rim = CIRCLE * radius * share
                    wheel = self._pixels(axle + rim.real / self._length, self._side, radius + rim.imag)
                    self._layer.fill_pixels(wheel, shade)
        if self._s < NEAREST:
            return []
        for wheel_side in (-1, 1):
            self._rear((wheel_side * 0.7, wheel_side * 0.97), (0, sill), dark)
        self._rear((-1, 1), (sill, waist), colour * dice(0.6, 1))
        self._rear((-1, 1), (sill, sill + dice(0.08, 0.3)), dice.pick((dark, colour * dice(0.5, 1.1))))
        if not self._heavy:
            self._rear((-0.97, 0.97), (waist, roof), colour * 0.9, 0.78)
            self._rear((-0.82, 0.82), (waist + 0.06, roof - 0.08), glass, 0.8)
        level = dice(0.7, 0.9)
        self._rear((-0.27, 0.27), (level - 0.2, level - 0.07), dice.pick((dice.grey(150, 250), dice.colour())))
        for lamp in (-1, 1):
            self._rear((lamp * 0.55, lamp * 0.97), (level, level + 0.15), np.array([25, 25, dice(90, 250)]))
        return list(self._pixels(np.zeros(2), np.array([-0.75, 0.75]), level))


def draw_room(dice: Dice, layout: Layout, view: View, layer: Layer, boxes: bool) -> None:
    """Boxes, sign posts and furniture legs round and on a model track, and its kerbs."""
    for kerb in layout.kerbs:
        top, shade, span = dice(0.1, 0.6), dice.pick((dice.grey(130, 250), dice.colour())), (-2.0, layout.lines[0].end)
        layer.fill(layout.course.band((kerb, kerb + np.sign(kerb) * dice(0.2, 0.5)), (top, top), span), shade)
        layer.fill(layout.course.band((kerb, kerb), (0, top), span), shade * dice(0.5, 0.9))
    for s in sorted((dice.log(3, 35) for _ in range(dice.pick((0, 1, 2, 4, 7)))), reverse=True):
        on_track = dice.chance(0.25)
        offset = dice.normal(2) if on_track else dice.sign() * dice(2.5, 12)
        foot = layout.course.at(np.array(s), offset)
        if foot[0] < 2:
            continue
        colour = dice.pick((dice.grey(170, 250), dice.grey(10, 70), dice.colour()))
        if dice.chance(0.5) or not boxes:
            width, height = dice(0.05, 0.2), dice(1.2, 4)
            layer.fill(foot + np.column_stack([np.zeros(4), SQUARE * (width, height)]), colour)
            layer.fill(foot + 0.35 * np.column_stack([CIRCLE.real, CIRCLE.imag, np.zeros(12)]), colour)
            head = np.column_stack([np.zeros(12), CIRCLE.real * 0.4, CIRCLE.imag * 0.4 + height])
            layer.fill(foot + head, dice.colour())
            continue
        turn, height = np.exp(1j * dice(0, np.pi)), dice.log(0.3, 3)
        corners = ((SQUARE[:, 0] - 0.5) * dice(0.5, 3) + 1j * (SQUARE[:, 1] - 0.5) * dice(0.5, 2)) * turn
        base = foot + np.column_stack([corners.real, corners.imag, np.zeros(4)])
        top = base + np.array([0, 0, height])
        for face in sorted(range(4), key=lambda index: -base[index, 0] - base[index - 1, 0]):
            layer.fill(np.array([base[face], base[face - 1], top[face - 1], top[face]]), colour * dice(0.6, 1.1))
        if height < view.height:
            layer.fill(top, colour)
