"""Works out where and how the camera sees one type of tray, from the detector's output for two trays. Pure.

A full tray gives the corners. The same tray with A1 taken out gives the turn.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, get_args

from pydantic import ValidationError

from controller.commissioning.cell_finding import find_cells
from controller.commissioning.findings import Impossible, Obstacle
from controller.errors import BadInput
from controller.maps.context import Context
from controller.maps.detections.boxes import Detections
from controller.maps.detections.fit import misfit
from controller.maps.detections.lattice import Lattice, Spot
from controller.maps.detections.overlay import Overlay
from controller.maps.detections.picture import draw_picture
from controller.maps.detections.placing import lay_out
from controller.maps.detections.scene import scene_of
from controller.rig import Rig
from controller.rig.vision import Camera, ImageCorner, RowDirection, Turn, View
from controller.trays import Grade

Size = tuple[int, int]
_NOMINAL_WIDTH_PX = 1000


@dataclass(frozen=True)
class Calibration:
    tray_type: str
    corners_px: tuple[tuple[float, float], ...]  # of the cells themselves, so there is no rim
    image_px: Size | None
    image_is_nominal: bool  # the files have only shares of the image, so its true size is unknown and does not matter
    turn: Turn  # until `has_turn`, only its way of rows and columns is known
    has_turn: bool = False
    overlay: Overlay | None = None  # of the latest file
    gaps: frozenset[Spot] = frozenset()  # the full tray's cells without a seedling

    @property
    def keys(self) -> dict[str, Any]:
        """Of the type's section under [camera.trays]."""
        return {"corners_px": [list(corner) for corner in self.corners_px], "rim_cells": [0, 0], **self.turn._asdict()}

    def fitted_to(self, rig: Rig) -> Rig:
        trays = {**rig.camera.trays, self.tray_type: View(**self.keys)}
        camera = rig.camera.model_copy(update={"image_px": self.image_px, "trays": trays})
        return rig.model_copy(update={"camera": camera})

    @property
    def picture(self) -> str:
        state = "with A1 empty" if self.has_turn else "full. Which corner is A1 is not yet known"
        return draw_picture(f"Tray type {self.tray_type}, {state}", self.overlay, None)


def find_corners(full: Detections, rig: Rig, tray_type: str, image_px: Size | None = None) -> Calibration:
    """`image_px` is the image's size, if the integrator gives it."""
    kind, size = rig.trays[tray_type], _image_size(full, rig, tray_type, image_px)
    if min(kind.rows, kind.columns) < 2:
        raise Impossible(Obstacle.ONE_LINE_OF_CELLS, tray_type=tray_type)
    sized = rig.model_copy(update={"camera": rig.camera.model_copy(update={"image_px": size})})
    scene = scene_of(full, Context(sized), for_corners=size is not None)
    centres = scene.centres[scene.confident]
    for row_a in get_args(RowDirection) if len(centres) else ():
        turn = Turn(row_a=row_a)
        if lattice := find_cells(centres, *turn.shape(kind.rows, kind.columns)):
            found = Calibration(tray_type, _corners(lattice), size, False, turn)
            with suppress(ValidationError):  # corners that are no tray's
                return _with_the_full_tray(
                    found if scene.in_pixels else _in_nominal_pixels(found, lattice, rig), full, rig
                )
    shape = {"rows": kind.rows, "columns": kind.columns}
    raise Impossible(Obstacle.NO_CELLS_FOUND, boxes=len(centres), tray_type=tray_type, **shape)


