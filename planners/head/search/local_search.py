"""One step of local search: take some work out of a tour, and put it back where it adds least."""

import math
from typing import NamedTuple

from planners.head.problem import PICK, PLACE
from planners.head.search.changes import exchange_visits, reorder, take_out_picks, take_out_runs
from planners.head.search.costing import tour_cost
from planners.head.search.discarding import find_discards
from planners.head.search.forcing import force_pick, force_stop
from planners.head.search.lookahead import left_behind
from planners.head.search.picking import find_picks
from planners.head.search.planting import fill_holes
from planners.head.search.tables import Bed, Record, Records
from planners.head.search.tour import FAILED
from planners.kernels.jit import merged
from planners.kernels.rng import below, uniform


class Recipe(NamedTuple):
    """The ingredients. Only the ablation benchmark leaves any out. Heat and noise are shares of a stop's cost."""

    particles: int = 3
    following: float = 0.1  # the share of turns that take over a trip of a better tour
    forced_stops: float = 0.2  # of the other turns
    forced_picks: float = 0.13
    reordering: float = 0.14
    repicking: float = 0.08
    exchanging: float = 0.06
    runs: int = 4  # the rest take out up to so many runs of stops
    heat: float = 0.25
    noise: float = 0.25
    alone: float = 0.01  # the chance that a stop is not shared, though it could be
    pick_weight: float = 2.5  # the most that a hole is charged for needing one more pick, in picks
    early_picks: float = 0.4  # the chance that idle grippers may fetch their seedlings a trip early


@merged
def change(terms: Record, bed: Bed, stops: Records, end: int, recipe: Recipe) -> int:
    """Returns the new end."""
    choice = uniform(bed.random)
    if choice < recipe.forced_stops:
        return force_stop(terms, bed, stops, end)
    if (choice := choice - recipe.forced_stops) < recipe.forced_picks:
        force_pick(terms, bed, stops, end)
    elif (choice := choice - recipe.forced_picks) < recipe.reordering:
        reorder(bed, stops, end)
    elif (choice := choice - recipe.reordering) < recipe.repicking:
        take_out_picks(bed, stops, end)
    elif choice - recipe.repicking < recipe.exchanging:
        exchange_visits(bed, stops, end)
    elif recipe.runs:
        take_out_runs(terms, bed, stops, end, 1 + below(bed.random, recipe.runs))
    return end


@merged
def mend(terms: Record, bed: Bed, stops: Records, end: int, recipe: Recipe, to_beat: float) -> tuple[int, float]:
    """Make any row of stops a whole tour. Returns its end and its cost: infinite if it failed, or cannot win."""
    noise = recipe.noise * (terms.leg + terms.stop[PLACE])
    terms.noise, terms.alone = noise * uniform(bed.random) ** 2, recipe.alone
    terms.sharing = 1.3 * terms.stop[PLACE] + terms.leg * uniform(bed.random)
    pick = terms.leg + terms.stop[PICK]
    terms.one_more_pick = recipe.pick_weight * pick * uniform(bed.random)
    # Later holes will share a new trip, so its first is let off a part of the cost.
    terms.new_trip = terms.stop[PICK] - pick * uniform(bed.random)
    # A small tour has so few forms that they can all be tried, so it is often mended almost at random.
    if uniform(bed.random) * terms.to_fill**2 < 2:
        terms.noise, terms.alone = 15 * noise, max(recipe.alone, 0.4)
    end = fill_holes(terms, bed, stops, end)
    if end != FAILED:
        end = find_picks(terms, bed, stops, end, recipe.early_picks)
    if end == FAILED:
        return end, math.inf
    if terms.plugs or terms.waste:
        end = find_discards(terms, bed, stops, end)
    cost = tour_cost(terms, stops, end)
    if not terms.looks_ahead:
        return end, cost
    # Looking ahead is slow, and most drafts would lose even if they left the supply better than any before.
    if cost + terms.least_left > to_beat + terms.stop[PICK] / 2:
        return end, math.inf
    left = left_behind(terms, bed)
    terms.least_left = min(terms.least_left, left)
    return end, cost + left
