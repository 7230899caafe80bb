"""Random cars, vans, lorries, motorcycles, model cars and boxes, in metres at full size."""

from itertools import product

import numpy as np

from training.arrays import Array
from training.render.dice import Dice
from training.vehicles.pictures import Kind
from training.vehicles.solids import FRONT, REAR, SIDE, Body, Decal, Finish, Part

Span = tuple[float, float]
_CIRCLE = np.exp(1j * np.linspace(0, 2 * np.pi, 12, endpoint=False))
_TAIL_LIGHT, _HEADLAMP = np.array([45.0, 55, 255]), np.array([235.0, 245, 250])


def car(dice: Dice) -> Body:
    style = dice.pick(("saloon",) * 4 + ("hatchback",) * 3 + ("suv",) * 4 + ("pick-up", "van", "van"))
    roof = {"saloon": dice(1.35, 1.5), "hatchback": dice(1.42, 1.62), "van": dice(1.8, 2.7)}.get(style, dice(1.6, 1.9))
    half, end = dice(0.83, 0.93) + 0.08 * (roof - 1.4), dice(1.9, 2.4) + 0.4 * (style in ("pick-up", "van"))
    sill, waist = dice(0.17, 0.26) + 0.1 * (roof > 1.6), min(roof * dice(0.62, 0.71), 1.3)
    deck = {"saloon": dice(0.4, 0.8), "pick-up": dice(1.6, 2.0)}.get(style, dice(0.0, 0.12))
    slope = {"saloon": dice(0.6, 1.0), "hatchback": dice(0.3, 0.7), "suv": dice(0.15, 0.5)}.get(style, dice(0, 0.1))
    paint, glass, trim = _paint(dice), _glass(dice), Finish(dice.grey(15, 50), 0.1)
    radius, taper, tail = dice(0.08, 0.22), dice(0.72, 0.92), dice(0.04, 0.2)
    plan = [(end, taper), (end - 0.5, 1), (0.45 - end, 1), (-end, taper)]
    corners = [
        (np.sign(x) * (abs(x) - radius - inset), side * (half * share * narrow - radius), z)
        for (x, share), side in product(plan, (-1, 1))
        for z, inset, narrow in (
            (sill + radius + 0.08 * (share < 1), 0.05, 0.98),
            (0.6 * waist + 0.1, 0, 1),
            (waist - radius - 0.12 * (x > 0), tail + 0.15 * (x > 0), 0.96),
        )
    ]
    lower = Part(np.array(corners), paint, radius, _car_decals(dice, half, sill, waist, trim))
    screen, crown = end - dice(0.9, 1.3), dice(0.8, 0.93) if style == "van" else dice(0.62, 0.78)
    foot = _slab((tail + deck - end + 0.1, screen), 0.93 * half - 0.08, waist - 0.14)
    top = _slab((tail + deck + slope - end + 0.1, screen - dice(0.5, 0.9)), crown * half - 0.06, roof - 0.08)
    cabin = Part(np.concatenate([foot, top]), paint, 0.08, glass=(glass, dice(0.09, 0.18)))
    cabin.decals = [Decal(SIDE, (x, roof), (0.05, 1.5), dice.pick((paint, trim))) for x in (dice(-0.3, 0.1), -1.1)]
    cabin.decals.append(Decal(REAR, (0, roof - 0.12), (0.15, 0.02), _lamp(dice)))
    if style == "van":
        cabin.decals.append(Decal(REAR, (0, roof), (2, dice.pick((roof - 1.8, roof - 1.8, 2)) + 0.01), paint, 20))
        cabin.decals.append(Decal(SIDE, (-end, roof), (end * dice(0.1, 1.1), 2), paint, 20))
        cabin.decals.append(Decal(REAR, (0, roof), (0.02, 2), trim))
    wheel = dice(0.3, 0.34) + 0.05 * (roof > 1.6)
    parts = [lower, cabin, Part(_block((0.5 - end, end - 0.5), (-0.7 * half, 0.7 * half), (sill - 0.03, 0.5)), trim)]
    for axle in (dice(0.75, 1.0) - end, end - 0.85):
        lower.decals.append(Decal(SIDE, (axle, wheel), (wheel + 0.07,) * 2, Finish(dice.grey(5, 20)), 2))
        parts += _wheels(dice, axle, half, wheel, dice(0.2, 0.28))
    for side in (-1, 1):
        mirror = _block((screen - 0.5, screen - 0.45), (side * 0.95 * half, side * (half + 0.1)), (waist, waist + 0.08))
        parts.append(Part(mirror, dice.pick((paint, trim))))
    if dice.chance(0.08):  # a roof box, a taxi's sign or a ladder
        parts.append(Part(_block((-0.8, 0.5), (-0.3, dice(0, 0.4)), (roof, roof + dice(0.05, 0.3))), _paint(dice)))
    return Body(Kind.LORRY if roof > 2.2 else Kind.CAR, parts, _lamps(end, 0.75 * half, waist - 0.17))


