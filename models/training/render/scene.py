"""One training picture with its targets."""

import cv2
import numpy as np

from training.arrays import HEIGHT, WIDTH, Array
from training.render import markings, objects, optics, reflections, seasons, street, symbols
from training.render.dice import Dice
from training.render.layout import AHEAD, BEHIND, Season, Works, plan_outdoors, plan_track, stations
from training.render.textures import Textures
from training.render.view import Layer, View, blend, flat, spread
from training.targets import LabelledLine, Labels, make_targets

INDOOR_SHARE = 0.2
NIGHT_SHARE = 0.15
MIN_LANE_PIXELS = 5  # lines are labelled for as far as they stay this far apart
MIN_ROWS_BELOW_HORIZON = 5
FURTHEST_LABEL = 110.0  # m
VERGES = ((50, 105, 80), (95, 150, 175), (70, 90, 105), (120, 120, 125), (35, 55, 40), (215, 210, 205))


class Scene:
    """Draws from the ground up; each step works on `self._image`."""

    def __init__(self, dice: Dice, textures: Textures, empty: bool = False) -> None:
        """An `empty` scene has no vehicles, and no boxes indoors."""
        self._dice, self._textures, self._empty = dice, textures, empty
        self.indoor = indoor = dice.chance(INDOOR_SHARE)
        self.night = not indoor and dice.chance(NIGHT_SHARE)
        self._plain = dice.chance(0.08)  # flat colours, as simulators draw
        self._view = View(dice, indoor)
        self.horizon = self._view.horizon
        self._layout = plan_track(dice) if indoor else plan_outdoors(dice, self._view.narrow)
        self._x, self._y, self._below = self._view.ground()
        self._range = cv2.magnitude(self._x, self._y)
        self._room = dice(14, 60) if indoor else min(FURTHEST_LABEL, 0.85 * self._view.sight)
        self._image = np.zeros((HEIGHT, WIDTH, 3), np.float32)

    def render(self) -> tuple[Array, Array]:
        """The picture (BGR bytes) and its targets."""
        dice, textures, indoor = self._dice, self._textures, self._layout.indoor
        self._pave()
        paint = self._paint()
        self._shade()
        if indoor and dice.chance(0.3):
            self._image += reflections.on_polished_floor(dice, self._view)
        self._backdrop()
        cover, lamps = self._populate()
        if self.night:
            self._darken(lamps)
        if self._layout.season is Season.WET or (self.night and dice.chance(0.2)):
            self._image += reflections.on_wet_road(dice, textures, self._view.horizon, lamps) * spread(1 - cover)
        hidden = np.zeros((HEIGHT, WIDTH), np.float32)
        if not self._plain:
            if dice.chance(0.08 if indoor else 0.6):
                self._image, hidden = optics.add_bonnet(dice, textures, self._image, max(self._view.horizon, 60))
            self._image = optics.add_windscreen(dice, textures, self._image)
        image = optics.expose(dice, textures, self._image, indoor, self.night)
        return image, make_targets(self._labels(), paint * (1 - cover), hidden, cover)

    def _noise(self, along: float, across: float) -> Array:
        """Noise on the ground, with so many texels a metre."""
        return self._textures.noise(self._dice, self._x * along, self._y * across)

    def _pave(self) -> None:
        dice, layout = self._dice, self._layout
        layer = Layer(self._view, 2)
        span = (BEHIND, layout.lines[0].end + 1 if layout.indoor else AHEAD)
        layer.fill(layout.course.band(layout.edges, span=span), layout.surface)
        if layout.town:
            street.pave_sides(dice, layout, layer)
        if layout.junction:
            layer.fill(layout.course.band((-60, 60), span=layout.junction), layout.surface)
        elif not layout.indoor:
            for line, edge in zip(layout.lines[:1] + layout.lines[-1:], layout.edges, strict=False):
                if dice.chance(0.3):  # a shoulder or a cycle lane of other paving
                    colour = layout.surface * dice(0.6, 1.4) * dice.pick((dice.tint(0.05), np.array([0.8, 0.8, 1.3])))
                    layer.fill(layout.course.band((line.offset, edge)), colour)
        if not self._plain:
            markings.paint_wear(dice, layout, layer)
        road, cover = layer.flatten()
        if layout.indoor:
            verge = flat(dice.pick((layout.surface, dice.grey(90, 200, 0.2), dice.grey(90, 200, 0.1))))
        else:
            snowy = layout.season is Season.SNOW
            verge = flat((seasons.SNOW if snowy else np.array(dice.pick(VERGES))) * dice.grey(0.6, 1.15, 0.08))
            if not self._plain and not snowy:
                verge = blend(verge, self._textures.clutter(dice), np.full_like(cover, dice(0, 0.7)))
                verge *= spread(1 + self._textures.cloud(dice, 200, 120) * dice(0.03, 0.3))
        self._image = road + verge * spread(1 - cover)
        if not (layout.indoor or self._plain):
            layer = Layer(self._view, 1)
            seasons.draw_season(dice, layout, layer)
            colour, cover = (cv2.blur(part, (3, 2)) for part in layer.flatten())
            self._image = colour + self._image * spread(1 - cover)

    def _paint(self) -> Array:
        """Paint and texture the surface. Returns where lane lines show."""
        dice, layout = self._dice, self._layout
        layer = Layer(self._view, 4)
        symbols.paint_symbols(dice, layout, layer)
        if layout.works is not Works.NONE:
            markings.paint_old_lines(dice, layout, layer)
        markings.paint_lines(dice, layout, layer)
        colour, cover = layer.flatten()
        if not self._plain:
            streaks = self._noise(dice.log(0.05, 1), dice.log(3, 25)) * dice.log(0.015, 0.11)
            self._image *= spread(1 + streaks + self._noise(*[dice.log(1, 8)] * 2) * dice.log(0.01, 0.09))
        if dice.chance(0.45):
            intact = np.clip(dice(0.7, 1.3) + self._noise(dice.log(2, 15), 15) * dice(0.1, 0.4), 0.1, 1)
            colour, cover = colour * spread(intact), cover * intact
        self._image = colour + self._image * spread(1 - cover)
        nearness = np.minimum(4 / self._range, 1)
        grain = self._textures.grain(dice)[..., 0] * dice.log(0.01, 0.12)
        if dice.chance(0.45 if layout.indoor else 0.15 * layout.town):  # an embossed mat, or cobbles
            pitch, skew = dice(30, 90) if layout.indoor else dice(10, 25), dice(-1, 1)
            weave = np.sin((self._x + skew * self._y) * pitch) * np.sin((self._y - skew * self._x) * pitch)
            grain = grain + weave * nearness * dice(0.1, 0.5)
        self._image *= spread(1 + grain * nearness)
        return cover

    def _shade(self) -> None:
        """Shadows of trees, bridges and walls, and the sheen of a wet or polished surface."""
        dice, layout = self._dice, self._layout
        if dice.chance(0.6 if layout.indoor else 0.25):
            patch = np.clip(self._textures.cloud(dice, dice.count(4, 20), 6) + dice(0, 1), 0, 2)
            self._image += spread(patch) * flat(dice.grey(5, 45, 0.12))
        if self._plain or not dice.chance(0.2 if layout.indoor or self.night else 0.6):
            return
        shadow: Array = np.zeros((HEIGHT, WIDTH), np.float32)
        if dice.chance(0.75):
            scale = dice.log(2, 14)
            bias = np.clip((self._y - dice.normal(2)) * dice.normal(0.7), -3, 1.5) - dice(-0.3, 1)
            leaves = self._noise(scale * 2, scale * 3) * dice(0, 0.7)
            shadow = np.clip((self._noise(scale * dice(0.5, 1), scale) + leaves + bias) * dice.log(0.8, 5), 0, 1)
            shadow = cv2.GaussianBlur(shadow, (5, 3), dice(0.6, 1.5), sigmaY=0.5)
        if dice.chance(0.8 if layout.town else 0.5):
            layer, edge = Layer(self._view, 1), dice.pick(layout.edges)
            if layout.town:
                street.house_shadows(dice, layout, layer)
            elif dice.chance(0.15):  # the car is in deep shade, and the road ahead is not
                layer.fill(layout.course.band((-30, 30), span=(BEHIND, dice.log(10, 90))), (0, 0, 0))
            elif dice.chance(0.7):
                inner = edge - np.sign(edge) * dice.log(0.3, 5)
                outer = edge * 1.5 if dice.chance(0.6) else inner + np.sign(edge) * dice(0.15, 0.6)
                layer.fill(layout.course.band((outer, inner)), (0, 0, 0))
            else:
                starts = np.arange(dice(2, 20), 60, dice.log(4, 60))
                layer.fill(layout.course.patches(starts, dice.log(0.3, 12), 0.0, 30), (0, 0, 0))
            shadow = np.maximum(shadow, cv2.GaussianBlur(layer.flatten()[1], (5, 5), dice(0.5, 1.5)))
        harsh = dice.chance(0.25)  # a camera with little dynamic range: the shade is all but black, the rest burnt out
        depth = (dice.log(0.07, 0.2) if harsh else dice.log(0.15, 0.65)) * np.array([dice(1, 1.45), 1, dice(0.8, 1)])
        self._image *= (1 - spread(shadow) * flat(1 - depth)) * (dice(1, 1.45) if harsh else 1)

    def _backdrop(self) -> None:
        dice, textures, horizon = self._dice, self._textures, self._view.horizon
        if self._layout.indoor:
            room = textures.clutter(dice)
            for _ in range(dice.count(3, 25)):
                corner = np.array([dice(-20, WIDTH), dice(-20, 60)])
                opposite = corner + np.array([dice.log(1, 120), dice.log(2, 60)])
                colour = dice.grey(10, 250, 0.12).tolist()
                cv2.rectangle(room, corner.astype(int).tolist(), opposite.astype(int).tolist(), colour, -1)
            self._image = blend(self._image, room, (self._x > self._room) | ~self._below)
            return
        sky = flat(dice.pick((dice.grey(170, 255), np.array([240, 190, 140]) * dice.grey(0.7, 1.05))))
        if not self._plain:
            sky = textures.skyline(dice, horizon) * dice(0.8, 1.8) if dice.chance(0.75) else sky
        beyond = ~self._below | (self._range > dice(90, 400))
        self._image = blend(self._image, sky, beyond)
        if not self._plain and dice.chance(0.6):  # trees and buildings that close in on the vanishing point
            aside = np.abs(optics.COLUMNS - dice.normal(0.08))
            crown = horizon - aside * dice(10, 160) + textures.cloud(dice, 90, 45) * dice(3, 14)
            trees = (crown < optics.ROWS) & (beyond | (np.abs(self._y) > max(np.abs(self._layout.edges)) + dice(2, 12)))
            leaves = flat(np.array([40, 70, 55]) * dice.grey(0.3, 1.5, 0.15)) + textures.clutter(dice) * dice(0, 0.4)
            self._image = blend(self._image, leaves * spread(1 + textures.cloud(dice, 220, 120) * 0.4), trees)

    def _populate(self) -> tuple[Array, list[Array]]:
        dice, layout = self._dice, self._layout
        layer, lamps = Layer(self._view, 2), []
        if layout.indoor:
            objects.draw_room(dice, layout, self._view, layer, boxes=not self._empty)
        else:
            for side in (-1, 1):
                draw_side = street.draw_houses if layout.town and dice.chance(0.8) else objects.draw_roadside
                draw_side(dice, layout, layer, side)
            if layout.works is not Works.NONE:
                objects.draw_beacons(dice, layout, layer)
            self._stand(layer)
            layer = Layer(self._view, 2)
            lamps = [] if self._empty else objects.draw_traffic(dice, layout, self._view, layer)
        cover = self._stand(layer)
        if not layout.indoor and dice.chance(0.1):
            haze = 1 - np.exp(-self._range / dice(40, 250))
            self._image = blend(self._image, flat(dice.grey(140, 230)), haze)
        return cover, lamps

    def _stand(self, layer: Layer) -> Array:
        """Texture a layer of objects and put it in the picture. Returns what it covers."""
        dice = self._dice
        colour, cover = layer.flatten()
        if not self._plain:
            colour *= spread(1 + self._textures.cloud(dice, dice.count(30, 200), dice.count(30, 120)) * dice(0.03, 0.2))
            colour += (self._textures.clutter(dice) - 80) * spread(cover * dice(0, 0.3))
        self._image = np.maximum(colour, 0) + self._image * spread(1 - cover)
        return cover

    def _darken(self, lamps: list[Array]) -> None:
        """Night: headlights, pools of street light, and lamps."""
        dice = self._dice
        bearing = (self._y + dice.normal(0.3)) / (self._x + dice(1, 5))
        beam = np.exp(-((bearing / dice(0.15, 0.6)) ** 2)) / (1 + (self._range / dice(10, 35)) ** 2)
        beam *= np.clip((self._range - dice(0, 5)) / 3, 0.1, 1) * self._below
        pools = np.clip(1 + self._noise(1.0, 1.5) * dice(0, 0.6), 0.2, 3) * self._below + 0.35 * ~self._below
        street = dice.pick((np.array([0.25, 0.7, 1.2]), dice.tint(0.2), dice.tint(0.5))) * dice.log(0.07, 0.55)
        self._image *= spread(beam) * flat(dice.grey(0.4, 1.5, 0.1)) + spread(pools) * flat(street)
        self._image = optics.add_lamps(dice, self._image, self._view.horizon, lamps)

    def _labels(self) -> Labels:
        layout, view = self._layout, self._view
        reach = view.fy * view.height / MIN_ROWS_BELOW_HORIZON

        def pixels(offset: float, start: float, end: float) -> Array:
            s = stations(start, max(start + 1, min(end, reach)))
            points = layout.course.at(s, offset)
            drawn = view.project(points)
            along = np.gradient(drawn, axis=0)
            across = (view.project(layout.course.at(s, offset + 0.1)) - drawn) * layout.lane_width / 0.1
            apart = np.abs(along[:, 0] * across[:, 1] - along[:, 1] * across[:, 0]) / (np.hypot(*along.T) + 1e-9)
            distinct = (apart > MIN_LANE_PIXELS) | (s < 10)
            seen = np.flatnonzero((points[:, 0] > 0.2) & (points[:, 0] < self._room) & distinct)
            return drawn[np.split(seen, np.flatnonzero(np.diff(seen) > 1) + 1)[0]]

        ego: list[LabelledLine] = []
        others: list[LabelledLine] = []
        for line in layout.lines:
            label = pixels(line.offset, line.start, line.end), line.dash > 0
            (ego if abs(line.offset - layout.car_offset) < 1.1 * layout.lane_width else others).append(label)
        if layout.indoor:
            return Labels(ego, [pixels(kerb, BEHIND, layout.lines[0].end) for kerb in layout.kerbs], others)
        return Labels(ego, [pixels(edge, *span) for edge in layout.edges for span in layout.stretches()], others)
