"""Looks for the poses that explain the boxes best."""

import math

import numpy as np
from numpy.typing import NDArray

from controller.maps.detections.alignment import costs
from controller.maps.detections.alignment.poses import Layout
from controller.maps.detections.projection import Floats

_MOST_TURN = math.radians(5)
_LEAST_SCALE, _MOST_SCALE = 0.87, 1.06  # seedlings of 12 cm under a camera at 1 m need 0.88
_STEP_CELLS = 0.16  # between the poses that are tried, at the farthest box
_SEARCHED_BOXES = 256
_PEAKS, _MOST_STARTS, _MOST_RIVALS = 4, 1500, 20
_COST_OF_A_RIVAL = 4.0
_HALF_CELLS = np.array([[shift, (0, 0), (0, 0)] for shift in ((0.5, 0), (0, 0.5), (0.5, 0.5))])


def best_poses(layout: Layout, points: Floats) -> Floats:
    """The best, and then its rivals. The search is among the middle boxes, and the fit grows outwards from them."""
    points = points[np.argsort(np.square(points - points.mean(axis=0)).sum(axis=1))]
    poses = _grown(layout, points, _likely_starts(layout, points[:_SEARCHED_BOXES]), _SEARCHED_BOXES)
    if costs.is_plain(layout, layout.places(points, poses[0])):
        return poses
    middle = points[: _SEARCHED_BOXES // 2]
    tried = _ranked(layout, middle, layout.fitted(middle, _all_starts(layout, middle), rounds=2))
    return _grown(layout, points, np.vstack([poses, tried[:_MOST_RIVALS]]), len(middle))


def parallax(layout: Layout, places: Floats, fitted: Floats, *, outwards: bool) -> Floats:
    """What to add to the places of boxes that are at another height than the fitted ones."""
    spreads = np.arange(0, 1 / _LEAST_SCALE - 1, _STEP_CELLS / layout.half.max())
    moves = (spreads if outwards else -spreads)[:, None, None] * (places - layout.half)
    shared = np.isin(costs.cell_numbers(places + moves).astype(int), costs.cell_numbers(fitted).astype(int))
    total = costs.cost_of_places(layout, places + moves) + costs.COST_OF_SHARING * shared.sum(axis=1)
    best: Floats = moves[(total + spreads / costs.USUAL_SCALE / 4).argmin()]
    return best


def _grown(layout: Layout, points: Floats, starts: Floats, count: int) -> Floats:
    poses = layout.fitted(points[:count], starts, rounds=4)
    while count < len(points):
        count *= 3
        poses = layout.fitted(points[:count], poses, rounds=2)
    return _ranked(layout, points, poses)


def _ranked(layout: Layout, points: Floats, poses: Floats) -> Floats:
    """The best and its rivals, without those that put every box in the same cell as a better one."""
    places, (turns, scales) = layout.places(points, poses), layout.turns_and_scales(poses)
    shifts = np.hypot(poses[:, 0, 0], poses[:, 0, 1])
    total = costs.cost_of_places(layout, places) + costs.cost_of_lying_so(turns, scales[:, 0], scales[:, 1], shifts)
    order = np.argsort(total)
    distinct: dict[bytes, int] = {}
    for index in order[total[order] < total.min() + _COST_OF_A_RIVAL]:
        distinct.setdefault(np.floor(places[index]).tobytes(), index)
    return poses[list(distinct.values())]


def _likely_starts(layout: Layout, points: Floats) -> Floats:
    """The calibration, and the turns and scales under which the boxes are most alike in their place in a cell.

    That likeness is the length of a sum of unit vectors, one for each box, and its angle gives the shift.
    """
    reach = _reach(points)
    turns, scales, sums = _turns(layout, reach), [_scales(each) for each in reach], []
    for axis, (along, other) in enumerate((points.T, points.T[::-1])):
        turned = np.outer(turns * layout.sideways[axis], other) + np.outer(abs(turns) * layout.swelling[axis], along)
        sums.append(_unit_vectors(turned) @ _unit_vectors(np.outer(along, scales[axis]) + layout.half[axis] - 0.5))
    likeness = 1.5 * (abs(sums[0])[:, :, None] + abs(sums[1])[:, None, :])
    likeness = (likeness - costs.cost_of_lying_so(turns[:, None, None], scales[0][:, None], scales[1])).reshape(
        len(turns), -1
    )
    best = np.concatenate([[-math.inf], likeness.max(axis=1), [-math.inf]])
    peaks = np.flatnonzero((best[1:-1] >= best[:-2]) & (best[1:-1] >= best[2:]))
    peaks = peaks[np.argsort(-best[peaks + 1])[:_PEAKS]]
    across, down = np.divmod(likeness[peaks].argmax(axis=1), len(scales[1]))
    shifts = -np.angle([sums[0][peaks, across], sums[1][peaks, down]]).T / math.tau
    starts = layout.poses(shifts, turns[peaks], np.column_stack([scales[0][across], scales[1][down]]))
    # Seedlings that all lean far, some each way, are most alike half a cell from their centres.
    return np.vstack([np.zeros((1, 3, 2)), starts, starts[0] + _HALF_CELLS])


def _all_starts(layout: Layout, points: Floats) -> Floats:
    """For boxes that lean too far to be alike: every shift, turn and scale, in coarser steps."""
    reach, thirds = _reach(points), [-1 / 3, 0, 1 / 3]
    grid = np.stack(np.meshgrid(thirds, thirds, _turns(layout, reach / 1.5), _scales(reach.max() / 2))).reshape(4, -1).T
    grid = grid[np.argsort(costs.cost_of_lying_so(grid[:, 2], grid[:, 3], grid[:, 3]))[:_MOST_STARTS]]
    return layout.poses(grid[:, :2], grid[:, 2], grid[:, [3, 3]])


def _reach(points: Floats) -> Floats:
    reach: Floats = np.maximum(np.ptp(points, axis=0) / 2, 1)
    return reach


def _turns(layout: Layout, reach: Floats) -> Floats:
    return _steps(-_MOST_TURN, _MOST_TURN, (abs(layout.sideways) * reach[::-1] + layout.swelling * reach).max())


def _scales(reach: float) -> Floats:
    return 1 + _steps(_LEAST_SCALE - 1, _MOST_SCALE - 1, reach)


def _steps(low: float, high: float, reach: float) -> Floats:
    """From low to high by way of 0, so finely that a box at this reach moves little from one to the next."""
    step = min(_STEP_CELLS / min(reach, 100), high / 2)
    return np.arange(math.floor(low / step), math.ceil(high / step) + 1, dtype=np.float64) * step


def _unit_vectors(places: Floats) -> NDArray[np.complex128]:
    angles = (math.tau * places).astype(np.float32)  # in which NumPy's sine is several times as fast
    return np.cos(angles) + 1j * np.sin(angles)
