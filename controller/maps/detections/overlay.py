"""A detector's boxes laid over the cells of a tray."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from controller.errors import BadInput
from controller.maps.detections.boxes import Box
from controller.maps.detections.lattice import Lattice, Spot
from controller.trays import Cell, Grade

BORDER = 0.1  # a centre this near to the edge of a cell could belong to the next
FEW_BOXES = 16  # fewer say little about where the tray lies


class PlacedBox(NamedTuple):
    box: Box
    grade: Grade
    confident: bool
    at: complex  # its centre, in cell units
    spot: Spot  # the cell that holds its centre, which may be outside the tray
    spots: tuple[Spot, ...]  # the cells that it may belong to: none outside the tray, several on a border


class Position(NamedTuple):
    """How the tray lies against its calibration, in cells across and down the image."""

    shift: complex = 0j
    turn_deg: float = 0.0  # clockwise
    stretch: complex = 0j  # how far the boxes at the edges lie outwards, as parallax makes them
    lean: complex = 0j  # the furthest that a box lies from the centre of its cell
    lean_at_the_edge: complex = 0j  # the same for a seedling that is not seen
    found: bool = True  # or else the boxes fit no position near the calibration
    box_offset: complex | None = None  # of the tray's own box
    other_shift: complex | None = None  # one that is whole cells away, and also fits
    other_is_better: bool = False
    unlikely_steps: tuple[Spot, ...] = ()  # whole rows and columns by which it may still lie further on


def is_off_its_stops(shift: complex, turn_deg: float) -> bool:
    return max(abs(shift.real), abs(shift.imag)) > 0.25 or abs(turn_deg) > 1.5


@dataclass(frozen=True)
class Overlay:
    tray_type: str
    calibrated: Lattice  # from the rig file's corners, or else the tray's own box
    lattice: Lattice  # where the boxes show the cells to be
    names: Mapping[Spot, Cell]  # A1, A2 and so on, in that order
    placed_boxes: list[PlacedBox]
    tray_box: Box | None = None
    in_pixels: bool = True  # or else in shares of an image of unknown proportions
    image: Box | None = None  # its edges
    position: Position = field(default_factory=Position)
    largest_box: float = 0.0  # its width or height, in cells
    unproven: frozenset[Spot] = frozenset()  # cells that too few boxes leave open

    @cached_property
    def inside(self) -> list[PlacedBox]:
        return [placed_box for placed_box in self.placed_boxes if placed_box.spots]

    @cached_property
    def outside(self) -> list[PlacedBox]:
        return [placed_box for placed_box in self.placed_boxes if not placed_box.spots]

    @cached_property
    def claims(self) -> dict[Spot, list[PlacedBox]]:
        claims = defaultdict(list)
        for placed_box in self.inside:
            for at in placed_box.spots:
                claims[at].append(placed_box)
        return dict(claims)

    @cached_property
    def has_shared_cells(self) -> bool:
        return len({placed_box.spot for placed_box in self.inside}) < len(self.inside)

    @cached_property
    def bare(self) -> list[Spot]:
        """The cells that have no box."""
        claims = self.claims
        return [at for at in self.names if at not in claims]

    @cached_property
    def bare_lines(self) -> tuple[set[int], set[int]]:
        """The rows and the columns that hold no box's centre."""
        spots = [placed_box.spot for placed_box in self.inside]
        rows, columns = zip(*spots, strict=True) if spots else ((), ())
        return set(range(self.lattice.down)).difference(rows), set(range(self.lattice.across)).difference(columns)

    def in_view(self, at: Spot, reach: complex = 0j) -> bool:
        """Whether the image holds a cell's centre, and all that is within so many cells of it, across and down."""
        if self.image is None:
            return True
        centre = complex(at[1] + 0.5, at[0] + 0.5)
        if not reach:
            return self.image.covers(self.lattice.to_image(centre))
        steps = (reach, -reach, reach.conjugate(), -reach.conjugate())
        return all(self.image.covers(self.lattice.to_image(centre + step)) for step in steps)

    def on_the_edge(self, at: Spot) -> bool:
        return at[0] in (0, self.lattice.down - 1) or at[1] in (0, self.lattice.across - 1)


class Misfit(BadInput):
    """The boxes could be laid over the cells, but not trusted. A picture of the overlay shows why."""

    def __init__(self, message: str, overlay: Overlay) -> None:
        super().__init__(message)
        self.overlay = overlay