def _car_decals(dice: Dice, half: float, sill: float, waist: float, trim: Finish) -> list[Decal]:
    lamp, level, chrome = _lamp(dice), waist - dice(0.12, 0.28), Finish(dice.grey(90, 230), 1)
    size = dice.pick(((dice(0.16, 0.33), dice(0.05, 0.1)),) * 3 + ((dice(0.1, 0.16), dice(0.13, 0.25)),))
    plate = Finish(dice.pick((dice.grey(170, 255), dice.grey(170, 255), np.array([40, 200, 235]), dice.colour())))
    plate_half = dice.pick(((0.26, 0.06), (0.16, 0.08), (0.22, 0.07)))
    plate_level = dice.pick((level - dice(0.02, 0.15), sill + dice(0.2, 0.32)))
    decals = [Decal(facing, (0, sill), (3, dice(0.08, 0.3)), trim, 20) for facing in (REAR, FRONT)]
    decals += [
        Decal(SIDE, (0, sill), (3, dice(0.03, 0.16)), trim, 20),
        Decal(REAR, (0, sill + dice(0.3, 0.45)), (dice(0.5, 1), dice(0.008, 0.025)), trim),
        Decal(REAR, (0, level + 0.03), (dice(0.03, 0.6), dice(0.01, 0.04)), dice.pick((chrome, chrome, trim, lamp))),
        Decal(REAR, (half * 0.96 - size[0], level), size, lamp, dice(2, 6)),
        Decal(REAR, (half * dice(0.55, 0.8), level - 0.02), (dice(0.02, 0.09), 0.02), chrome),
        Decal(REAR, (half * 0.75, sill + 0.2), (dice(0.01, 0.1), 0.02), _lamp(dice)),
        Decal(REAR, (0, plate_level), (plate_half[0] + dice(0, 0.15), plate_half[1] + dice(0, 0.04)), trim),
        Decal(REAR, (0, plate_level), plate_half, plate),
        Decal(REAR, (0, plate_level), (0.8 * plate_half[0], 0.025), Finish(plate.colour * 0.6)),
        Decal(FRONT, (0, 0.62 * waist), (dice(0.3, 0.5), dice(0.06, 0.2)), trim),
        Decal(FRONT, (0.7 * half, 0.7 * waist), (dice(0.12, 0.22), dice(0.05, 0.09)), chrome, 3),
        Decal(FRONT, (0, sill + 0.2), plate_half, plate),
    ]
    return decals + [Decal(SIDE, (x, 0.5), (0.01, 1), trim) for x in (-0.9, dice(-0.2, 0.1), 0.9)]


