"""One step of local search: take some work out of a tour, and put it back where it adds least."""

import math
from typing import NamedTuple

from planners.head.problem import PLACE
from planners.head.search.changes import exchange_visits, reorder, take_out_picks, take_out_runs
from planners.head.search.costing import tour_cost
from planners.head.search.discarding import find_discards
from planners.head.search.lookahead import left_behind
from planners.head.search.picking import find_picks
from planners.head.search.planting import fill_holes
from planners.head.search.tables import Bed, Record, Records
from planners.head.search.tour import FAILED
from planners.kernels.jit import merged
from planners.kernels.rng import below, uniform


class Recipe(NamedTuple):
    """The ingredients. Only the ablation benchmark leaves any out. Heat and noise are shares of a stop's cost."""

    particles: int = 4
    following: float = 0.1  # the share of turns that take over a trip of a better tour
    reordering: float = 0.12  # of the other turns
    repicking: float = 0.2
    exchanging: float = 0.08
    runs: int = 3  # the rest take out up to so many runs of stops
    heat: float = 0.2
    noise: float = 0.2
    alone: float = 0.03  # the chance that a stop is not shared, though it could be
    early_picks: float = 0.3  # the chance that idle grippers may fetch their seedlings a trip early


@merged
def change(terms: Record, bed: Bed, stops: Records, end: int, recipe: Recipe) -> None:
    choice = uniform(bed.random)
    if choice < recipe.reordering:
        reorder(bed, stops, end)
    elif choice < recipe.reordering + recipe.repicking:
        take_out_picks(bed, stops, end)
    elif choice < recipe.reordering + recipe.repicking + recipe.exchanging:
        exchange_visits(bed, stops, end)
    elif recipe.runs:
        take_out_runs(terms, bed, stops, end, 1 + below(bed.random, recipe.runs))


@merged
def mend(terms: Record, bed: Bed, stops: Records, end: int, recipe: Recipe) -> tuple[int, float]:
    """Make any row of stops a whole tour. Returns its end and its cost, which is infinite if that failed."""
    noise = recipe.noise * (terms.leg + terms.stop[PLACE])
    terms.noise, terms.alone = noise * uniform(bed.random) ** 2, recipe.alone
    terms.sharing = terms.stop[PLACE] + terms.leg * uniform(bed.random)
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
    return end, tour_cost(terms, stops, end) + (left_behind(terms, bed) if terms.looks_ahead else 0.0)
