"""The lane lines, and the marks in the surface that run as they do."""

from dataclasses import replace

import numpy as np

from training.render.dice import Dice
from training.render.layout import BEHIND, Layout, Line, Works
from training.render.view import Layer

LAST_DASH = 110.0


def paint_lines(dice: Dice, layout: Layout, layer: Layer) -> None:
    """The lane lines."""
    for line in layout.lines:
        if not line.twin:
            _stripe(dice, layout, layer, line, line.offset)
            continue
        shift = dice.sign() * line.twin / 2
        partner = replace(line, dash=line.gap / 3) if not line.dash and dice.chance(0.2) else line
        _stripe(dice, layout, layer, line, line.offset + shift)
        _stripe(dice, layout, layer, partner, line.offset - shift)


def _stripe(dice: Dice, layout: Layout, layer: Layer, line: Line, offset: float) -> None:
    course = layout.course
    if not line.dash:
        sides = (offset - line.width / 2, offset + line.width / 2)
        layer.fill(course.band(sides, span=(line.start, line.end)), line.colour, line.opacity)
        if line.chequer is not None:
            block = dice(0.4, 1.5)
            starts = np.arange(line.start, line.end - block, 2 * block)
            layer.fill(course.patches(starts, block, offset, line.width), line.chequer, line.opacity)
        return
    period = line.dash + line.gap
    starts = np.arange(line.start + dice(0, period) * (not line.twin), min(line.end, LAST_DASH), period)
    if not layout.indoor and dice.chance(0.1):  # raised dots in place of paint
        dots = (starts[:, None] + np.linspace(0, line.dash, 4)).ravel()
        layer.fill(course.patches(dots, 0.22, offset, 0.12), line.colour)
    else:
        if not line.twin and layout.surface.mean() > 110 and dice.chance(0.12):  # a black border, for contrast
            layer.fill(course.patches(starts, line.dash * dice(1, 1.8), offset, line.width * 2), dice.grey(20, 70), 0.8)
        layer.fill(course.patches(starts, line.dash, offset, line.width), line.colour, line.opacity)
    if not layout.indoor and dice.chance(0.25):  # reflectors in the gaps
        layer.fill(course.patches(starts + line.dash + line.gap / 2, 0.15, offset, 0.1), line.colour)


def paint_old_lines(dice: Dice, layout: Layout, layer: Layer) -> None:
    """In road works: the white lines that yellow ones overrule, or what is left where lines were ground off."""
    shift, ground_off = dice.sign() * dice.log(0.35, 1.7), layout.works is Works.GROUND_OFF
    old = replace(layout, course=layout.course.turned(dice.normal(0.03) * dice.chance(0.4)))
    colour = layout.surface * dice.pick((dice(0.4, 0.8), dice(1.1, 1.35))) if ground_off else dice.grey(190, 250, 0.02)
    narrowed = dice.chance(0.4)
    for line in layout.lines:
        dash = line.dash or dice.pick((0.0, 0.0, 3.0, 6.0))
        width = dice(0.15, 0.35) if ground_off else line.width
        remains = replace(line, colour=colour, dash=dash, gap=2 * dash, width=width, twin=0.0, opacity=dice(0.6, 1))
        _stripe(dice, old, layer, remains, line.offset + shift * (np.sign(line.offset) if narrowed else 1))