def lorry(dice: Dice) -> Body:
    style = dice.pick(("box", "box", "box", "bus", "tanker", "tipper"))
    half, end = dice(1.1, 1.27), dice(3, 7)
    roof = {"box": dice(2.9, 4.0), "tipper": dice(2.0, 3.1)}.get(style, dice(2.9, 3.6))
    floor, radius = (
        dice(0.3, 0.45) if style == "bus" else dice(0.8, 1.2),
        {"bus": 0.16, "tanker": 0.85}.get(style, 0.03),
    )
    paint = dice.pick((_paint(dice), Finish(dice.grey(150, 250), dice(0, 0.4))))
    dark, glass, lamp = Finish(dice.grey(10, 55)), _glass(dice), _lamp(dice)
    along = (radius - end, end - radius - 2 * (style != "bus"))
    load = Part(_block(along, (radius - half, half - radius), (floor + radius, roof - radius + 0.1)), paint, radius)
    for facing, reach in ((REAR, half), (SIDE, end)) * dice.count(0, 3):  # liveries
        middle = dice(0, 0.6 * reach), dice(floor, roof)
        load.decals.append(Decal(facing, middle, (dice(0.1, reach), dice.log(0.04, 0.6)), _paint(dice), dice(1, 8)))
    seam = Finish(paint.colour * dice(0.35, 1.2))
    if style == "bus":
        load.decals += [Decal(end_, (0, roof - 0.9), (half - 0.15, dice(0.2, 0.6)), glass) for end_ in (REAR, FRONT)]
        load.decals += [Decal(SIDE, (x, roof - 1), (0.66, 0.5), glass, 12) for x in np.arange(1 - end, end, 1.4)]
        load.decals += [Decal(REAR, (half - 0.18, 1.2), (0.09, dice(0.1, 0.35)), lamp)]
        load.decals += [Decal(REAR, (0, floor), (2, 0.25), dark), Decal(REAR, (0, 1.2), (0.6, dice(0.05, 0.3)), seam)]
    elif dice.chance(0.6):  # doors with their bars, or a shutter
        load.decals += [Decal(REAR, (y, 2), (0.025, 3), seam) for y in (0, dice(0.2, 0.4), dice(0.5, 0.9), half - 0.04)]
    else:
        load.decals += [Decal(REAR, (0, z), (half - 0.1, 0.015), seam) for z in np.arange(floor, roof, dice(0.3, 1.2))]
    if dice.chance(0.35):  # hinges, quilting or dirt
        patch = Finish(paint.colour * dice(0.2, 0.7))
        sizes = [(dice.log(0.03, 0.5), dice.log(0.02, 0.3)) for _ in range(dice.count(4, 25))]
        load.decals += [Decal(REAR, (dice(0, half), dice(floor, roof)), size, patch) for size in sizes]
    parts = [load, Part(_block((0.4 - end, end - 0.5), (-0.6 * half, 0.6 * half), (0.35, floor + 0.4)), dark)]
    if style != "bus":
        cab = Part(_block((end - 1.8, end), (0.2 - half, half - 0.2), (0.55, dice(2.3, 3.3))), _paint(dice), 0.15)
        cab.decals = [Decal(FRONT, (0, 2.0), (half - 0.2, 0.35), glass), Decal(FRONT, (0, 1.0), (0.6, 0.35), dark)]
        cab.decals += [Decal(SIDE, (end - 0.5, 2.0), (0.45, 0.3), glass)]
        beam = Part(_block((-end, 0.1 - end), (-half, half), (floor - 0.22, floor)), dice.pick((dark, seam)))
        beam.decals = [Decal(REAR, (half - 0.25, floor - 0.11), (dice(0.08, 0.2), 0.07), lamp)]
        bar = Part(_block((-end, 0.1 - end), (0.1 - half, half - 0.1), (0.45, 0.55)), dice.pick((dark, seam, lamp)))
        parts += [cab, beam, bar]
    for axle in (dice(1.0, 2.2) - end, end - 1.2):
        parts += _wheels(dice, axle, half, 0.5, dice(0.35, 0.6))
    places = [y for y in (-half, -0.25, 0, 0.25, half) if dice.chance(0.5)]
    markers = [(np.array([-end, y, roof]), _TAIL_LIGHT * dice(0.15, 0.5)) for y in places]
    return Body(Kind.LORRY, parts, _lamps(end, half - 0.25, 1.0) + markers)


def motorcycle(dice: Dice) -> Body:
    paint, dark, lean = _paint(dice), Finish(dice.grey(10, 50), 0.2), dice(0.05, 0.4)
    jacket, trousers = (Finish(dice.pick((dice.grey(15, 70), dice.grey(15, 70), dice.colour()))) for _ in range(2))
    tail = Part(_block((-0.95, 0.5), (-0.07, 0.07), (0.55, 0.78)), paint, dice(0.06, 0.12))
    tail.decals = [Decal(REAR, (0, 0.8), (0.1, 0.05), _lamp(dice)), Decal(REAR, (0, 0.6), (0.09, 0.07), _paint(dice))]
    parts = [tail, Part(_block((-0.4, 0.4), (-0.17, 0.17), (0.25, 0.6)), dark, 0.05)]
    parts += [Part(_block((0.5, 0.7), (-0.1, 0.1), (0.7, dice(0.9, 1.2))), paint, 0.08)]
    parts += [wheel for axle in (-0.7, 0.7) for wheel in _wheels(dice, axle, 0.08, 0.3, 0.08)]
    torso = np.concatenate([_slab((-0.35, -0.3), 0.1, 0.92), _slab((lean - 0.35, lean - 0.3), 0.15, 1.33)])
    parts += [Part(torso, jacket, 0.1), _limb((lean - 0.25, 0, 1.55), (lean - 0.24, 0, 1.57), _paint(dice), 0.12)]
    for side in (-1, 1):
        knee = (0.15, side * dice(0.22, 0.32), 0.75)
        parts += [_limb((lean - 0.3, side * 0.2, 1.33), (0.4, side * 0.36, 1.05), jacket, 0.05)]
        parts += [_limb(end, knee, trousers, 0.07) for end in ((-0.3, side * 0.13, 0.88), (-0.1, side * 0.26, 0.33))]
    if dice.chance(0.3):  # panniers
        parts.append(Part(_block((-0.9, -0.5), (-0.38, 0.38), (0.45, 0.7)), dice.pick((dark, paint)), 0.05))
    if dice.chance(0.3):  # a top case
        parts.append(Part(_block((-1.0, -0.7), (-0.16, 0.16), (0.95, 1.15)), _paint(dice), 0.06))
    return Body(Kind.MOTORCYCLE, parts, _lamps(1.0, 0.0, 0.8)[::2])


