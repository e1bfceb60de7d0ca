"""Xia, Zhan and Wei, "MIB Galerkin method for elliptic interface problems": Cases 1 to 8."""
import functools
import math
import statistics
from typing import Sequence

from .framework import Block, Checks, error_cell, order_cell, run, table

PAGE = "docs/papers/xia.md"

NODES = (20, 40, 80, 160)
NORMS = {"u": "nodal_maximum", "gradient": "nodal_gradient_maximum"}

# The paper's Tables 1 to 8: the largest errors of u and of its gradient, at each of NODES.
PAPER = {
    "1a": ((7.250e-1, 1.684e-1, 4.434e-2, 6.078e-3), (5.507, 1.527, 4.281e-1, 1.369e-1)),
    "2a": ((2.072e-1, 6.355e-2, 1.571e-2, 3.575e-3), (1.144, 2.883e-1, 8.666e-2, 2.194e-2)),
    "3a": ((2.614e-2, 5.435e-3, 1.546e-3, 3.335e-4), (2.192e-1, 5.568e-2, 1.618e-2, 3.655e-3)),
    "4": ((6.374e-1, 9.271e-2, 2.001e-2, 4.641e-3), (9.492, 1.158, 3.180e-1, 6.372e-2)),
    "5": ((1.785e-1, 1.779e-2, 3.114e-3, 9.395e-4), (5.873e-1, 1.411e-1, 3.451e-2, 1.349e-2)),
    "6": ((4.156e-1, 5.392e-2, 1.023e-2, 2.721e-3), (3.491, 6.160e-1, 1.757e-1, 8.649e-2)),
    "7a": ((1.329e-3, 3.419e-4, 8.270e-5, 2.161e-5), (5.836e-3, 1.662e-3, 4.545e-4, 1.255e-4)),
    "7b": ((2.722e-3, 8.588e-4, 2.601e-4, 7.635e-5), (4.788e-2, 2.413e-2, 1.213e-2, 6.091e-3)),
    "7c": ((5.728e-2, 1.579e-2, 4.143e-3, 1.029e-3), (1.864e-1, 8.709e-2, 3.998e-2, 1.781e-2)),
    "8a": ((4.874e-4, 8.462e-5, 1.584e-5, 3.683e-6), (2.021e-3, 5.009e-4, 1.279e-4, 3.921e-5)),
    "8b": ((3.149e-3, 9.518e-4, 2.760e-4, 7.823e-5), (2.904e-2, 1.438e-2, 7.165e-3, 3.577e-3)),
    "8c": ((4.989e-2, 1.270e-2, 3.029e-3, 6.468e-4), (1.310e-1, 5.659e-2, 2.394e-2, 9.957e-3)),
}

# The orders that the paper fits to its dense grids: of the largest error, and of the root mean square.
DENSE_NODES = (100, 140, 200, 280, 400)
DENSE_PAPER = {"1b": (2.25, 2.21), "2b": (2.14, 1.95), "3b": (1.98, 2.02)}
DENSE_EXCEPTION = ("1b", "nodal_l2")

# Orders that fall short of the paper's, and the order that the solution's smoothness allows.
EXCEPTIONS = {("6", "gradient"): -1 / 3, ("7c", "u"): 5 / 3, ("7c", "gradient"): 2 / 3, ("8a", "u"): 2,
              ("8c", "gradient"): 2 / 3}

# Each singular case without its singular term.
SMOOTHED = {"6": ("region.plus.exact", "x*y"), "7c": ("region.minus.exact", "sin(x + y)"),
            "8c": ("region.minus.exact", "sin(x + y)")}

INCLUSION = """
[region outside]
shape = rectangle(-1, -1, 1, 1)
conductivity = 1
[region inside]
shape = circle(0.03, -0.02, 0.52)
conductivity = k
[parameters]
k = 1
"""


def on_grid(nodes: int) -> dict[str, object]:
    return {"method.name": "mib", "mesh.grid": f"{nodes - 1}, {nodes - 1}"}


@functools.cache
def errors_of(case: str, nodes: int, smoothed: bool = False) -> dict[str, float]:
    settings = on_grid(nodes) | (dict([SMOOTHED[case]]) if smoothed else {})
    errors: dict[str, float] = run(f"scenarios/papers/xia-{case}.ini", settings)["errors"]
    return errors


def fitted_order(nodes: Sequence[int], errors: Sequence[float]) -> float:
    """By least squares, against the number of nodes as in the paper."""
    return -statistics.linear_regression(list(map(math.log, nodes)), list(map(math.log, errors))).slope


def case_name(case: str) -> str:
    return case if case.isdigit() else f"{case[0]}({case[1]})"


