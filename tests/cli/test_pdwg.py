"""The primal-dual method against a dense solve of the paper's equations (4.3) and (4.4) as printed.

The model shares the dual flux between cells, uses monomials, and eliminates nothing.
"""
import itertools

import numpy as np
import pytest
from numpy.polynomial.legendre import leggauss, legvander

from driver import SCENARIOS

GRID = 4
NODES, WEIGHTS = (leggauss(6)[0] + 1) / 2, leggauss(6)[1] / 2
TRIANGLE_NODES = np.array([(r, s * (1 - r)) for r in NODES for s in NODES])
TRIANGLE_WEIGHTS = np.outer(WEIGHTS * (1 - NODES), WEIGHTS).ravel() / GRID**2


def exact(inner, points):
    """Example 1: u, its gradient and minus its Laplacian."""
    x, y = points.T
    if inner:
        return 10 - x**2 - y**2, -2 * points.T, 4
    sin, cos = np.sin(np.pi * points.T), np.cos(np.pi * points.T)
    return sin[0] * sin[1], np.pi * cos * sin[::-1], 2 * np.pi**2 * sin[0] * sin[1]


def monomials(degree, points):
    x, y = points.T
    powers = [(a, total - a) for total in range(degree + 1) for a in range(total + 1)]
    slopes = [[a * x**max(a - 1, 0) * y**b for a, b in powers],
              [b * x**a * y**max(b - 1, 0) for a, b in powers]]
    return np.array([x**a * y**b for a, b in powers]), np.array(slopes)


class Model:
    """Unit conductivity and reaction, and the velocity (1, 1)."""

    def __init__(self, degree):
        self.degree, self.count, self.numbers, self.cells = degree, 0, {}, []
        most = 44 * GRID**2
        self.s, self.b, self.load = np.zeros((most, most)), np.zeros((most, most)), np.zeros(most)
        self.on_boundary = set()
        for i, j in itertools.product(range(GRID), repeat=2):
            self.add_cell([(i, j), (i + 1, j), (i + 1, j + 1)])
            self.add_cell([(i, j), (i + 1, j + 1), (i, j + 1)])

    def unknowns(self, key, count):
        if key not in self.numbers:
            self.numbers[key] = np.arange(self.count, self.count + count)
            self.count += count
        return self.numbers[key]

    def add_cell(self, corners):
        k, vertices = self.degree, np.array(corners) / GRID
        inner = abs(vertices.mean(axis=0) - 0.5).max() < 0.25
        dual = self.unknowns(("dual", *corners), (k + 1) * (k + 2) // 2)
        primal = self.unknowns(("primal", *corners), k * (k + 1) // 2)
        points = vertices[0] + TRIANGLE_NODES @ (vertices[1:] - vertices[0])
        values, slopes = monomials(k, points)
        u, gradient, diffusion = exact(inner, points)
        tests = values * TRIANGLE_WEIGHTS
        self.s[np.ix_(dual, dual)] += tests @ values.T
        self.b[np.ix_(dual, primal)] += tests @ (values + slopes.sum(axis=0))[:len(primal)].T
        self.load[dual] += tests @ (diffusion + gradient.sum(axis=0) + u)
        self.cells.append((dual, primal, values, slopes, u))
        for start, end in zip(corners, corners[1:] + corners[:1]):
            self.add_edge(start, end, inner, dual, primal)

    def add_edge(self, start, end, inner, dual, primal):
        k, edge, sign = self.degree, sorted((start, end)), 1 if start < end else -1
        first, last = np.array(edge) / GRID
        h = np.linalg.norm(last - first)
        normal = sign * np.array([last[1] - first[1], first[0] - last[0]]) / h
        points, weights = first + np.outer(NODES, last - first), WEIGHTS * h
        trace, flux = self.unknowns(("trace", *edge), k + 1), self.unknowns(("flux", *edge), k)
        self.on_boundary ^= set(trace)
        values, slopes = monomials(k, points)
        outward, legendre = np.tensordot(normal, slopes, 1), legvander(2 * NODES - 1, k).T
        for own, gap, power in ((trace, [values, -legendre], 3), (flux, [outward, -sign * legendre[:k]], 1)):
            both, rows = np.r_[dual, own], np.vstack(gap)
            self.s[np.ix_(both, both)] += rows * weights @ rows.T / h**power
        trace_tests, flux_tests = legendre * weights, -sign * legendre[:k] * weights
        self.b[np.ix_(trace, primal)] += trace_tests @ (outward - normal.sum() * values)[:len(primal)].T
        self.b[np.ix_(flux, primal)] += flux_tests @ values[:len(primal)].T
        # Summed over the two sides of an edge, these leave the jumps and the boundary values.
        u, gradient, _ = exact(inner, points)
        self.load[trace] += trace_tests @ (normal @ gradient - normal.sum() * u)
        self.load[flux] += flux_tests @ u

    def norms(self):
        free = sorted(set(range(self.count)) - self.on_boundary)
        x = np.zeros_like(self.load)
        x[free] = np.linalg.solve((self.s + self.b + self.b.T)[np.ix_(free, free)], self.load[free])
        squares = {"dual_energy": x @ self.s @ x, "dual_h1": 0, "dual_l2": 0, "l2": 0}
        for dual, primal, values, slopes, u in self.cells:
            squares["dual_h1"] += TRIANGLE_WEIGHTS @ ((x[dual] @ slopes)**2).sum(axis=0)
            squares["dual_l2"] += TRIANGLE_WEIGHTS @ (x[dual] @ values)**2
            squares["l2"] += TRIANGLE_WEIGHTS @ (x[primal] @ values[:len(primal)] - u)**2
        return {key: square**0.5 for key, square in squares.items()}


@pytest.mark.parametrize("degree", [1, 2])
def test_the_condensed_form_has_the_solution_of_the_printed_one(wgheat, degree):
    summary = wgheat.run(SCENARIOS / "papers/cao-1.ini", "--threads", 1, settings=[f"method.degree={degree}"])
    for key, value in Model(degree).norms().items():
        assert summary["errors"][key] == pytest.approx(value, rel=1e-4), key  # their quadratures differ
