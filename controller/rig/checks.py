"""The checks that span the rig file's sections. Each raises KeyProblem."""

from itertools import product

from controller.rig.layout import Layout
from controller.rig.section import KeyProblem
from controller.rig.stations import Grid
from controller.trays import Cell, Role


def _has_one_head(rig: Layout) -> None:
    if rig.gripper and rig.head:
        raise KeyProblem("head", "is given beside [gripper], but a rig has only one of the two")
    if not (rig.gripper or rig.head):
        raise KeyProblem("gripper", "is missing. A rig needs [gripper] or [head]")


def _head_suits_the_rig(rig: Layout) -> None:
    if rig.head is None:
        return
    rig.head.check_board(rig.board.firmware)
    if rig.sensor.fitted:
        raise KeyProblem("sensor.fitted", "is for [gripper]. Under [head], give each gripper its plug_sensor")
    heights, stroke_mm = rig.heights, rig.head.stroke_mm
    needed_mm = heights.clear_loaded_mm - min(heights.pick_mm, heights.place_mm)
    if stroke_mm and stroke_mm < needed_mm:
        cause = f"a raised gripper needs {needed_mm:g} mm to keep its seedling clear of the plants while others plunge"
        raise KeyProblem("head.stroke_mm", f"is {stroke_mm:g}, but {cause}")
    for number, gripper in enumerate(rig.head.grippers, start=1):
        if gripper.waste_only and rig.waste is None:
            raise KeyProblem(f"head.grippers.{number}.waste_only", "is true, but the rig has no [waste]")


def _head_stays_within_the_travel(rig: Layout) -> None:
    for key, height in rig.heights:
        if not rig.axes.z.reaches(height):
            raise KeyProblem(f"heights.{key}", f"is {height:g}, outside Z's travel of {rig.axes.z.travel}")
    if why := rig.out_of_reach(rig.parked.point):
        raise KeyProblem("park.at_mm", f"puts the head {why}")


def _every_cell_is_within_reach(rig: Layout) -> None:
    for name, tray_type in rig.trays.items():
        for role in tray_type.roles:
            _check_reach(rig, f"trays.{name}.{role}", tray_type.grid(role), rig.planters, "seedlings")
            if role is Role.TARGET and rig.pullers:
                _check_reach(rig, f"trays.{name}.{role}", tray_type.grid(role), rig.pullers, "waste")


def _check_reach(rig: Layout, key: str, grid: Grid, grippers: tuple[int, ...], load: str) -> None:
    if any(all(rig.reaches(grid.centre(cell), number) for cell in grid.corner_cells) for number in grippers):
        return
    taught = dict(zip(reversed(grid.corner_cells), ("", ".column_end_mm", ".row_end_mm", ".a1_mm"), strict=True))
    for cell in (*grid.corner_cells, *(Cell(*at) for at in product(range(grid.rows), range(grid.columns)))):
        centre = grid.centre(cell)
        if not any(rig.reaches(centre, number) for number in grippers):
            why = rig.out_of_reach(rig.head_over(centre, grippers[0]))
            if rig.head:
                why = f"where no gripper for {load} reaches it. Gripper {grippers[0]} would need the head {why}"
            raise KeyProblem(key + taught.get(cell, ""), f"puts cell {cell} {why}")


def _stations_are_apart(rig: Layout) -> None:
    # Any type of supply tray can lie beside any type of target. Nominal corners never meet taught ones on the bed.
    for (supply_name, supply), (target_name, target) in product(rig.trays.items(), repeat=2):
        meet = Role.SUPPLY in supply.roles and Role.TARGET in target.roles and supply.taught == target.taught
        if meet and supply.grid(Role.SUPPLY).overlaps(target.grid(Role.TARGET)):
            raise KeyProblem(f"trays.{target_name}.target", f"overlaps trays.{supply_name}.supply")


def _chute_is_usable(rig: Layout) -> None:
    if rig.waste is None:
        return
    for number in rig.grippers:
        if rig.head_over_chute([number], rig.parked.point) is None:
            raise KeyProblem("waste.centre_mm", f"puts the chute where gripper {number} cannot reach it")
    width_mm, length_mm = rig.waste.size_mm
    opening = Grid(1, 1, complex(*rig.waste.centre_mm), complex(width_mm), complex(0, length_mm))
    for name, tray_type in rig.trays.items():
        for role in tray_type.roles:
            if tray_type.taught and opening.overlaps(tray_type.grid(role)):
                raise KeyProblem("waste.centre_mm", f"puts the chute over trays.{name}.{role}")


ALL = (
    _has_one_head,
    _head_suits_the_rig,
    _head_stays_within_the_travel,
    _every_cell_is_within_reach,
    _stations_are_apart,
    _chute_is_usable,
)