def find_turn(found: Calibration, marked: Detections, rig: Rig) -> Calibration:
    """`found` is what the full tray gave. On a square tray A2 must be empty too, to show which way row A runs."""
    overlay = _overlay(found, marked, rig)
    empty, corners = _without_a_seedling(overlay), _corner_spots(overlay.lattice)
    emptied = empty - found.gaps
    at_corners = [corner for corner, at in corners.items() if at in empty]
    # A few more may have been missed by the detector. Many show that this is another tray.
    if len(at_corners) != 1 or len(emptied) > 3 + len(overlay.names) / 20:
        raise Impossible(Obstacle.A1_NOT_FOUND, cells=len(empty), corners=len(at_corners))
    turn = found.turn._replace(a1_corner=at_corners[0])
    if overlay.lattice.down == overlay.lattice.across:
        row, column = corners[turn.a1_corner]
        across, down = (row, abs(column - 1)) in emptied, (abs(row - 1), column) in emptied
        if across == down:
            raise Impossible(Obstacle.SQUARE_TRAY, tray_type=found.tray_type)
        turn = turn._replace(row_a="across" if across else "down")
    turned = replace(found, turn=turn, has_turn=True)
    return replace(turned, overlay=_overlay(turned, marked, rig))


def _image_size(full: Detections, rig: Rig, tray_type: str, given: Size | None) -> Size | None:
    """One size serves the corners of all types, so it changes only if no other type has any."""
    taught = rig.camera.image_px
    own = (round(full.image_px[0]), round(full.image_px[1])) if full.image_px else None
    if not _others_have_corners(rig.camera, set(rig.trays) - {tray_type}):
        return own or given or taught
    if taught is None and full.normalised and not (own or given):
        raise Impossible(Obstacle.IMAGE_SIZE_NEEDED)
    # A file that states another size is scaled when it is read. One that states none is not.
    other = own if own and taught and abs(own[0] * taught[1] / own[1] / taught[0] - 1) > 0.01 else given
    if taught and other and other != taught:
        raise Impossible(Obstacle.IMAGE_SIZE_DIFFERS, size=f"{other[0]} x {other[1]}", was=f"{taught[0]} x {taught[1]}")
    return taught or own or given


def _others_have_corners(camera: Camera, others: set[str]) -> bool:
    return any(camera.view(name).corners_px for name in others)


def _corners(lattice: Lattice, width: float = 1, height: float = 1) -> tuple[tuple[float, float], ...]:
    return tuple((round(at.real * width, 1) + 0.0, round(at.imag * height, 1) + 0.0) for at in lattice.corners)


def _in_nominal_pixels(found: Calibration, lattice: Lattice, rig: Rig) -> Calibration:
    """For shares of an image of unknown size: one in which the cells have their true proportions."""
    turned = rig.model_copy(update={"camera": Camera(row_a=found.turn.row_a)})
    aspect = Context(turned).cell_aspect(found.tray_type)
    size = _NOMINAL_WIDTH_PX, max(1, round(_NOMINAL_WIDTH_PX * aspect * lattice.pitch[0] / lattice.pitch[1]))
    return replace(found, corners_px=_corners(lattice, *size), image_px=size, image_is_nominal=True)


def _with_the_full_tray(found: Calibration, full: Detections, rig: Rig) -> Calibration:
    overlay = _overlay(found, full, rig)
    gaps = frozenset(_without_a_seedling(overlay))
    if gaps.intersection(_corner_spots(overlay.lattice).values()):
        raise Impossible(Obstacle.CORNER_NOT_FILLED)
    return replace(found, overlay=overlay, gaps=gaps)


def _overlay(found: Calibration, detections: Detections, rig: Rig) -> Overlay:
    """As the reader will lay these boxes out, and only if it will accept them."""
    context = Context(found.fitted_to(rig))
    overlay = lay_out(detections, found.tray_type, context)
    if problem := misfit(overlay, context):
        raise BadInput(problem)
    return overlay


def _without_a_seedling(overlay: Overlay) -> set[Spot]:
    return set(overlay.names) - {
        placed_box.spot for placed_box in overlay.inside if placed_box.grade is not Grade.EMPTY
    }


def _corner_spots(lattice: Lattice) -> dict[ImageCorner, Spot]:
    return dict(zip(get_args(ImageCorner), product((0, lattice.down - 1), (0, lattice.across - 1)), strict=True))