def compare(checks: Checks, case: str, norm: str, paper: Sequence[float]) -> list[str]:
    ours = [errors_of(case, nodes)[NORMS[norm]] for nodes in NODES]
    order, paper_order = fitted_order(NODES[1:], ours[1:]), fitted_order(NODES[1:], paper[1:])
    for nodes, own, theirs in zip(NODES, ours, paper):
        checks.at_most(f"Case {case}, {norm}, {nodes} nodes: error over the paper's", own / theirs, 3)
    excepted = (case, norm) in EXCEPTIONS
    if not excepted:
        checks.at_least(f"Case {case}, {norm}: order", order, paper_order - 0.2)
    pairs = [f"{error_cell(own)} ({error_cell(theirs)})" for own, theirs in zip(ours, paper)]
    return [case_name(case), norm, *pairs,
            f"{order_cell(order)} ({order_cell(paper_order)})" + (" †" if excepted else "")]


def tables(checks: Checks) -> str:
    rows = [compare(checks, case, norm, paper) for case in PAPER for norm, paper in zip(NORMS, PAPER[case])]
    return table(["case", "error of", *(f"{nodes} nodes" for nodes in NODES), "order"], rows)


def exceptions(checks: Checks) -> str:
    nodes, rows = (160, 320), []
    for (case, norm), expected in EXCEPTIONS.items():
        errors = [errors_of(case, count)[NORMS[norm]] for count in nodes]
        order, smooth = fitted_order(nodes, errors), None
        checks.order(f"Case {case}, {norm}", order, expected, 0.2)
        if case in SMOOTHED:
            smooth = fitted_order(nodes, [errors_of(case, count, True)[NORMS[norm]] for count in nodes])
            checks.at_least(f"Case {case} smoothed, {norm}: order", smooth, 1.8)
        rows.append([case_name(case), norm, error_cell(errors[1]),
                     *map(order_cell, (order, expected, smooth))])
    return table(["case", "error of", "320 nodes", "order from 160", "smoothness allows",
                  "order without the singular term"], rows)


def dense(checks: Checks) -> str:
    rows = []
    for case, paper_orders in DENSE_PAPER.items():
        for key, paper_order in zip(("nodal_maximum", "nodal_l2"), paper_orders):
            errors = [errors_of(case, nodes)[key] for nodes in DENSE_NODES]
            order = fitted_order(DENSE_NODES, errors)
            shorter = fitted_order(DENSE_NODES[:-1], errors[:-1])
            excepted = (case, key) == DENSE_EXCEPTION
            checks.at_least(f"Case {case}, {key}: order", order, (2 if excepted else paper_order) - 0.2)
            rows.append([case_name(case), f"`{key}`", *map(error_cell, errors),
                         f"{order_cell(order)} ({order_cell(paper_order)})" + (" †" if excepted else ""),
                         order_cell(shorter)])
    return table(["case", "norm", *(f"{nodes} nodes" for nodes in DENSE_NODES),
                  "order", "without the last"], rows)


def contrast(checks: Checks) -> str:
    nodes, rows = (20, 40, 80), []
    for k, flux in [(1e-6, "1"), (1e-3, "1"), (1, "1"), (1e3, "1"), (1e6, "1"), (1e3, "k")]:
        settings = {"parameters.k": k, "region.outside.exact": "min(k, 1) * sin(2*x + 0.3) * cos(1.5*y)",
                    "region.inside.exact": f"1 + {flux} * exp(x - y/2) * cos(2*y) / max(k, 1)"}
        errors = [run(INCLUSION, settings | on_grid(count))["errors"]["nodal_maximum"] for count in nodes]
        order = fitted_order(nodes, errors)
        if flux == "1":
            checks.at_least(f"contrast {k:g}: order", order, 1.8)
            checks.at_most(f"contrast {k:g}: error", errors[-1], 1e-3)
        rows.append([f"{k:g}", flux, *map(error_cell, errors), order_cell(order)])
    return table(["k inside", "flux inside over outside", *(f"{count} nodes" for count in nodes),
                  "order"], rows)


def corner(checks: Checks) -> str:
    """No closed form is known, so the reference is wg, on two meshes."""
    def probe(k: float, settings: dict[str, object]) -> float:
        problem = {"region.inside.shape": "polygon(-0.71, -0.13, 0.83, 0.02, -0.71, 0.17)", "parameters.k": k,
                   "region.outside.source": 1, "boundary.all.value": "x + y", "probe.p.at": "0.7, -0.2"}
        return float(run(INCLUSION, problem | settings)["probes"]["p"]["final"])

    rows = []
    for k in (2, 10, 1000):
        fitted = [probe(k, {"method.degree": 3, "mesh.size": size}) for size in (0.05, 0.025)]
        unfitted = [probe(k, on_grid(nodes)) for nodes in NODES[1:]]
        if k == 2:
            checks.at_most("a wedge of contrast 2: distance from wg", abs(unfitted[-1] - fitted[-1]), 5e-3)
        rows.append([k, *(f"{value:.4f}" for value in unfitted + fitted)])
    return table(["k inside", *(f"{nodes} nodes" for nodes in NODES[1:]),
                  "`wg`, size 0.05", "size 0.025"], rows)


BLOCKS: dict[str, Block] = {"tables": tables, "exceptions": exceptions, "dense": dense, "contrast": contrast,
                            "corner": corner}
