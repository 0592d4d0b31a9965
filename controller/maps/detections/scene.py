"""A file's boxes by what they show, in the pixels of the image in which the corners were taught."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from controller.errors import BadInput, quoted
from controller.maps.context import Context
from controller.maps.detections.boxes import Box, Detections
from controller.maps.detections.projection import Floats
from controller.maps.flaws import Flaw
from controller.trays import Grade


@dataclass(frozen=True)
class Scene:
    plants: list[Box]  # and empty cells
    grades: list[Grade]  # of those
    confident: list[bool]
    trays: list[Box]
    image_px: tuple[float, float] | None
    in_pixels: bool  # or else in shares of an image of unknown size

    @cached_property
    def edges(self) -> Floats:
        return np.array(list(zip(*self.plants, strict=True))[3:], dtype=float).reshape(4, -1).T

    @property
    def centres(self) -> Floats:
        return (self.edges[:, :2] + self.edges[:, 2:]) / 2

    @property
    def sizes(self) -> Floats:
        return self.edges[:, 2:] - self.edges[:, :2]


def scene_of(detections: Detections, context: Context, *, for_corners: bool) -> Scene:
    detector, stated = context.rig.detector, context.labels.stated
    boxes, image_px, in_pixels = _in_rig_pixels(detections, context, needed=for_corners)
    tray_class, others, least = detector.tray_class, {*detector.tray_class, *detector.ignore}, detector.min_confidence
    trays = [box for box in boxes if box.label in tray_class and (box.confidence is None or box.confidence >= least)]
    plants = [box for box in boxes if box.label not in others]
    if box := next((box for box in plants if box.label not in stated), None):
        advice = "A class that is no grade goes under [detector], as tray_class or in ignore."
        raise Flaw(box.place, f"{quoted(box.label)} is not a grade.{context.labels.advice(box.label)} {advice}")
    confident = [box.confidence is None or box.confidence >= least for box in plants]
    return Scene(plants, [stated[box.label] for box in plants], confident, trays, image_px, in_pixels)


def _in_rig_pixels(
    detections: Detections, context: Context, *, needed: bool
) -> tuple[list[Box], tuple[float, float] | None, bool]:
    """The boxes, the size of their image if it is known, and whether those are in pixels."""
    own, taught = detections.image_px, context.rig.camera.image_px
    if detections.normalised:
        scale = taught or own
        if scale is None and needed:
            raise BadInput(
                "positions here are shares of the image, but corners_px is in pixels. "
                "Set image_px = [width, height] under [camera] in the rig file."
            )
        if scale is None:
            return detections.boxes, (1, 1), False
        x, y = scale
    elif own and taught and needed and own != taught:
        x, y = taught[0] / own[0], taught[1] / own[1]
        if abs(x / y - 1) > 0.01:
            raise BadInput(
                f"the image is {own[0]:g} x {own[1]:g} pixels, but the corners were taught in one of {taught[0]} x "
                f"{taught[1]}. Was it cropped or turned? Check image_px and corners_px under [camera] in the rig file."
            )
    else:
        return detections.boxes, own or taught, True
    scaled = [
        Box(place, label, confidence, left * x, top * y, right * x, bottom * y)
        for place, label, confidence, left, top, right, bottom in detections.boxes
    ]
    return scaled, taught or own, True
