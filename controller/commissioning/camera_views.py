"""The JSON of the camera's calibration. Fields may be added, but never renamed or taken away."""

from typing import Self

from pydantic import BaseModel, Field

from controller.commissioning.calibration import Calibration
from controller.commissioning.draft import Draft
from controller.rig.vision import ImageCorner, RowDirection

Corners = list[tuple[float, float]]


class CalibrationView(BaseModel):
    tray_type: str
    corners_px: Corners = Field(description="Clockwise from the top left of the image.")
    image_px: tuple[int, int] | None
    image_is_nominal: bool = Field(description="The files give only shares of an image of unknown size.")
    a1_corner: ImageCorner | None = Field(description="Null until the tray with A1 empty has been sent.")
    row_a: RowDirection | None
    boxes: int = Field(description="On the tray, in the latest file.")
    largest_offset_cells: float = Field(description="Of those boxes, from the centres of their cells.")

    @classmethod
    def of(cls, found: Calibration) -> Self:
        assert found.overlay is not None
        lean = found.overlay.position.lean
        return cls(
            tray_type=found.tray_type,
            corners_px=list(found.corners_px),
            image_px=found.image_px,
            image_is_nominal=found.image_is_nominal,
            a1_corner=found.turn.a1_corner if found.has_turn else None,
            row_a=found.turn.row_a if found.has_turn else None,
            boxes=len(found.overlay.inside),
            largest_offset_cells=round(max(lean.real, lean.imag), 2),
        )


class CameraView(BaseModel):
    """How the camera sees one type of tray."""

    corners_px: Corners | None = Field(description="In force. Null if the rig file has none for this type.")
    a1_corner: ImageCorner
    row_a: RowDirection
    calibration: CalibrationView | None = Field(description="Found in this draft, and not yet saved.")

    @classmethod
    def of(cls, draft: Draft, tray_type: str) -> Self:
        camera, found = draft.rig.camera, draft.calibrations.get(tray_type)
        corners, turn = camera.view(tray_type).corners_px, camera.turn(tray_type)
        return cls(
            corners_px=list(corners) if corners else None,
            a1_corner=turn.a1_corner,
            row_a=turn.row_a,
            calibration=CalibrationView.of(found) if found else None,
        )
