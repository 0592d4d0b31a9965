"""What is really on the bed. It learns only from the simulated board's motion, and never reads the ledger."""

import math
import threading
from dataclasses import dataclass, field
from random import Random

from controller.trays import Cell, Grade, GradeMap, Role, generate

SLACK_MM = 0.1


def tray_of(holes, seed=0, tray_type="50", shape=(10, 5)):
    """A generated tray."""
    return generate(tray_type, *shape, holes, Random(seed))


def csv_of(grades):
    return "".join(",".join(row) + "\n" for row in grades.grades).encode()


@dataclass
class RealTray:
    graded: GradeMap
    plugs: set[Cell]  # holes that must be pulled before they are planted
    seedlings: set[Cell] = field(init=False)
    missed: set[Cell] = field(default_factory=set)  # where the gripper closed and got nothing

    def __post_init__(self):
        self.seedlings = set(self.graded.cells(Grade.GOOD))


class Nursery:
    """Give `on_gripper`, `on_move` and `has_plug` to a SimulatedBoard, and put trays down as an operator would."""

    def __init__(self, rig):
        self.rig = rig
        self.trays = {}
        self.bed = {}
        self.hands = {}  # by gripper: "seedling" or "waste"
        self.offences = []
        self.events = []
        self.stretches = 0
        self.dropped = 0
        self.discarded = 0
        self.misses = lambda: False  # asked at each pick and each pull
        self.sticks = lambda: False  # asked at each release
        self.broken = set()  # grippers that get hold of nothing
        self.after_gripper = lambda event: None  # runs in the board's thread, before the board answers
        self.after_move = lambda stretch: None
        self.lock = threading.RLock()
        self._tips = {}

    @property
    def in_hand(self):
        return bool(self.hands)

    def put(self, tray_id, role, graded):
        pulled = map(Grade, self.rig.waste.pull if self.rig.waste else ())
        self.bed[role] = self.trays.setdefault(tray_id, RealTray(graded, set(graded.cells(*pulled))))

    def has_plug(self, gripper=1):
        return gripper in self.hands

    def drop(self, gripper=1, at_mm=None):
        """A plug slips out of a closed gripper, by default where that is now. Anywhere over a hole, it falls in."""
        role, cell = self._cell_under(*(at_mm or self._tips[gripper])[:2], slack_mm=math.inf)
        self.dropped += 1
        if self.hands.pop(gripper) == "seedling" and role is Role.TARGET and cell not in self.bed[role].plugs:
            self.bed[role].seedlings.add(cell)

    def on_gripper(self, event):
        with self.lock:
            self.events.append(event)
            number = event.number
            role, cell = self._cell_under(event.x_mm, event.y_mm)
            if role and event.z_mm > self._working_mm(role) + SLACK_MM:
                role = None
            if event.gripper == "close":
                self._close(number, role, cell)
            elif number in self.hands and not self.sticks():
                self._let_go(number, role, cell, event)
        self.after_gripper(event)

    def on_move(self, stretch):
        self.stretches += 1
        self._tips = {number: tip.end for number, tip in stretch.tips.items()}
        heights = self.rig.heights
        sideways = math.dist(stretch.start[:2], stretch.end[:2]) > SLACK_MM
        for number, tip in stretch.tips.items():
            clearance = heights.clear_loaded_mm if number in self.hands else heights.clear_empty_mm
            if sideways and min(tip.start.z_mm, tip.end.z_mm) < clearance - SLACK_MM:
                self._move_low(number, stretch)
        self.after_move(stretch)

    def wrong_cells(self, tray_id, cells):
        """The cells about which the service, whose word is `cells` by name, says something untrue."""
        real = self.trays[tray_id].seedlings
        return [
            name
            for name, grade in cells.items()
            if grade != Grade.UNKNOWN and (grade == Grade.GOOD) != (Cell.parse(name) in real)
        ]

    def _move_low(self, number, stretch):
        self.offences.append(f"gripper {number} moved sideways below clearance: {stretch}")

    def _spill(self, role, cell, event):
        self.offences.append(f"let go of waste outside the chute: {event}")

    def _close(self, number, role, cell):
        if role is None:
            return
        tray = self.bed[role]
        is_waste = role is Role.TARGET and cell in tray.plugs
        if cell not in tray.seedlings and not is_waste:
            if role is Role.SUPPLY:
                self.offences.append(f"picked from {cell}, which holds no good seedling")
        elif number in self.broken or self.misses():
            tray.missed.add(cell)
        else:
            (tray.plugs if is_waste else tray.seedlings).remove(cell)
            self.hands[number] = "waste" if is_waste else "seedling"
            if self._is_kept_for_waste(number) and not is_waste:
                self.offences.append(f"gripper {number}, which is kept for waste, took the seedling at {cell}")

    def _let_go(self, number, role, cell, event):
        load = self.hands.pop(number)
        if self._is_over_chute(event):
            self.discarded += 1
        elif load == "waste":
            self._spill(role, cell, event)
        elif role is None:
            self.dropped += 1
        else:
            tray = self.bed[role]
            is_hole = cell not in tray.seedlings and (role is Role.SUPPLY or cell not in tray.plugs)
            if not is_hole or tray.graded[cell] is Grade.UNKNOWN:
                self.offences.append(f"planted {cell}, which is not a hole")
            tray.seedlings.add(cell)

    def _is_over_chute(self, event):
        chute, tip = self.rig.waste, (event.x_mm, event.y_mm)
        return chute and all(abs(at - chute.centre_mm[axis]) <= chute.size_mm[axis] / 2 for axis, at in enumerate(tip))

    def _is_kept_for_waste(self, number):
        return self.rig.head and self.rig.head.grippers[number - 1].waste_only

    def _working_mm(self, role):
        return self.rig.heights.pick_mm if role is Role.SUPPLY else self.rig.heights.place_mm

    def _cell_under(self, x_mm, y_mm, slack_mm=None):
        """The cell that a tip is above, if any: by default, above its very centre."""
        slack_mm = slack_mm or SLACK_MM + (self.rig.head.tolerance_mm if self.rig.head else 0)
        for role, tray in list(self.bed.items()):
            grades = tray.graded
            corners = getattr(self.rig.trays[grades.tray_type], role)
            a1 = complex(*corners.a1_mm)
            across = (complex(*corners.row_end_mm) - a1) / (grades.columns - 1)
            down = (complex(*corners.column_end_mm) - a1) / (grades.rows - 1)
            tip = complex(x_mm, y_mm) - a1
            row, column = (
                round((tip / across).imag / (down / across).imag),
                round((tip / down).imag / (across / down).imag),
            )
            is_inside = 0 <= row < grades.rows and 0 <= column < grades.columns
            if is_inside and abs(tip - row * down - column * across) < slack_mm:
                return role, Cell(row, column)
        return None, None
