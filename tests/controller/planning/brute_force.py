"""The quickest plan of all, by a shortest path through every state. It asks only the rig and the choreography."""

import heapq
import math
from functools import cache
from itertools import combinations, count, permutations

from controller.planning import Choreography, Stop, Work
from controller.trays import Role
from drivers import timing
from drivers.motion import Point
from tests.controller.planning.heads import plugged_holes


def quickest_s(rig, target, supply, start, planted):
    """The least time in which so many seedlings are planted: `planted` is how many from the hand, and in all."""
    choreography, mechanics, pulls = Choreography(rig), rig.mechanics, plugged_holes(rig, target, start)
    planters, pullers = (set(grippers) - start.out_of_use for grippers in (rig.planters, rig.pullers))
    stops = [
        *_every_stop(rig, Work.PICK, rig.grid(supply, Role.SUPPLY), supply.seedlings, planters),
        *_every_stop(rig, Work.PLACE, rig.grid(target, Role.TARGET), target.holes, rig.planters),
        *_every_stop(rig, Work.PULL, rig.grid(target, Role.TARGET), pulls, pullers),
    ]

    @cache
    def moving(pose, work, at, grippers):
        if work is None:
            steps = choreography.park(pose)
        else:
            stop = Stop(work, at, dict.fromkeys(grippers))
            steps = choreography.approach(stop, pose) + choreography.plunge(stop) + [choreography.work(stop)]
        return timing.program_s(steps, pose.position, mechanics), pose.after(steps)

    def ways_to(pose, waste, work, at, grippers):
        """Straight there, or past the chute: its time, the pose afterwards, and the waste still held."""
        if (work and not waste.intersection(grippers)) or not waste:
            yield *moving(pose, work, at, grippers), waste
        for place in _above_the_chute(rig, waste, pose.position.point, at) if waste else ():
            there_s, there = moving(pose, Work.DISCARD, place, tuple(sorted(waste)))
            onward_s, after = moving(there, work, at, grippers)
            yield there_s + onward_s, after, frozenset()

    sets = supply.seedlings, target.holes, pulls, start.seedlings, (), start.waste
    tie, seen = count(), set()
    queue = [(0.0, next(tie), (start.loaded_pose, *map(frozenset, sets)))]
    while True:
        seconds, _, state = heapq.heappop(queue)
        if state is None:
            return seconds
        if state in seen:
            continue
        seen.add(state)
        pose, seedlings, holes, plugged, first, picked, waste = state
        done = len(start.seedlings) - len(first), len(target.holes) - len(holes)
        if done == planted and not picked and not holes & (pulls - plugged):
            for more_s, *_ in ways_to(pose, waste, None, rig.parked.point, ()):
                heapq.heappush(queue, (seconds + more_s, next(tie), None))
        for stop in stops:
            grippers, cells = frozenset(stop.cells), frozenset(stop.cells.values())
            empty = not grippers & (first | picked)
            if stop.work is Work.PICK and empty and cells <= seedlings:
                after, pulled = (seedlings - cells, holes, plugged, first, picked | grippers), frozenset()
            elif stop.work is Work.PLACE and grippers <= first | picked and cells <= holes - plugged:
                after, pulled = (seedlings, holes - cells, plugged, first - grippers, picked - grippers), frozenset()
            elif stop.work is Work.PULL and empty and cells <= plugged:
                after, pulled = (seedlings, holes, plugged - cells, first, picked), grippers
            else:
                continue
            for more_s, then, kept in ways_to(pose, waste, stop.work, stop.at, stop.grippers):
                heapq.heappush(queue, (seconds + more_s, next(tie), (then, *after, kept | pulled)))


def _every_stop(rig, work, grid, cells, grippers):
    for size in range(1, len(cells) + 1):
        for some in combinations(sorted(grippers), size):
            for theirs in permutations(cells, size):
                needed = [rig.head_over(grid.centre(cell), number) for number, cell in zip(some, theirs, strict=True)]
                close = all(math.dist(a, b) <= rig.head.tolerance_mm for a, b in combinations(needed, 2))
                if close and not any(map(rig.out_of_reach, needed)):
                    middle = Point(*(sum(values) / size for values in zip(*needed, strict=True)))
                    yield Stop(work, middle, dict(zip(some, theirs, strict=True)))


def _above_the_chute(rig, grippers, a, b):
    """The three places that the manual names: nearest to the stop before, to the next, and to the way between."""
    near_a, near_b = (rig.head_over_chute(grippers, point) for point in (a, b))
    gap_a, gap_b = (abs(p.x_mm - q.x_mm) + abs(p.y_mm - q.y_mm) for p, q in ((a, near_a), (b, near_b)))
    share = gap_a / (gap_a + gap_b or 1)
    between = Point(a.x_mm + share * (b.x_mm - a.x_mm), a.y_mm + share * (b.y_mm - a.y_mm))
    return {near_a, near_b, rig.head_over_chute(grippers, between)}
