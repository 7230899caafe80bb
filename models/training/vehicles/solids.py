"""Renders a body of rounded convex parts, with glossy paint that mirrors a real picture. x is ahead, y left, z up."""

import math
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import cv2
import numpy as np
from scipy.spatial import ConvexHull

from training.arrays import Array, to_bytes
from training.render.dice import Dice
from training.vehicles.pictures import Kind, Sprite

REAR, FRONT, SIDE = (-1, 0, 0), (1, 0, 0), (0, 1, 0)
_SIDE = 150  # pixels, of the longer side of the box
_MARGIN = 0.14
_BEVELS = np.array([np.divide(each, np.linalg.norm(each)) for each in product((-1, 0, 1), repeat=3) if any(each)])


class Finish(NamedTuple):
    colour: Array
    gloss: float = 0.0
    glow: float = 0.0


class Decal(NamedTuple):
    """A rounded patch on what faces one way, at |y| and z on an end, and at x and z on a side."""

    facing: tuple[int, int, int]
    middle: tuple[float, float]
    half: tuple[float, float]
    finish: Finish
    squareness: float = 6.0


@dataclass
class Part:
    """The hull of its corners, grown by `radius`."""

    corners: Array
    finish: Finish
    radius: float = 0.02
    decals: list[Decal] = field(default_factory=list)
    glass: tuple[Finish, float] | None = None
    """Each upright face is a window, within a frame so wide."""


@dataclass
class Body:
    kind: Kind
    parts: list[Part]
    lamps: list[tuple[Array, Array]] = field(default_factory=list)  # places and colours, at the rear and the front


def render(dice: Dice, body: Body, eye: Array, surroundings: Array) -> Sprite:
    corners = np.concatenate([part.corners for part in body.parts])
    view = _View(eye, body.parts)
    depth = np.full(view.rays.shape[:2], np.inf, np.float32)
    normals, finishes = np.zeros_like(view.rays), np.zeros((*depth.shape, 5), np.float32)
    for part in body.parts:
        _trace(part, view, depth, normals, finishes)
    solid, sun = np.isfinite(depth), np.array([dice.normal(1), dice.normal(1), dice(0.4, 1.5)])
    sun /= np.linalg.norm(sun)
    rays, pixels = view.rays[solid], np.zeros((*depth.shape, 4), np.float32)
    heights = eye[2] + rays[:, 2] * depth[solid]
    pixels[..., 3] = 255 * np.maximum(solid, _shadow(dice, view, corners, sun))
    pixels[solid, :3] = _shade(dice, rays, normals[solid], finishes[solid], heights, sun, surroundings)
    left, top, width, height = cv2.boundingRect(solid.astype(np.uint8))
    lamps = [(*view.project(place), *colour) for place, colour in body.lamps if place[0] * eye[0] > 0]
    return Sprite(
        to_bytes(cv2.GaussianBlur(pixels, (3, 3), 0.55)),
        np.array([left, top, left + width, top + height], float),
        body.kind,
        float(corners[:, 2].max()),
        np.array(lamps, np.float32).reshape(-1, 5),
    )


class _View:
    """A level camera at `eye` that frames the parts."""

    def __init__(self, eye: Array, parts: list[Part]) -> None:
        self.eye = eye.astype(np.float32)
        ahead = -eye * (1, 1, 0) / math.hypot(eye[0], eye[1])
        self._axes = np.array([(ahead[1], -ahead[0], 0), (0, 0, -1), ahead])
        self._focal, self._corner = 1.0, np.zeros(2)
        slopes = np.concatenate([self.outline(part) for part in parts])
        low, size = slopes.min(axis=0), np.ptp(slopes, axis=0)
        self._focal = _SIDE / size.max()
        self._corner = (low - _MARGIN * size) * self._focal
        columns, rows = (size * (1 + 2 * _MARGIN) * self._focal).astype(int)
        grid = (np.dstack(np.meshgrid(np.arange(columns), np.arange(rows))) + 0.5 + self._corner) / self._focal
        rays = grid @ self._axes[:2] + ahead
        self.rays = (rays / np.linalg.norm(rays, axis=2, keepdims=True)).astype(np.float32)

    def project(self, points: Array) -> Array:
        local = (points - self.eye) @ self._axes.T
        return np.asarray(local[..., :2] / local[..., 2:] * self._focal - self._corner)

    def outline(self, part: Part) -> Array:
        return self.project((part.corners[:, None] + part.radius * 1.1 * _BEVELS).reshape(-1, 3))


