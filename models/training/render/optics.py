"""What happens between the scene and the pixels: bonnet, windscreen, lamps, lens and sensor."""

import cv2
import numpy as np

from training.arrays import HEIGHT, WIDTH, Array, to_bytes
from training.render.dice import Dice
from training.render.textures import Textures
from training.render.view import blend, flat, spread

COLUMNS = np.linspace(-1, 1, WIDTH, dtype=np.float32)[None, :]
ROWS = np.arange(HEIGHT, dtype=np.float32)[:, None]
CORNERNESS = (COLUMNS**2 + (ROWS / HEIGHT * 2 - 1) ** 2) / 2


def add_bonnet(dice: Dice, textures: Textures, image: Array, horizon: float) -> tuple[Array, Array]:
    """The picture with a glossy bonnet or a dashboard, and where that hides the road."""
    top = HEIGHT - (HEIGHT - horizon) * dice(0.05, 0.6)
    outline = top + dice.log(3, 50) * (COLUMNS - dice.normal(0.1)) ** 2
    depth = ROWS - outline
    cover = np.clip(depth / dice(0.7, 3) + 0.5, 0, 1)
    body = textures.dashboard(dice) if dice.chance(0.4) else flat(dice.pick((dice.grey(5, 60, 0.2), dice.colour() / 2)))
    if dice.chance(0.7):
        rows = np.asarray(outline - depth * dice(1, 4) - dice(0, 30), np.float32)
        columns = np.asarray((COLUMNS * (1 + depth * dice(-0.01, 0.02)) + 1) * WIDTH / 2, np.float32)
        mirrored = cv2.remap(image, columns, rows, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REFLECT)
        body = body * 0.7 + mirrored * spread(np.clip(dice(0.1, 0.5) + 0.15 * textures.cloud(dice, 12, 90), 0, 1))
    for _ in range(dice.count(0, 3)):  # wipers and the edges of trim
        x = np.linspace(dice(-50, WIDTH / 2), dice(WIDTH / 2, WIDTH + 50), 12)
        y = top + dice(4, 40) + dice(0, 25) * (x / WIDTH * 2 - 1) ** 2 + dice.normal(0.04) * (x - WIDTH / 2)
        cv2.polylines(
            body, [np.column_stack([x, y]).astype(np.int32)], False, dice.grey(0, 130).tolist(), dice.count(1, 2)
        )
    return blend(image, body, cover), cover


def add_lamps(dice: Dice, image: Array, horizon: float, tail_lamps: list[Array]) -> Array:
    """Street lights, headlights and tail lights, with their halos."""
    lamps = np.zeros((HEIGHT, WIDTH, 3), np.float32)
    spots = [(point, np.array([40.0, 50, 255])) for point in tail_lamps]
    for _ in range(dice.count(2, 18)):
        point = np.array([WIDTH / 2 + dice.normal(70), horizon + 3 - dice.log(1, 70)])
        spots.append((point, dice.pick((np.array([90.0, 190, 255]), dice.grey(200, 255), dice.colour()))))
    for point, colour in spots:
        u, v = int(point[0]), int(point[1])
        cv2.circle(lamps, (u, v), dice.pick((0, 1, 1, 1, 2, 4)), colour.tolist(), -1)
    halo = cv2.GaussianBlur(cv2.resize(lamps, None, fx=0.25, fy=0.25, interpolation=cv2.INTER_AREA), (0, 0), dice(1, 3))
    glow = cv2.resize(halo * dice(1, 6), (WIDTH, HEIGHT))
    return np.asarray(image + lamps + glow)


def add_windscreen(dice: Dice, textures: Textures, image: Array) -> Array:
    """Reflections of the cabin, glare and rain drops."""
    if dice.chance(0.3):
        ghost = textures.clutter(dice) if dice.chance(0.6) else textures.dashboard(dice)
        image = image + ghost * spread(np.clip(textures.cloud(dice, 8, 6) * dice(0.05, 0.3) + dice(0, 0.08), 0, 0.35))
    if dice.chance(0.2):
        distance = (COLUMNS - dice(-1, 1)) ** 2 + ((ROWS - dice(0, HEIGHT)) / HEIGHT * dice(0.5, 3)) ** 2
        image = image + spread(np.exp(-distance / dice.log(0.02, 0.8))) * flat(dice.grey(20, 110, 0.2))
    if dice.chance(0.04):
        drops = np.clip(textures.cloud(dice, 70, 40) * 3 - dice(1.5, 4), 0, 1)
        image = blend(image, cv2.blur(np.roll(image, -6, axis=0), (9, 9)) * 1.1, drops)
    elif dice.chance(0.03):  # small drops in focus, each of which shows the sky below and the road above
        drops = np.clip(textures.cloud(dice, 250, 200) * 3 - dice(1.5, 4), 0, 1).astype(np.float32)
        image = blend(blend(image, image * 0.5, np.roll(drops, -1, axis=0)), flat(image[:20].mean((0, 1))), drops)
    return image


def expose(dice: Dice, textures: Textures, image: Array, indoor: bool, night: bool) -> Array:
    """Vignetting, colour shading, blur, sharpening and noise."""
    if dice.chance(0.6):
        corners = dice.tint(0.25 if indoor else 0.05) * dice(0.5, 1.1)
        image = image * (1 + spread(CORNERNESS) * flat(corners - 1))
    if dice.chance(0.2 * indoor):  # a camera of 160 by 120 pixels
        image = cv2.resize(cv2.resize(image, (160, 120), interpolation=cv2.INTER_AREA), (WIDTH, HEIGHT))
    if dice.chance(0.3 if indoor or night else 0.08):
        kernel = np.zeros((9, 9), np.float32)
        reach = np.array([dice.count(-4, 4), dice.count(-2, 2)])
        cv2.line(kernel, (4 - reach).tolist(), (4 + reach).tolist(), (1.0,))
        image = cv2.filter2D(image, -1, kernel / kernel.sum())
    elif dice.chance(0.45):
        image = cv2.GaussianBlur(image, (5, 5), dice(0.3, 1.0))
    elif dice.chance(0.4):
        image = image + (image - cv2.blur(image, (3, 3))) * dice(0.2, 1)
    return to_bytes(image + textures.grain(dice) * dice.log(0.3, 4))
