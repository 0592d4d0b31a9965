"""Boxes to grades. Whatever is doubtful becomes `unknown`, which the rig never touches."""

from collections import defaultdict

from controller.errors import BadInput
from controller.maps.context import NAME_THE_TYPE, Context
from controller.maps.detections.ambiguity import ambiguous, caveat
from controller.maps.detections.boxes import Detections
from controller.maps.detections.fit import misfit
from controller.maps.detections.holes import Verdict, without_a_box
from controller.maps.detections.movement import correction
from controller.maps.detections.overlay import Misfit, Overlay, PlacedBox
from controller.maps.flaws import counted, some
from controller.rig.vision import Detector
from controller.trays import Cell, Grade, GradeMap


def grade_boxes(detections: Detections, context: Context) -> tuple[GradeMap, Overlay]:
    if not detections.boxes:
        raise BadInput("there is no box at all, as when the camera is covered. Send a wholly empty tray as a grid.")
    overlay = _overlay(detections, context)
    if problem := misfit(overlay, context):
        raise Misfit(problem, overlay)
    verdicts = {at: _verdict(claims, context.rig.detector) for at, claims in overlay.claims.items()}
    verdicts |= without_a_box(overlay, detections, context.rig.detector)
    verdicts |= ambiguous(overlay, verdicts)
    context.notes += filter(None, [correction(overlay), caveat(overlay)])
    remarks: dict[str, list[Cell]] = defaultdict(list)
    grades = []
    for at, cell in overlay.names.items():
        grade, remark = verdicts[at]
        grades.append(grade)
        remarks[remark].append(cell)
    context.notes += [f"{remark}: {some(cells)}." for remark, cells in remarks.items() if remark]
    if outside := len(overlay.outside):
        context.notes.append(f"Left out for lying outside the tray: {counted(outside, 'box')}.")
    columns = context.rig.trays[overlay.tray_type].columns
    grid = tuple(tuple(grades[start : start + columns]) for start in range(0, len(grades), columns))
    return GradeMap(overlay.tray_type, grid), overlay


def _overlay(detections: Detections, context: Context) -> Overlay:
    from controller.maps.detections.placing import lay_out  # NumPy is slow to load, and tables do without it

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


def _verdict(claims: list[PlacedBox], detector: Detector) -> Verdict:
    if len(claims) == 1 and claims[0].confident and len(claims[0].spots) == 1:
        return claims[0].grade, ""
    firm = [claim for claim in claims if claim.confident and len(claim.spots) == 1]
    if len({claim.grade for claim in claims}) > 1:
        return Grade.UNKNOWN, "Unknown, because boxes disagree"
    if firm:
        doubled = len(firm) > 1 and firm[0].grade is Grade.GOOD
        return firm[0].grade, "Good, but with more than one seedling" if doubled else ""
    if any(claim.confident for claim in claims):
        return Grade.UNKNOWN, "Unknown, because the box lies between cells"
    return Grade.UNKNOWN, f"Unknown, because the confidence is below {detector.min_confidence:g}"