def model_car(dice: Dice) -> Body:
    """A bare chassis with its electronics."""
    half, end, wheel = dice(1.0, 1.5), dice(1.6, 2.4), dice(0.35, 0.6)
    parts = [part for axle in (0.5 - end, end - 0.5) for part in _wheels(dice, axle, half, wheel, dice(0.3, 0.5))]
    parts.append(Part(_block((-end, end), (0.45 - half, half - 0.45), (0.25, 0.7)), Finish(dice.grey(15, 70), 0.2)))
    for _ in range(dice.count(2, 7)):
        x, y, reach, finish = dice(-1, 1), dice.normal(0.25), dice(0.15, 0.8), _paint(dice)
        z = dice(0.6, 1.1)
        parts.append(Part(_block((x - reach, x + reach), (y - reach, y + reach), (z, z + dice.log(0.05, 0.8))), finish))
    return Body(Kind.CAR, parts)


def box(dice: Dice) -> Body:
    half, end, top = dice(0.6, 2), dice(0.5, 1.6), dice(1, 3)
    cardboard = Finish(np.array([105, 150, 190]) * dice.grey(0.7, 1.2))
    finish = dice.pick((cardboard, cardboard, Finish(dice.grey(180, 250)), Finish(dice.colour(), 0.3)))
    part = Part(_block((-end, end), (-half, half), (0.02, top)), finish)
    for facing in (REAR, SIDE, FRONT) * dice.count(0, 2):  # tape, labels and print
        size = dice.log(0.1, 1.5), dice.log(0.05, 0.5)
        part.decals.append(Decal(facing, (dice(0, half), dice(0, top)), size, _paint(dice), 12))
    return Body(Kind.OBSTACLE, [part])


def _paint(dice: Dice) -> Finish:
    colours = (dice.grey(200, 255, 0.02), dice.grey(10, 50), dice.grey(15, 80), dice.grey(90, 190), dice.colour())
    return Finish(dice.pick(colours), dice(0.4, 1))


def _glass(dice: Dice) -> Finish:
    return Finish(dice.grey(8, 65, 0.1), dice(0.3, 1.4))


def _lamp(dice: Dice) -> Finish:
    return Finish(np.array([dice(15, 50), dice(15, 50), dice(80, 210)]), 0.6, dice.pick((0, 0, dice(0.3, 2))))


def _lamps(end: float, aside: float, level: float) -> list[tuple[Array, Array]]:
    ends = ((-end, _TAIL_LIGHT), (end, _HEADLAMP))
    return [(np.array([x, y, level]), colour) for x, colour in ends for y in (-aside, aside)]


def _block(x: Span, y: Span, z: Span) -> Array:
    return np.array(list(product(x, y, z)))


def _slab(x: Span, half: float, z: float) -> Array:
    return np.array(list(product(x, (-half, half), (z,))))


def _limb(start: tuple[float, ...], end: tuple[float, ...], finish: Finish, radius: float) -> Part:
    joint = _block(*[(-0.005, 0.005)] * 3)
    return Part(np.concatenate([joint + start, joint + end]), finish, radius)


def _wheels(dice: Dice, axle: float, half: float, radius: float, width: float) -> list[Part]:
    rim = [(axle + each.real, radius + each.imag) for each in _CIRCLE * (radius - 0.02)]
    tyre, hub = Finish(dice.grey(12, 45)), Finish(dice.grey(40, 220), 0.5)
    decals = [Decal(SIDE, (axle, radius), (share * radius,) * 2, each, 2) for share, each in ((0.68, hub), (0.2, tyre))]
    return [
        Part(np.array([(x, side * y, z) for x, z in rim for y in (half - width, half)]), tyre, 0.02, decals)
        for side in (-1, 1)
    ]
