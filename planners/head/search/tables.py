"""A problem as the kernels read it. Cells and sites are numbered through both trays, the supply's first."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planners.head.problem import (
    CLEAR_EMPTY,
    CLEAR_LOADED,
    DISCARD,
    IN_TARGET,
    NO_CELL,
    PICK,
    PLACE,
    HeadProblem,
    HeadStop,
    Lifts,
    Pace,
    Station,
)
from planners.kernels.arrays import Flags, Floats, Ints, Random

Records = NDArray[Any]
Record = Any

MOST_GRIPPERS = 8
VECTOR = 32  # the supply's sites are padded to a multiple of this, so that a loop over them has no slow remainder
LANES = 16  # gaps in a block
FEWEST_NEAR_SITES = 100
END = -1  # of a row of `Bed.over`
CELLS, PLUGS = range(2)  # the rows of `Bed.free`
AT_FIRST = 2  # added to those: the same for no tour at all

# One record, which a kernel hands on as one pointer. An array goes as seven words.
TERMS = np.dtype(
    [
        *((name, np.float64) for name in (*Pace._fields, *Lifts._fields)),
        ("heights", np.float64, 6),
        ("strokes", np.float64, (6, 6)),
        ("work", np.float64, 6),
        ("stop", np.float64, 4),  # by work: about what a stop costs beside the way there
        ("leg", np.float64),  # about what the way to a stop costs
        ("chute", np.float64, (MOST_GRIPPERS, 2, 2)),
        *((name, np.int64) for name in ("planters", "pullers", "fixed", "lowered", "seedlings", "waste", "stuck")),
        *((name, np.int64) for name in ("grippers", "supply_cells", "supply_sites", "plugs", "to_fill")),
        ("near_sites", np.int64),  # the first so many of the supply's hold twice the seedlings that are needed
        ("left_in_hand", np.int64),  # seedlings that no tour can plant
        ("looks_ahead", np.int64),
        ("travelling_low", np.float64),  # what that saves in strokes, on a leg between a release and a grip
        # The rest change with each turn.
        ("steps", np.int64),  # the work that is spent, in units of about the same time
        ("turn", np.int64),
        ("least_left", np.float64),  # the least that any tour so far was charged for looking ahead
        ("noise", np.float64),  # added to the cost of each choice, at most
        ("sharing", np.float64),  # what each further cell at a stop is taken to save
        ("one_more_pick", np.float64),  # what a gripper is taken to cost that its trip's picks cannot load
        ("new_trip", np.float64),  # and what a new trip's pick is
        ("alone", np.float64),  # the chance that a stop is not shared, though it could be
    ],
    align=True,
)

CELL = np.dtype(
    [
        ("xy", np.float64, (MOST_GRIPPERS, 2)),  # by gripper
        ("done_at", np.int64),  # the stop that pulls it while holes are put back, and that plants it while plugs are
        ("freed", np.int64),  # the last turn in which it was taken out of the tour
        ("price", np.float64),  # of a seedling: what the way to it would cost later
    ]
)

# Where a stop could be added: see `insertion`.
GAPS = np.dtype(
    [
        *((name, np.float32, LANES) for name in ("from_x", "from_y", "to_x", "to_y", "cost")),
        *((name, np.int32, LANES) for name in ("from_work", "to_work")),
        # Of the stop that ends the gap. Its site counts only if the work could join it.
        *((name, np.int32, LANES) for name in ("at", "site", "busy", "holding")),
        ("able", np.int32, LANES),  # the grippers that could do the work
        ("dear", np.int32, LANES),  # those that would need one more pick for it, or one more discard
        ("mask", np.int32, LANES),  # those that would do it, at the site that is being costed
    ]
)


class Bed(NamedTuple):
    cells: Records
    sites: Ints  # [site, gripper]: the cell, or NO_CELL
    over: NDArray[np.int32]  # [cell]: MOST_GRIPPERS * site + gripper, for each way to be above it
    site_means: NDArray[np.float32]  # [x, y or price, site]
    # [CELLS or PLUGS, site]: the grippers above the seedlings or holes, and above the plugs, that the tour leaves.
    free: NDArray[np.int32]
    holes: Ints
    scratch: NDArray[np.int32]
    gaps: Records
    random: Random


def most_stops(moves: int) -> int:
    """A move takes four stops at most. A draft also holds a trip of another tour, and stops that were emptied."""
    return 12 * moves + 40


def bed_of(problem: HeadProblem, prices: Floats | float, random: Random) -> Bed:
    before = len(problem.seedlings)
    supply, target = _nearest_first(problem), _useful(problem.target, problem.holes)
    padding = np.full((-len(supply) % VECTOR, problem.grippers), NO_CELL)
    sites = np.vstack([supply, padding, np.where(target == NO_CELL, NO_CELL, target + before)])
    cells = np.zeros(before + len(problem.holes), CELL)
    cells["xy"][:, : problem.grippers] = np.vstack([problem.supply.xy, problem.target.xy])
    cells["price"][:before] = prices

    site, gripper = np.nonzero(sites != NO_CELL)
    cell = sites[site, gripper]
    by_cell = cell.argsort(kind="stable")
    place_in_row = np.arange(len(cell)) - cell[by_cell].searchsorted(cell[by_cell])
    over = np.full((len(cells), place_in_row.max(initial=0) + 1), END, np.int32)
    over[cell[by_cell], place_in_row] = (MOST_GRIPPERS * site + gripper)[by_cell]

    plugged = np.concatenate([np.zeros(before, np.int64), problem.plugged])
    free = [np.bincount(site, flags << gripper, len(sites)) for flags in (1, plugged[cell])]
    sums = [np.bincount(site, each, len(sites)) for each in (*cells["xy"][cell, gripper].T, cells["price"][cell])]
    return Bed(
        cells,
        sites,
        over,
        site_means=(sums / np.bincount(site, minlength=len(sites)).clip(1)).astype(np.float32),
        free=np.array(free * 2, np.int32),
        holes=before + np.flatnonzero(problem.holes),
        scratch=np.zeros(max(len(sites), len(cells)), np.int32),
        gaps=np.zeros(2 * most_stops(int(problem.holes.sum())) // LANES + 1, GAPS),
        random=random,
    )


def terms_of(problem: HeadProblem, bed: Bed, tour: list[HeadStop]) -> Records:
    """The tour is any that fills as many holes as can be filled."""
    costs, terms = problem.costs, np.zeros(1, TERMS)
    path = np.array([problem.start_xy, *(stop.xy for stop in tour), problem.park_xy])
    planted, picked = (sum(len(stop.cells) for stop in tour if stop.work == work) for work in (PLACE, PICK))
    supply_sites, seedlings = (bed.sites.max(axis=1) < len(problem.seedlings)).sum(), problem.seedlings.sum()
    near_sites = max(FEWEST_NEAR_SITES, 2 * supply_sites * picked // max(seedlings, 1))
    high, low = (costs.strokes[IN_TARGET, at] + costs.strokes[at, IN_TARGET] for at in (CLEAR_LOADED, CLEAR_EMPTY))
    values = {
        **costs.pace._asdict(),
        **costs.lifts._asdict(),
        **problem.hand._asdict(),
        **{name: getattr(costs, name) for name in ("heights", "strokes", "work")},
        **{name: getattr(problem, name) for name in ("fixed", "grippers")},
        **{name: getattr(problem, name) & ~problem.hand.stuck for name in ("planters", "pullers")},
        "stop": [costs.stop(work) for work in range(DISCARD + 1)],
        "leg": costs.travel(np.diff(path, axis=0), loaded=True).mean(),
        "travelling_low": high - low,
        "supply_cells": len(problem.seedlings),
        "supply_sites": supply_sites,
        "plugs": problem.plugged.sum(),
        "to_fill": planted,
        "near_sites": min(near_sites + -near_sites % VECTOR, supply_sites),
        "left_in_hand": problem.hand.seedlings.bit_count() + picked - planted,
        "least_left": np.inf,
        "looks_ahead": problem.looks_ahead and 0 < picked < seedlings,
    }
    for name, value in values.items():
        terms[name] = value
    terms["chute"][0, : problem.grippers] = problem.chute
    return terms


def _useful(station: Station, wanted: Flags) -> Ints:
    """The sites with only the wanted cells, and without those that have none."""
    sites = np.where((station.sites != NO_CELL) & wanted[station.sites], station.sites, NO_CELL)
    return np.asarray(sites[sites.max(axis=1) != NO_CELL])


def _nearest_first(problem: HeadProblem) -> Ints:
    """The supply's useful sites, by their distance from the target."""
    sites = _useful(problem.supply, problem.seedlings)
    xy, target = problem.supply.xy[sites.max(axis=1), sites.argmax(axis=1)], problem.target.xy.reshape(-1, 2)
    gaps = xy - xy.clip(target.min(axis=0), target.max(axis=0))
    return np.asarray(sites[(gaps**2).sum(axis=1).argsort(kind="stable")])
