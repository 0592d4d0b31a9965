"""The rate against which a rig's performance is measured. Pure."""

from itertools import product

from controller.planning import Stop, Work
from controller.planning.choreography import Choreography, Pose
from controller.rig import Rig
from controller.trays import Cell, Role
from drivers import timing
from drivers.motion import Point


def design_per_hour(rig: Rig) -> int:
    """Seedlings an hour: the rig file's figure, or else that of ideal trips, one after another.

    An ideal trip runs between the nearest cells of the two trays. It loads every gripper in one stop, plants one
    seedling in each further stop, and pulls nothing. A rig with no type of tray for a station has no rate: 0.
    """
    if rig.line and rig.line.design_per_hour:
        return round(rig.line.design_per_hour)
    grids = {role: kind.grid(role) for kind in reversed(rig.trays.values()) for role in kind.roles}
    if len(grids) < len(Role):
        return 0
    corners = ([complex(*grids[role].centre(cell)) for cell in grids[role].corner_cells] for role in Role)
    ends = dict(zip(Role, min(product(*corners), key=lambda pair: abs(pair[0] - pair[1])), strict=True))
    pick, place = (Point(ends[role].real, ends[role].imag) for role in (Role.SUPPLY, Role.TARGET))
    cells = dict.fromkeys(rig.planters, Cell(0, 0))
    trip = [Stop(Work.PICK, pick, cells), *(Stop(Work.PLACE, place, {number: cells[number]}) for number in cells)]
    once_s, twice_s = (
        timing.program_s(Choreography(rig).tour(stops, Pose(rig.parked)), rig.parked, rig.mechanics)
        for stops in (trip, trip * 2)
    )
    return round(3600 * len(cells) / (twice_s - once_s))  # the difference leaves out the way from park and back
