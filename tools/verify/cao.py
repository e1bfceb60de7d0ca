"""The primal-dual method beside the tables of Cao, Wang and Wang."""
import itertools
import math
from typing import Callable, Iterator, NamedTuple

from .framework import Block, Checks, error_cell, order_cells, orders, table
from .published import ERROR_FACTOR, ORDER_TOLERANCE, Column, Row, Study, comparison, norm_headings

NORMS = ("l2", "dual_energy", "dual_l2", "dual_h1")

# For each degree and norm, h = 1/4 to 1/64.
TABLE_8_1 = {
    1: {"l2": (1.74e-1, 7.78e-2, 3.51e-2, 1.66e-2, 8.06e-3),
        "dual_energy": (1.15, 6.32e-1, 3.34e-1, 1.72e-1, 8.73e-2),
        "dual_l2": (1.21e-1, 3.56e-2, 9.73e-3, 2.54e-3, 6.47e-4),
        "dual_h1": (2.56e-1, 9.52e-2, 3.01e-2, 8.49e-3, 2.26e-3)},
    2: {"l2": (2.80e-2, 6.66e-3, 1.64e-3, 4.08e-4, 1.02e-4),
        "dual_energy": (2.00e-1, 5.12e-2, 1.28e-2, 3.19e-3, 7.97e-4),
        "dual_l2": (5.71e-3, 3.61e-4, 2.25e-5, 1.40e-6, 8.72e-8),
        "dual_h1": (1.88e-2, 1.59e-3, 1.54e-4, 1.67e-5, 1.94e-6)},
}


class Published(NamedTuple):
    """The last level of a table, in the order of NORMS."""
    table: str
    example: str
    degree: int
    h: float
    errors: tuple[float, ...]
    orders: tuple[float, ...]  # the mean of the last two


PUBLISHED = (
    Published("8.4", "2", 1, 8.09e-3, (4.04e-3, 5.59e-2, 9.98e-5, 2.43e-3), (1.07, 0.915, 1.915, 1.81)),
    Published("8.4", "2", 2, 8.09e-3, (1.30e-5, 1.84e-4, 8.49e-9, 6.20e-8), (2.005, 1.995, 3.995, 3.195)),
    Published("8.5", "3", 1, 2.21e-2, (1.90e-2, 1.14e-1, 3.07e-4, 3.75e-3), (0.905, 0.905, 1.915, 1.73)),
    Published("8.5", "3", 2, 2.21e-2, (6.30e-5, 8.02e-4, 9.28e-8, 1.14e-6), (2.005, 2.0, 4.0, 3.155)),
    Published("8.6", "4 (20)", 1, 2.21e-2, (2.51e-3, 1.09e-2, 3.06e-5, 2.35e-4), (0.965, 0.965, 1.955, 1.82)),
    Published("8.6", "4 (40)", 1, 2.21e-2, (1.94e-3, 9.32e-3, 2.62e-5, 1.69e-4), (1.0, 0.95, 1.935, 1.82)),
    Published("8.7", "4 (20)", 2, 4.42e-2, (3.39e-5, 2.24e-4, 7.76e-8, 2.70e-6), (2.015, 2.0, 3.995, 3.08)),
    Published("8.7", "4 (40)", 2, 4.42e-2, (2.97e-5, 1.94e-4, 6.24e-8, 2.20e-6), (2.015, 2.0, 3.995, 3.125)),
    Published("8.8", "5", 1, 2.38e-2, (4.77e-3, 4.26e-3, 1.15e-4, 1.27e-3), (1.04, 0.93, 1.875, 1.87)),
    Published("8.8", "5", 2, 2.38e-2, (5.42e-5, 1.58e-4, 2.92e-7, 6.91e-5), (1.97, 1.755, 3.86, 2.875)),
)


def polygon(radius: Callable[[float], float], corners: int) -> str:
    """The setting that replaces the inner region by a polygon on its curve, as the paper does."""
    angles = [2 * math.pi * i / corners for i in range(corners)]
    numbers = [0.5 + radius(angle) / 2 * axis(angle) for angle in angles for axis in (math.cos, math.sin)]
    return f"region.inner.shape=polygon({', '.join(f'{number:.12f}' for number in numbers)})"


def folded(angle: float) -> float:
    return 0.5 + math.cos(2 * angle) * math.sin(6 * angle) / 2


STUDIES = {
    "2": Study("cao-2", range(1, 4)),
    "3": Study("cao-3", range(0, 3)),
    "4 (20)": Study("cao-4", range(1, 4), (polygon(folded, 20),)),
    "4 (40)": Study("cao-4", range(0, 3), (polygon(folded, 40),)),
    "5": Study("cao-5", range(2, 5), (polygon(lambda angle: 0.5 + math.sin(5 * angle) / 7, 20),)),
}


