"""Boxes to grades. Whatever is doubtful becomes `unknown`, which the rig never touches."""

from collections import defaultdict
from collections.abc import Iterator

from controller.errors import BadInput
from controller.maps.context import NAME_THE_TYPE, Context
from controller.maps.detections.boxes import Detections
from controller.maps.detections.fit import LARGEST_BOX_CELLS, misfit
from controller.maps.detections.overlay import Misfit, Overlay, PlacedBox, Spot, lay_out
from controller.maps.flaws import counted, some
from controller.rig.vision import Detector
from controller.trays import Cell, Grade, GradeMap

_USUAL_CAP = Detector().max_detections


def grade_boxes(detections: Detections, context: Context) -> tuple[GradeMap, Overlay]:
    if not detections.boxes:
        raise BadInput("there is no box at all, as when the camera is covered. Send a wholly empty tray as a grid.")
    overlay = _overlay(detections, context)
    if problem := misfit(overlay, context):
        raise Misfit(problem, overlay)
    verdicts = {at: _verdict(claims, context.rig.detector) for at, claims in overlay.claims.items()}
    verdicts |= _without_a_box(overlay, len(detections.boxes), context.rig.detector)
    remarks: dict[str, list[Cell]] = defaultdict(list)
    grades = []
    for at, cell in overlay.names.items():
        grade, remark = verdicts[at]
        grades.append(grade)
        remarks[remark].append(cell)
    context.notes += [f"{remark}: {some(cells)}." for remark, cells in remarks.items() if remark]
    if outside := len(overlay.placed_boxes) - len(overlay.inside):
        context.notes.append(f"Left out for lying outside the tray: {counted(outside, 'box')}.")
    columns = context.rig.trays[overlay.tray_type].columns
    grid = tuple(tuple(grades[start : start + columns]) for start in range(0, len(grades), columns))
    return GradeMap(overlay.tray_type, grid), overlay


def _overlay(detections: Detections, context: Context) -> Overlay:
    for name in context.rig.camera.trays:
        context.check_type(name, "[camera.trays]")
    if context.tray_type is None and context.rig.detector.tray_type is not None:
        context.name_type(context.rig.detector.tray_type, "[detector]")
    if len(context.types) == 1:
        return lay_out(detections, next(iter(context.types)), context)
    # Only a box in every cell tells the type. Fewer could be a finer tray with gaps.
    scenes = []
    for name, kind in context.types.items():
        if 1 <= len(detections.boxes) / (kind.rows * kind.columns) < 2:
            overlay = lay_out(detections, name, context)
            centred = {placed_box.spots for placed_box in overlay.inside if len(placed_box.spots) == 1}
            if len(centred) == len(overlay.names) > 0.9 * len(overlay.inside):
                scenes.append(overlay)
    if len(scenes) != 1:
        raise BadInput(
            f"the boxes do not tell the type of tray. {NAME_THE_TYPE}, "
            "or set tray_type under [detector] in the rig file."
        )
    return scenes[0]


def _verdict(claims: list[PlacedBox], detector: Detector) -> tuple[Grade, str]:
    """A cell's grade, and what there is to say about it."""
    firm = [claim for claim in claims if claim.confident and len(claim.spots) == 1]
    if len({claim.grade for claim in claims}) > 1:
        return Grade.UNKNOWN, "Unknown, because boxes disagree"
    if firm:
        doubled = len(firm) > 1 and firm[0].grade is Grade.GOOD
        return firm[0].grade, "Good, but with more than one seedling" if doubled else ""
    if any(claim.confident for claim in claims):
        return Grade.UNKNOWN, "Unknown, because the box lies between cells"
    return Grade.UNKNOWN, f"Unknown, because the confidence is below {detector.min_confidence:g}"


def _without_a_box(overlay: Overlay, detections: int, detector: Detector) -> dict[Spot, tuple[Grade, str]]:
    bare = [at for at in overlay.names if at not in overlay.claims]
    if not bare:
        return {}
    if detections == detector.max_detections:
        raise Misfit(
            f"there are exactly {detections} boxes, so the detector has probably dropped the rest, and seedlings would "
            "look like empty cells. Raise its limit (max_det in Ultralytics), and max_detections under [detector].",
            overlay,
        )
    if detector.no_box is None:
        raise Misfit(
            f"there is no box for {some([overlay.names[at] for at in bare])}. Say what that means: "
            'set no_box to "empty" or "unknown" under [detector] in the rig file.',
            overlay,
        )
    if detector.no_box == "unknown":
        return dict.fromkeys(bare, (Grade.UNKNOWN, "Unknown, because there is no box"))
    if detections == _USUAL_CAP:
        why = f"Unknown, because there is no box, and {_USUAL_CAP} boxes is where detectors stop by default"
        return dict.fromkeys(bare, (Grade.UNKNOWN, why))
    why = "Unknown, because there is no box, but another seedling's box covers the cell"
    return dict.fromkeys(bare, (Grade.EMPTY, "")) | dict.fromkeys(_overgrown(bare, overlay), (Grade.UNKNOWN, why))


def _overgrown(bare: list[Spot], overlay: Overlay) -> Iterator[Spot]:
    """The cells whose centre lies under another cell's seedling. One box may have taken in two seedlings."""
    reach = range(-LARGEST_BOX_CELLS // 2, LARGEST_BOX_CELLS // 2 + 1)
    for row, column in bare:
        centre = overlay.lattice.to_image(complex(column + 0.5, row + 0.5))
        near = (
            claim
            for down in reach
            for across in reach
            for claim in overlay.claims.get((row + down, column + across), ())
        )
        if any(claim.box.covers(centre) and claim.grade is not Grade.EMPTY for claim in near):
            yield row, column