def paint_wear(dice: Dice, layout: Layout, layer: Layer) -> None:
    """Marks in the surface that run along the road as lines do: seams, tar, skid marks, patches."""
    course, (right, left) = layout.course, layout.edges
    for _ in range(dice.pick((0, 0, 1, 2, 4))):  # strips of other paving
        middle, width, start = dice(right + 1, left - 1), dice.log(0.2, 1.0), dice(BEHIND, 25)
        span = (BEHIND, 250.0) if dice.chance(0.5) else (start, start + dice(2, 30))
        layer.fill(course.band((middle - width, middle + width), span=span), layout.surface * dice(0.7, 1.25))
    if dice.chance(0.15):  # paving that changes in the middle of a lane, or across the road
        sides = (dice(right, left), dice.pick(layout.edges)) if dice.chance(0.6) else layout.edges
        layer.fill(course.band(sides, span=(BEHIND, dice.log(6, 200))), layout.surface * dice(0.55, 1.3))
    if not layout.indoor and dice.chance(0.15):  # the joints of concrete slabs, a little off each line
        aside, width, shade = dice.sign() * dice(0.1, 0.5), dice.log(0.01, 0.06), dice(0.3, 0.8)
        for line in layout.lines:
            layer.fill(course.band((line.offset + aside, line.offset + aside + width)), layout.surface * shade)
    if layout.indoor and dice.chance(0.25):
        _floor_joints(dice, layout, layer)
    if layout.indoor and layout.lines[0].colour.mean() < layout.surface.mean():
        return  # dark tape is the lane line here
    for _ in range(dice.pick((0, 0, 1, 2, 3, 6))):  # tar seams and cracks
        beside_line = layout.lines and dice.chance(0.4)
        middle = dice.pick(layout.lines).offset + dice.normal(0.3) if beside_line else dice(right, left)
        start = dice(-10, 15)
        s = np.linspace(start, start + dice(8, 70), 40)
        wander = middle + np.cumsum(dice.arrays.normal(0, dice.log(0.002, 0.07), len(s)))
        outline = np.concatenate([course.at(s, wander), course.at(s, wander + dice.log(0.02, 0.14))[::-1]])
        layer.fill(outline, layout.surface * (dice(0.25, 0.8) if dice.chance(0.88) else dice(1.05, 1.2)))
    if dice.chance(0.12):  # skid marks
        s = np.linspace(0, dice(8, 30), 12) + dice(0, 12)
        wander = dice.normal(1) + dice.normal(0.003) * s**2
        for wheel in (-0.75, 0.75):
            outline = np.concatenate([course.at(s, wander + wheel), course.at(s, wander + wheel + 0.2)[::-1]])
            layer.fill(outline, layout.surface * dice(0.5, 0.8))
    if dice.chance(0.25):  # joints across the road
        starts = np.arange(dice(0, 5), 50, dice(3, 14))
        joints = course.patches(starts, dice(0.04, 0.2), (left + right) / 2, left - right)
        layer.fill(joints, layout.surface * dice(0.5, 1.2))
    if layout.indoor and dice.chance(0.45):  # the interlocking edges of foam mats
        for _ in range(dice.count(1, 4)):
            steps, angle, tooth = np.arange(60), dice(0, np.pi), dice(0.15, 0.4)
            along, across = (steps // 2 - 15) * tooth * 1.6, ((steps + 1) // 2 % 2) * tooth
            x = dice(2, 10) + along * np.cos(angle) - across * np.sin(angle)
            y = dice(-4, 4) + along * np.sin(angle) + across * np.cos(angle)
            seam = np.column_stack([x, y, np.zeros_like(x)])[x > 0.5]
            outline = np.concatenate([seam, seam[::-1] + np.array([0.04, 0.03, 0])])
            layer.fill(outline, layout.surface * dice(0.3, 1.3))


def _floor_joints(dice: Dice, layout: Layout, layer: Layer) -> None:
    """Tiles, planks or slabs, laid with no regard to the track."""
    turn, shade = np.exp(1j * dice(0, np.pi)), layout.surface * dice.pick((dice(0.3, 0.8), dice(0.7, 1.2)))
    along = np.linspace(-40, 40, 80)
    for way in (turn, turn * 1j):
        spacing, width = dice.log(1.5, 25), dice.log(0.02, 0.08)
        for across in np.arange(dice(0, spacing) - 20, 20, spacing):
            joint = (along + 1j * across) * way
            joint = joint[joint.real > 0.5]
            outline = np.concatenate([joint, joint[::-1] + 1j * way * width])
            layer.fill(np.column_stack([outline.real, outline.imag, np.zeros(len(outline))]), shade)