def grid(checks: Checks) -> str:
    """Table 8.1, level by level."""
    rows: list[tuple[object, ...]] = []
    for degree, paper in TABLE_8_1.items():
        study = Study("cao-1", range(5), (f"method.degree={degree}",))
        for norm in NORMS:
            ours, theirs, what = study.errors(norm), paper[norm], f"k = {degree}, {norm}"
            checks.order(what, orders(ours)[-1], orders(theirs)[-1], ORDER_TOLERANCE)
            spread = max(max(a / b, b / a) for a, b in zip(ours, theirs))
            if degree == 1 or norm == "l2":
                checks.at_most(f"{what}, factor from the paper", spread, 1.25)
            elif norm != "dual_h1":  # note a
                checks.at_most(f"{what}, factor from the paper", spread, ERROR_FACTOR)
            rows += [(degree, f"`{norm}`", "paper", *map(error_cell, theirs), order_cells(theirs)[-1]),
                     ("", "", "ours", *map(error_cell, ours), order_cells(ours)[-1])]
    return table(["k", "norm", "", *(f"1/{4 << level}" for level in range(5)), "last order"], rows)


def published_rows() -> Iterator[Row]:
    for paper in PUBLISHED:
        study = STUDIES[paper.example].changed(f"method.degree={paper.degree}")
        for column in map(Column, NORMS, paper.errors, paper.orders):
            row = Row((paper.table, paper.example, str(paper.degree)), study, paper.h, column)
            if (paper.example, paper.degree, column.norm) == ("3", 2, "dual_h1"):
                row = row._replace(note="a", error_holds=False)
            if (paper.example, paper.degree) == ("5", 2) and column.norm in ("l2", "dual_energy"):
                row = row._replace(note="b", order_holds=False)
            yield row


def tables(checks: Checks) -> str:
    return comparison(checks, ["table", "example", "k"], published_rows())


def pole(checks: Checks) -> str:
    """Example 5 regains its order when the logarithm's pole leaves the domain."""
    printed = STUDIES["5"].changed("method.degree=2")
    moved = printed.changed("region.outer.exact=0.1*r2^2 - 0.01*log(2*sqrt((x + 0.5)^2 + (y + 0.5)^2))")
    for norm in NORMS[:2]:
        checks.order(f"pole outside, {norm}", moved.order(norm), 2)
        checks.at_least(f"pole at the corner, order of {norm}", printed.order(norm), 1)
    rows = [["(0, 0), as printed", *printed.cells(NORMS[:2])], ["(-0.5, -0.5)", *moved.cells(NORMS[:2])]]
    return table(["pole", *norm_headings(NORMS[:2])], rows)


def inner_mean(study: Study) -> float:
    return float(study.summaries()[-1]["regions"]["inner"]["mean"])


def rough(checks: Checks) -> str:
    """Examples 6 and 7, against the element wg on the same grid."""
    rows = []
    for example in (6, 7):
        base = Study(f"cao-{example}", range(3), ("mesh.grid=20, 20",))
        reference = inner_mean(base._replace(levels=range(2, 3)).changed(
            "method.name=wg", "method.degree=2", "method.stabilization_weight=conductivity"))
        for degree in (1, 2):
            study, what = base.changed(f"method.degree={degree}"), f"example {example}, k = {degree}"
            checks.order(f"{what}, dual_energy", study.order("dual_energy"), 1, ORDER_TOLERANCE)
            mean = inner_mean(study)
            checks.at_most(f"{what}, mean against wg", abs(mean / reference - 1), 0.01)
            rows.append([example, degree, *study.cells(NORMS[1:]), f"{mean:.4f}", f"{reference:.4f}"])
    return table(["example", "k", *norm_headings(NORMS[1:]), "inner mean", "by `wg`"], rows)


def weights(checks: Checks) -> str:
    """The default stabilizer beside the paper's, on Example 2 with a slow and a fast flow."""
    rows = []
    for degree, speed, weight in itertools.product((1, 2), (1, 1000), ("conductivity", "none")):
        study = Study("cao-2", range(1, 3)).changed(
            f"method.degree={degree}", f"method.stabilization_weight={weight}",
            f"region.*.velocity={speed}*x, {speed}*y")
        imbalance = abs(study.summaries()[-1]["energy"]["imbalance"])
        if weight == "conductivity":
            what = f"k = {degree}, speed {speed}"
            checks.at_least(f"{what}, order", study.order("l2"), degree - ORDER_TOLERANCE)
            checks.at_most(f"{what}, imbalance", imbalance, 1e-10)
        rows.append([degree, speed, f"`{weight}`", *study.cells(("l2", "weak_gradient")), f"{imbalance:.0e}"])
    return table(["k", "speed", "weight", *norm_headings(("l2", "weak_gradient")), "imbalance"], rows)


PAGE = "docs/papers/cao.md"
BLOCKS: dict[str, Block] = {"weights": weights, "grid": grid, "tables": tables, "pole": pole, "rough": rough}
