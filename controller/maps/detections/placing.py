"""Lays a detector's boxes over the cells: first by the calibration, and then where the boxes show the tray to be."""

import math
from collections.abc import Mapping
from functools import lru_cache
from itertools import product

import numpy as np

from controller.errors import BadInput
from controller.maps.context import Context
from controller.maps.detections.alignment import Alignment, Layout, align, off_centre, unproven_cells, whole_shifts
from controller.maps.detections.boxes import Box, Detections
from controller.maps.detections.lattice import Lattice, Spot
from controller.maps.detections.overlay import BORDER, Overlay, PlacedBox, Position
from controller.maps.detections.projection import Floats, as_complex, as_rows, to_cells
from controller.maps.detections.scene import Scene, scene_of
from controller.maps.flaws import Flaw
from controller.rig.vision import Turn
from controller.trays import Cell

_layout = lru_cache(maxsize=16)(Layout)


def lay_out(detections: Detections, tray_type: str, context: Context) -> Overlay:
    view, turn = context.view(tray_type), context.rig.camera.turn(tray_type)
    taught = [complex(*corner) for corner in view.corners_px or ()]
    scene = scene_of(detections, context, for_corners=bool(taught))
    down, across = context.shape(context.rig.trays[tray_type], as_seen=True)
    calibrated = Lattice(taught or _corners_of(scene.trays), down, across, view.rim_cells or (0, 0))
    layout = _layout(across, down, context.cell_aspect(tray_type), boxed=not taught)
    centres = to_cells(calibrated, scene.centres)
    alignment = align(layout, centres, scene.grades)
    outline = layout.as_calibrated(calibrated.outline, alignment.pose)
    lattice = Lattice([calibrated.to_image(corner) for corner in outline], down, across, calibrated.rim)
    tray_box, image = scene.trays[0] if len(scene.trays) == 1 else None, _image(scene, taught)
    box_offset = _offset(tray_box, calibrated) if tray_box else None
    return Overlay(
        tray_type,
        calibrated,
        lattice,
        _names(down, across, turn),
        _placed(scene, alignment, lattice),
        tray_box,
        scene.in_pixels,
        image,
        Position(
            alignment.shift, alignment.turn_deg, alignment.stretch, alignment.lean, alignment.lean_at_the_edge,
            alignment.found, box_offset, *whole_shifts(alignment, lattice, image, box_offset),
        ),
        largest_box=(scene.sizes / lattice.pitch).max(initial=0),
        unproven=unproven_cells(alignment, centres, calibrated, image, box_offset),
    )  # fmt: skip


@lru_cache(maxsize=16)
def _names(down: int, across: int, turn: Turn) -> Mapping[Spot, Cell]:
    upright = turn.upright([[(row, column) for column in range(across)] for row in range(down)])
    return {at: Cell(row, column) for row, line in enumerate(upright) for column, at in enumerate(line)}


def _corners_of(trays: list[Box]) -> list[complex]:
    # A grid fitted to the plants alone would be wrong on a nearly empty tray, so there is no third way.
    if not trays:
        raise BadInput(
            "nothing says where the tray is in the image. Set corners_px under [camera] in the rig file, "
            "as `replanter calibrate` does, or send a confident box for the tray itself and name its class as "
            "tray_class under [detector]."
        )
    box, *others = trays
    if others:
        raise Flaw(others[0].place, "this is a second box for a tray. A file holds one tray. Was it appended to?")
    if min(box.right - box.left, box.bottom - box.top) < 0.01:
        raise Flaw(box.place, "the tray's box has no width or no height.")
    xs, ys = (box.left, box.right, box.right, box.left), (box.top, box.top, box.bottom, box.bottom)
    return list(map(complex, xs, ys))


def _image(scene: Scene, taught: list[complex]) -> Box:
    """An image reaches as far as any box. One of unknown size is taken to have the taught corners in its middle."""
    right, bottom = scene.edges[:, 2:].max(axis=0, initial=0).tolist()
    for box in scene.trays:
        right, bottom = max(right, box.right), max(bottom, box.bottom)
    if (size := scene.image_px) and right < 1.1 * size[0] and bottom < 1.1 * size[1]:  # a box may stick out a little
        right, bottom = size
    elif taught:
        corners = as_rows(taught)
        right, bottom = np.maximum((right, bottom), corners.max(axis=0) + corners.min(axis=0).clip(0)).tolist()
    return Box("the image", "", None, 0, 0, right, bottom)


def _offset(tray_box: Box, calibrated: Lattice) -> complex:
    """From where the calibration would put the tray's own box, in cells."""
    outline = as_rows(list(calibrated.corners))
    middle = (outline.min(axis=0) + outline.max(axis=0)) / 2
    found, expected = as_complex(to_cells(calibrated, np.vstack([as_rows([tray_box.centre]), middle])))
    return found - expected


def _placed(scene: Scene, alignment: Alignment, lattice: Lattice) -> list[PlacedBox]:
    cells, centres = np.floor(alignment.places), as_complex(alignment.places)
    spots: list[Spot] = list(zip(*cells.astype(int).T[::-1].tolist(), strict=True))
    possible: list[tuple[Spot, ...]] = list(zip(spots, strict=True))
    for index in () if alignment.is_plain else _not_plain(alignment, cells):
        near = set(product(_near(centres[index].imag, lattice.down), _near(centres[index].real, lattice.across)))
        others = {(math.floor(rival[index, 1]), math.floor(rival[index, 0])) for rival in alignment.rivals}
        near |= {(row, column) for row, column in others if 0 <= row < lattice.down and 0 <= column < lattice.across}
        possible[index] = tuple(sorted(near))
    return list(
        map(PlacedBox._make, zip(scene.plants, scene.grades, scene.confident, centres, spots, possible, strict=True))
    )


def _not_plain(alignment: Alignment, cells: Floats) -> list[int]:
    """The boxes that are on a border, outside the tray, or in another cell under a rival pose."""
    plain = (abs(off_centre(alignment.places)) < 0.5 - BORDER) & (cells >= 0) & (cells < alignment.layout.size)
    for rival in alignment.rivals:
        plain &= np.floor(rival) == cells
    indices: list[int] = np.flatnonzero(~plain.all(axis=1)).tolist()
    return indices


def _near(position: float, count: int) -> tuple[int, ...]:
    """The rows or columns that a centre may belong to."""
    low, high = math.floor(position - BORDER), math.floor(position + BORDER)
    if low < 0 or high >= count:
        return (high,) if high == 0 else (low,) if low == count - 1 else ()
    return (low,) if low == high else (low, high)