def _trace(part: Part, view: _View, depth: Array, normals: Array, finishes: Array) -> None:
    """Enters the part where it is the nearest so far."""
    faces = np.unique(ConvexHull(part.corners).equations[:, :3].round(3), axis=0)
    planes = np.concatenate([faces, _BEVELS[(_BEVELS @ faces.T).max(axis=1) < 0.99]]).astype(np.float32)
    offsets = ((part.corners @ planes.T).max(axis=0) + part.radius).astype(np.float32)
    outline = view.outline(part)
    (left, top), (right, bottom) = np.maximum(outline.min(axis=0), 0).astype(int), outline.max(axis=0).astype(int) + 2
    window = np.s_[top:bottom, left:right]
    rays = view.rays[window].reshape(-1, 3)
    slopes, room = planes @ rays.T + 1e-9, (offsets - planes @ view.eye)[:, None]
    reach = room / slopes
    enters, leaves = np.where(slopes < 0, reach, 0).max(axis=0), np.where(slopes > 0, reach, np.inf).min(axis=0)
    hit = (enters < leaves) & (enters < depth[window].ravel())
    points = view.eye + rays[hit] * enters[hit, None]
    beyond = planes @ points.T - offsets[:, None]
    normal = np.exp(np.maximum(beyond / (0.3 * part.radius + 0.005), -20)).T @ planes
    normal /= np.linalg.norm(normal, axis=1, keepdims=True) + 1e-9
    finish = np.tile(_numbers(part.finish), (len(points), 1))
    if part.glass and len(points):
        next_face = np.partition(beyond[: len(faces)], -2, axis=0)[-2]
        finish[(next_face < -part.glass[1]) & (normal[:, 2] < 0.93)] = _numbers(part.glass[0])
    mirrored = np.column_stack([normal[:, 0], np.abs(normal[:, 1]), normal[:, 2]])
    for decal in part.decals:
        across = (points[:, 0] if decal.facing == SIDE else np.abs(points[:, 1])) - decal.middle[0]
        up = points[:, 2] - decal.middle[1]
        near = np.flatnonzero((np.abs(across) < decal.half[0]) & (np.abs(up) < decal.half[1]))
        spread = np.abs(np.array([across[near] / decal.half[0], up[near] / decal.half[1]])) ** decal.squareness
        finish[near[(spread.sum(axis=0) < 1) & (mirrored[near] @ decal.facing > 0.25)]] = _numbers(decal.finish)
    nearest = hit.reshape(depth[window].shape)
    depth[window][nearest], normals[window][nearest], finishes[window][nearest] = enters[hit], normal, finish


def _numbers(finish: Finish) -> Array:
    return np.array([*finish.colour, finish.gloss, finish.glow], np.float32)


def _shade(
    dice: Dice, rays: Array, normals: Array, finishes: Array, heights: Array, sun: Array, surroundings: Array
) -> Array:
    """Panels are never flat, so their normals tilt with the height, and ripple."""
    waves = sum(np.sin(heights * dice(4, 22) + dice(0, 7)) * dice(0, 0.13) for _ in range(2))
    normals = normals + np.outer(waves + (heights - 0.7).clip(-0.5, 0.5) * dice(0, 0.5), (0, 0, 1))
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    facing = -(rays * normals).sum(axis=1, keepdims=True)
    mirrored = rays + 2 * facing * normals
    rows, columns = surroundings.shape[:2]
    column = np.abs((np.arctan2(mirrored[:, 1], mirrored[:, 0]) * dice(0.5, 2) + dice(0, 2)) % 2 - 1) * (columns - 1)
    row = (0.5 - 0.9 * mirrored[:, 2]).clip(0, 1) * (rows - 1)
    seen = (surroundings[row.astype(int), column.astype(int)] / 255) ** 2 * (1 + 2 * mirrored[:, 2:].clip(0, 1))
    sunny = dice.pick((0.0, dice(0.2, 1.1)))
    sky = (0.6 + 0.4 * normals[:, 2:]) * (0.25 + heights[:, None]).clip(0, 1) * dice.log(0.3, 1.3) * dice.tint(0.08)
    light = sky + sunny * (normals @ sun).clip(0, 1)[:, None] + finishes[:, 4:]
    fresnel = dice.log(0.03, 0.16) + 0.6 * (1 - facing.clip(0, 1)) ** 4
    glint = 6 * sunny * (mirrored @ sun).clip(0, 1)[:, None] ** 60
    linear = (finishes[:, :3] / 255) ** 2 * light + finishes[:, 3:4] * (seen * fresnel + glint)
    return np.asarray(255 * np.sqrt(linear).clip(0, 1))


def _shadow(dice: Dice, view: _View, corners: Array, sun: Array) -> Array:
    """Dark beneath the body, and lighter where the sun casts it. It fades towards the sprite's edges."""
    rows, columns = view.rays.shape[:2]
    shadow, beneath = np.zeros((rows, columns), np.float32), corners * (1.03, 1.1, 0)
    cast = (corners - np.outer(corners[:, 2] / sun[2] * dice(0, 0.6), sun)) * (1, 1, 0)
    for points, darkness in ((np.concatenate([beneath, cast]), dice(0, 0.6)), (beneath, dice(0.55, 0.95))):
        hull = cv2.convexHull(view.project(points).clip(-999, 999).astype(np.int32))
        cv2.fillConvexPoly(shadow, hull, (darkness,))
    fade = [np.minimum(np.minimum(np.arange(size), np.arange(size)[::-1]) / (0.08 * size), 1) for size in shadow.shape]
    return np.asarray(cv2.GaussianBlur(shadow, (0, 0), dice(1, 3)) * np.outer(*fade))
