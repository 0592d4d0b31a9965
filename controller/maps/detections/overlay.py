"""A detector's boxes laid over the cells of a tray."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

from controller.errors import BadInput, quoted
from controller.maps.context import Context
from controller.maps.detections.boxes import Box, Detections
from controller.maps.detections.lattice import Lattice
from controller.maps.flaws import Flaw
from controller.trays import Cell, Grade

Spot = tuple[int, int]  # a cell's row and column in the image
BORDER = 0.1  # a centre this near to the edge of a cell, in cells, could belong to the next


class PlacedBox(NamedTuple):
    box: Box
    grade: Grade
    confident: bool
    at: complex  # its centre, in cell units
    spots: tuple[Spot, ...]  # the cells that it may belong to: none outside the tray, several on a border


@dataclass(frozen=True)
class Overlay:
    tray_type: str
    lattice: Lattice
    names: dict[Spot, Cell]  # A1, A2 and so on, in that order
    placed_boxes: list[PlacedBox]
    tray_box: Box | None
    in_pixels: bool  # or else in shares of an image of unknown proportions

    @cached_property
    def inside(self) -> list[PlacedBox]:
        return [placed_box for placed_box in self.placed_boxes if placed_box.spots]

    @cached_property
    def claims(self) -> dict[Spot, list[PlacedBox]]:
        claims = defaultdict(list)
        for placed_box in self.inside:
            for at in placed_box.spots:
                claims[at].append(placed_box)
        return dict(claims)


class Misfit(BadInput):
    """The boxes could be laid over the cells, but not trusted. A picture of the overlay shows why."""

    def __init__(self, message: str, overlay: Overlay) -> None:
        super().__init__(message)
        self.overlay = overlay


def lay_out(detections: Detections, tray_type: str, context: Context) -> Overlay:
    detector, view = context.rig.detector, context.rig.camera.view(tray_type)
    boxes, in_pixels = _in_rig_pixels(detections, context, needed=view.corners_px is not None)
    trays = [box for box in boxes if box.label in detector.tray_class and _is_confident(box, context)]
    corners = [complex(*corner) for corner in view.corners_px] if view.corners_px else _corners_of(trays)
    down, across = context.shape(context.rig.trays[tray_type], as_seen=True)
    lattice = Lattice(corners, down, across, view.rim_cells or (0, 0))
    upright = context.rig.camera.turn(tray_type).upright(
        [[(row, column) for column in range(across)] for row in range(down)]
    )
    names = {at: Cell(row, column) for row, line in enumerate(upright) for column, at in enumerate(line)}
    plants = [box for box in boxes if box.label not in detector.tray_class and box.label not in detector.ignore]
    placed_boxes = [_placed_box(box, lattice, context) for box in plants]
    return Overlay(tray_type, lattice, names, placed_boxes, trays[0] if len(trays) == 1 else None, in_pixels)


def _is_confident(box: Box, context: Context) -> bool:
    return box.confidence is None or box.confidence >= context.rig.detector.min_confidence


def _in_rig_pixels(detections: Detections, context: Context, *, needed: bool) -> tuple[list[Box], bool]:
    """The boxes in the pixels of the image in which the corners were taught, and whether those are known."""
    own, taught = detections.image_px, context.rig.camera.image_px
    if detections.normalised:
        scale = taught or own
        if scale is None and needed:
            raise BadInput(
                "positions here are shares of the image, but corners_px is in pixels. "
                "Set image_px = [width, height] under [camera] in the rig file."
            )
        if scale is None:
            return detections.boxes, False
        x, y = scale
    elif own and taught and needed and own != taught:
        x, y = taught[0] / own[0], taught[1] / own[1]
        if abs(x / y - 1) > 0.01:
            raise BadInput(
                f"the image is {own[0]:g} x {own[1]:g} pixels, but the corners were taught in one of {taught[0]} x "
                f"{taught[1]}. Was it cropped or turned? Check image_px and corners_px under [camera] in the rig file."
            )
    else:
        return detections.boxes, True
    return [Box(*b[:3], b.left * x, b.top * y, b.right * x, b.bottom * y) for b in detections.boxes], True


def _corners_of(trays: list[Box]) -> list[complex]:
    # A grid fitted to the plants would be wrong on a nearly empty tray, so there is no third way.
    if not trays:
        raise BadInput(
            "nothing says where the tray is in the image. Set corners_px under [camera] in the rig file, "
            "or send a confident box for the tray itself and name its class as tray_class under [detector]."
        )
    box, *others = trays
    if others:
        raise Flaw(others[0].place, "this is a second box for a tray. A file holds one tray. Was it appended to?")
    if min(box.right - box.left, box.bottom - box.top) < 0.01:
        raise Flaw(box.place, "the tray's box has no width or no height.")
    xs, ys = (box.left, box.right, box.right, box.left), (box.top, box.top, box.bottom, box.bottom)
    return list(map(complex, xs, ys))


def _placed_box(box: Box, lattice: Lattice, context: Context) -> PlacedBox:
    grade = context.labels.stated.get(box.label)
    if grade is None:
        others = "A class that is no grade goes under [detector], as tray_class or in ignore."
        raise Flaw(box.place, f"{quoted(box.label)} is not a grade.{context.labels.advice(box.label)} {others}")
    at = lattice.to_cells(box.centre)
    rows, columns = _near(at.imag, lattice.down), _near(at.real, lattice.across)
    return PlacedBox(box, grade, _is_confident(box, context), at, tuple(product(rows, columns)))


def _near(position: float, count: int) -> tuple[int, ...]:
    """The rows or columns that a centre may belong to."""
    low, high = math.floor(position - BORDER), math.floor(position + BORDER)
    if low < 0 or high >= count:
        return (high,) if high == 0 else (low,) if low == count - 1 else ()
    return (low,) if low == high else (low, high)
