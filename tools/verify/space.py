"""Orders in space, across interfaces with both jumps."""
from .framework import Block, Checks, Settings, converge, error_cell, norm, order_cells, orders, table

PAGE = "docs/verification.md"

# Quadratic in t, which Crank-Nicolson integrates without an error of its own.
DISC = """
[mesh]
size = 0.4
[region outside]
shape = rectangle(-1, -1, 1, 1)
conductivity = 1
exact = (1 + t^2) * sin(2*x + y)
[region inside]
shape = circle(0, 0, 0.5)
conductivity = 10
exact = (2 - t) * exp(x) * cos(2*y)
[time]
end = 1
steps = 8
startup = plain
"""

BALL = """
[mesh]
size = 0.5
[region outside]
shape = box(-1, -1, -1, 1, 1, 1)
conductivity = 1
exact = sin(x + y) * exp(z/2)
[region inside]
shape = sphere(0, 0, 0, 0.6)
conductivity = 10
exact = 1 + cos(x - z) * exp(y/2)
"""

VARIANTS: dict[str, Settings] = {
    "quadrilaterals": {"mesh.cells": "quadrilaterals"},
    "polygons": {"mesh.cells": "polygons"},
    "axisymmetric": {"problem.coordinates": "axisymmetric", "region.outside.shape": "rectangle(0, -1, 1, 1)",
                     "region.inside.shape": "circle(0, 0, 0.5) & rectangle(0, -1, 1, 1)",
                     "region.outside.exact": "(1 + t^2) * cos(2*x) * sin(y + 1)",
                     "region.inside.exact": "(2 - t) * exp(x^2) * cos(2*y)"},
    "velocity (-5y, 5x)": {"region.*.velocity": "-5*y, 5*x"},
    "k(u) = k (1 + u²/4)": {"region.outside.conductivity": "1 + u^2/4",
                            "region.inside.conductivity": "10 * (1 + u^2/4)"},
    "tensor conductivity": {"region.outside.conductivity": "2 + x, 0.5, 1"},
    "imperfect contact": {"interface.inside.outside.conductance": 3},
    "partition": {"interface.inside.outside.partition": 4},
    "partition, h(u_a, u_b)": {"interface.inside.outside.partition": 4,
                               "interface.inside.outside.conductance": "3 + u_a^2 + u_b^2/2"},
    "periodic, with a jump": {"region.outside.exact": "(1 + t^2) * sin(pi*(x + y) + 1) + t*x",
                              "boundary.right.periodic": "left", "boundary.right.jump": "2*t",
                              "boundary.top.periodic": "bottom"},
}

LAST_LEVEL = ["cells", "L∞(L²)", "order", "L∞(H¹)", "order"]


def study_rows(checks: Checks, what: str, scenario: str, settings: Settings, degree: int,
               levels: int) -> list[list[object]]:
    """A row of LAST_LEVEL for each level, with the last orders checked."""
    study = converge(scenario, {**settings, "method.degree": degree}, "space", levels)
    columns: list[list[object]] = [[level["cells"] for level in study["convergence"]["levels"]]]
    for key, expected in ("linf_l2", degree + 1), ("linf_h1", degree):
        errors = norm(study, key)
        checks.order(f"{what}, degree {degree}, {key}", orders(errors)[-1], expected)
        columns += [list(map(error_cell, errors)), list(order_cells(errors))]
    return list(map(list, zip(*columns)))


def degrees(checks: Checks) -> str:
    return table(["degree", *LAST_LEVEL], ([degree, *row] for degree in range(1, 5)
                                           for row in study_rows(checks, "disc", DISC, {}, degree, 4)))


def contrasts(checks: Checks) -> str:
    rows = []
    for exponent in range(-6, 7, 2):
        settings = {"region.inside.conductivity": f"1e{exponent}"}
        rows.append([f"1e{exponent}", *(cell for degree in (1, 2) for cell in study_rows(
            checks, f"contrast 1e{exponent}", DISC, settings, degree, 4)[-1][1:])])
    return table(["k inside", "degree 1: L∞(L²)", *LAST_LEVEL[2:], "degree 2: L∞(L²)", *LAST_LEVEL[2:]], rows)


def variants(checks: Checks) -> str:
    return table(["variant", "degree", *LAST_LEVEL],
                 ([name, degree, *study_rows(checks, name, DISC, settings, degree, 4)[-1]]
                  for name, settings in VARIANTS.items() for degree in (1, 2)))


def sphere(checks: Checks) -> str:
    return table(["degree", "cells", "L²", "order", "H¹", "order"],
                 ([degree, *row] for degree in (1, 2)
                  for row in study_rows(checks, "sphere", BALL, {}, degree, 3)))


BLOCKS: dict[str, Block] = {
    "degrees": degrees,
    "contrasts": contrasts,
    "variants": variants,
    "sphere": sphere,
}
