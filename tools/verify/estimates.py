"""The error estimates that `converge` makes without an exact solution, against the true errors."""
import math
import random
import statistics
from typing import Callable

from .framework import Block, Checks, converge, error_cell, order_cell, table

PAGE = "docs/convergence.md"

# Harmonic functions, so that the boundary values alone state the problem.
ELL = """
[parameters]
answer = 0
[mesh]
size = 0.25
[region body]
shape = rectangle(-1, -1, 1, 1) - rectangle(0, -1, 1, 0)
conductivity = 1
[boundary all]
value = answer
"""


def corner(x: float, y: float) -> float:
    return math.pow(x * x + y * y, 1 / 3) * math.sin(2 / 3 * (math.atan2(y, x) % math.tau))


CASES: dict[str, tuple[str, Callable[[float, float], float]]] = {
    "smooth": ("exp(x) * cos(y)", lambda x, y: math.exp(x) * math.cos(y)),
    "singular": ("(x^2 + y^2)^(1/3) * sin(2/3 * (atan2(-x - y, y - x) + 3*pi/4))",
                 corner),
}


def field(checks: Checks) -> str:
    rows = []
    for name, (answer, _) in CASES.items():
        blind = converge(ELL, {"parameters.answer": answer})["convergence"]["norms"]
        true = converge(ELL, {"parameters.answer": answer, "region.body.exact": "answer"})["errors"]
        for title, key in ("L²", "linf_l2"), ("H¹", "linf_h1"):
            estimate = blind[key]["estimate"]
            checks.at_most(f"{name}, {title}: the estimate's factor from the error",
                           max(estimate / true[key], true[key] / estimate), 2)
            rows.append([name, title, order_cell(blind[key]["rates"][-1]), error_cell(estimate),
                         error_cell(true[key])])
    return table(["solution", "norm", "observed order", "estimate", "true error"], rows)


def probes(checks: Checks) -> str:
    generator = random.Random(7)
    points = [(generator.uniform(-1, 0), generator.uniform(-1, 1)) for _ in range(300)]
    placed = {f"probe.p{i}.at": f"{x}, {y}" for i, (x, y) in enumerate(points)}
    rows = []
    for name, (answer, solution) in CASES.items():
        for degree in 1, 2, 3:
            study = converge(ELL, {"parameters.answer": answer, "method.degree": degree, **placed})
            ratios = [probe["estimate"] / abs(probe["values"][-1] - solution(*point))
                      for probe, point in zip(study["convergence"]["quantities"], points)]
            shares = [sum(ratio >= bound for ratio in ratios) / len(ratios) for bound in (1, 0.5)]
            checks.at_least(f"{name}, degree {degree}: the share within twice the estimate", shares[1], 0.9)
            rows.append([name, degree, *(f"{share:.0%}" for share in shares),
                         f"{statistics.median(ratios):.1f}"])
    return table(["solution", "degree", "error within the estimate", "within twice it",
                  "median of estimate / error"], rows)


BLOCKS: dict[str, Block] = {"field": field, "probes": probes}
