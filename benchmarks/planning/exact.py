"""The proven optimum of a problem: integer programming with subtour cuts, solved by HiGHS.

Every node chooses a successor. A node that the tour leaves out chooses itself, and the park chooses the start.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, OptimizeResult, linprog, milp
from scipy.sparse.csgraph import breadth_first_order, connected_components, maximum_flow

from planners import Problem
from planners.kernels.arrays import Flags, Floats

TOLERANCE = 1e-7  # relative
FLOW_UNITS = 10_000  # scipy's maximum flow takes whole capacities


def optimum(problem: Problem, known_cost: float) -> float:
    """The least cost of any tour. `known_cost`, that of some valid tour, only prunes the search."""
    model = _Model(problem)
    good_enough = known_cost * (1 - TOLERANCE)
    while True:
        relaxed = model.solve_relaxed()
        if relaxed.fun >= good_enough:
            return known_cost
        cuts = [*model.subtours(relaxed.x)] or [*model.thin_cuts(relaxed.x)]
        model.keep_arcs(relaxed.fun + relaxed.lower.marginals <= known_cost * (1 + TOLERANCE))
        if not cuts:
            break
        model.cuts += cuts
    while True:
        whole = model.solve_whole()
        if whole.fun >= good_enough:
            return known_cost
        cuts = [*model.subtours(whole.x)]
        if not cuts:
            return float(whole.fun)
        model.cuts += cuts


class _Model:
    def __init__(self, problem: Problem) -> None:
        holes, supply = problem.loaded.shape
        self.start, self.size = holes, holes + supply + 2
        hole_nodes, supply_nodes = np.arange(holes), np.arange(holes + 1, self.size - 1)
        optional, self.required = (supply_nodes, hole_nodes) if supply >= holes else (hole_nodes, supply_nodes)
        costs = np.full((self.size, self.size), np.inf)
        costs[: holes + 1, holes + 1 :] = problem.empty
        costs[holes + 1 : -1, :holes] = problem.loaded.T
        costs[self.start, -1] = np.inf
        costs[-1, self.start] = costs[optional, optional] = 0
        self.tails, self.heads = np.nonzero(np.isfinite(costs))
        self.costs = costs[self.tails, self.heads]
        self.cuts: list[Flags] = []  # sets of nodes that the tour must leave

    def keep_arcs(self, keep: Flags) -> None:
        self.tails, self.heads, self.costs = self.tails[keep], self.heads[keep], self.costs[keep]

    def solve_relaxed(self) -> OptimizeResult:
        inside, limits = self._cut_rows()
        return _solved(linprog(self.costs, inside, limits, self._degree_rows(), np.ones(2 * self.size)))

    def solve_whole(self) -> OptimizeResult:
        inside, limits = self._cut_rows()
        rows = [LinearConstraint(self._degree_rows(), 1, 1), LinearConstraint(inside, ub=limits)]
        return _solved(
            milp(self.costs, constraints=rows, integrality=1, bounds=Bounds(0, 1), options={"mip_rel_gap": 0})
        )

    def subtours(self, x: Floats) -> Iterator[Flags]:
        """The groups of nodes that a solution does not connect to the start."""
        _, group = connected_components(self._flows(x), directed=False)
        return (group == other for other in set(group[self.required]) - {group[self.start]})

    def thin_cuts(self, x: Floats) -> Iterator[Flags]:
        """The groups that a fractional solution connects to the start by less than one whole arc."""
        flows, covered = self._flows(x), np.zeros(self.size, dtype=bool)
        for node in self.required:
            if not covered[node] and (most := maximum_flow(flows, node, self.start)).flow_value < 0.99 * FLOW_UNITS:
                reached = breadth_first_order((flows - most.flow) > 0, node, return_predecessors=False)
                covered[reached] = True
                yield np.isin(np.arange(self.size), reached)

    def _flows(self, x: Floats) -> sparse.csr_array:
        units = np.round(x * FLOW_UNITS).astype(np.int32)
        used = units > 0
        ends = self.tails[used].astype(np.int32), self.heads[used].astype(np.int32)
        return sparse.csr_array((units[used], ends), shape=(self.size, self.size))

    def _degree_rows(self) -> sparse.csr_array:
        arcs = np.arange(len(self.costs))
        where = np.concatenate([self.tails, self.size + self.heads]), np.concatenate([arcs, arcs])
        return sparse.csr_array((np.ones(2 * len(arcs)), where), shape=(2 * self.size, len(arcs)))

    def _cut_rows(self) -> tuple[sparse.csr_array, Floats]:
        """Fewer arcs than nodes lie inside each cut."""
        cuts = np.array(self.cuts, dtype=bool).reshape(-1, self.size)
        return sparse.csr_array(cuts[:, self.tails] & cuts[:, self.heads], dtype=float), cuts.sum(axis=1) - 1.0


def _solved(result: OptimizeResult) -> OptimizeResult:
    if not result.success:
        raise RuntimeError(f"HiGHS found no optimum: {result.message}")
    return result
