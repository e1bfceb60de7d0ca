"""Mu, Wang, Wei, Ye and Zhao, "Weak Galerkin methods for second order elliptic interface problems"."""
from typing import Iterator

from .framework import Block, Checks, run, table
from .published import Column, Row, Study, comparison, norm_headings

L2, GRADIENT = "projection_l2", "weak_gradient"
MAXIMUM, NORMAL = "centroid_maximum", "normal_gradient_maximum"
ELEMENT_NORMS = ("l2", L2, GRADIENT, "interface_flux")
LABELS = ("table", "example")


def example(number: int, *settings: str) -> Study:
    """Examples 4 and 5 start from meshes that their bends have made fine."""
    return Study(f"mu-{number}", range(1, 4) if number in (4, 5) else range(2, 5), settings)


# The paper's table: the example, h at level 5, and for each norm the error there and the mean of the last
# two orders.
TABLES: dict[str, tuple[Study, float, list[tuple[str, float, float]]]] = {
    "4.1": (example(1), 1.9749e-2, [(L2, 3.3451e-5, 2.025), (GRADIENT, 3.4373e-3, 1.013)]),
    "4.2": (example(1), 1.9749e-2, [(MAXIMUM, 4.9198e-5, 2.009), (NORMAL, 8.1523e-4, 1.014)]),
    "4.3": (example(1, "method.degree=1"), 1.9749e-2,
            [(L2, 1.6117e-6, 3.035), (GRADIENT, 7.6516e-5, 2.023)]),
    "4.4": (example(1, "method.degree=1"), 1.9749e-2,
            [("projection_maximum", 1.8815e-6, 3.031), ("weak_gradient_maximum", 8.1431e-4, 2.026)]),
    "4.5": (example(2), 1.9861e-2, [(L2, 1.5570e-4, 2.016), (GRADIENT, 1.0408e-2, 0.998)]),
    "4.6": (example(2), 1.9861e-2, [(MAXIMUM, 2.2492e-4, 2.003), (NORMAL, 4.7340e-3, 1.065)]),
    "4.7": (example(2, "parameters.kappa=8", "mesh.size=0.125"), 9.8982e-3,
            [(MAXIMUM, 1.4717e-3, 2.007), (NORMAL, 4.7255e-2, 1.301)]),
    "4.8": (example(3), 3.5326e-2, [(L2, 2.0128e-4, 2.636), (GRADIENT, 2.2394e-2, 0.995)]),
    "4.9": (example(3), 3.5326e-2, [(MAXIMUM, 2.8124e-4, 2.352), (NORMAL, 1.5250e-2, 0.966)]),
    "4.10": (example(3, "parameters.b=1000"), 3.5326e-2,
             [(MAXIMUM, 6.2057e-4, 2.233), (NORMAL, 1.5204e-2, 0.942)]),
    "4.11": (example(4), 4.0765e-2, [(L2, 9.6391e-5, 2.015), (GRADIENT, 2.6540e-2, 1.072)]),
    "4.12": (example(5), 2.4286e-2, [(MAXIMUM, 5.9847e-6, 2.096), (NORMAL, 2.4459e-3, 1.006)]),
    "4.13": (example(6), 4.4180e-2, [(MAXIMUM, 1.1698e-4, 1.786), (NORMAL, 4.4282e-3, 1.020)]),
    "4.14": (example(7), 4.4180e-2, [(MAXIMUM, 1.5022e-4, 1.882), (NORMAL, 3.9584e-3, 1.054)]),
    "4.15": (example(8), 4.6365e-2, [(MAXIMUM, 3.3092e-4, 1.748), (NORMAL, 2.6003e-2, 0.958)]),
    "4.16": (example(9), 3.5574e-2, [(MAXIMUM, 8.5110e-5, 1.893), (NORMAL, 2.6699e-3, 0.941)]),
    "4.17": (example(10), 3.5574e-2, [(MAXIMUM, 8.5118e-5, 1.929), (NORMAL, 2.8004e-3, 0.972)]),
    "4.18": (example(11), 4.4387e-2, [(MAXIMUM, 3.1128e-4, 1.715), (NORMAL, 5.5740e-3, 0.963)]),
}

# Where the paper's order is not yet the asymptotic one: the note, and the range that ours must be in.
UNSETTLED = {("4.7", NORMAL): ("a", (1, 2)), ("4.8", L2): ("a", (2, 2)),
             ("4.9", MAXIMUM): ("a", (2, 2)), ("4.10", MAXIMUM): ("a", (2, 2))}


def aligned(interface: str) -> tuple[str, ...]:
    """A third region with the right one's data makes the mesh follow x + y = 0."""
    return (f"region.lower.shape=below({interface}) & below(-x)", "region.lower.conductivity=k_right",
            "region.lower.exact=u_right")


NO_CUSP = "region.left.shape=rectangle(-1, -1.25, {}, 1)"

# Tables that we miss: the notes, and the change that removes the cause.
CAUSES: dict[str, tuple[str, tuple[str, ...]]] = {
    "4.13": ("c", (NO_CUSP.format(1),)),
    "4.14": ("c, d", (NO_CUSP.format(1), *aligned("2*x + x^2"))),
    "4.15": ("c", (NO_CUSP.format(3),)),
    "4.17": ("d", aligned("-x/2")),
}


def rows_of(name: str) -> Iterator[Row]:
    study, h, columns = TABLES[name]
    variant = [setting.split(".", 1)[1] for setting in study.settings[:1]]
    labels = (name, ", ".join([study.name.removeprefix("mu-"), *variant]))
    for column in columns:
        note, orders = UNSETTLED.get((name, column[0]), ("", None))
        yield Row(labels, study, h, Column(*column), note, orders)


def excused(row: Row) -> Row:
    name = row.labels[0]
    note = CAUSES[name][0] if name in CAUSES else "b" if (name, row.column.norm) == ("4.12", MAXIMUM) else ""
    return row._replace(note=note, error_holds=False, order_holds=False) if note else row


def tables(checks: Checks) -> str:
    return comparison(checks, LABELS, [excused(row) for name in TABLES for row in rows_of(name)])


def causes(checks: Checks) -> str:
    flower = next(rows_of("4.12"))
    rows = [flower._replace(column=flower.column._replace(norm="projection_maximum"), note="b")]
    for name, (note, settings) in CAUSES.items():
        for row in rows_of(name):
            row = row._replace(study=row.study.changed(*settings), note=note)
            remains = (name, row.column.norm) == ("4.14", NORMAL)
            rows.append(row._replace(note="e", error_holds=False) if remains else row)
    return comparison(checks, LABELS, rows)


SMOOTH_PIECE = """
[method]
name = wg-rt
degree = 0
[region square]
shape = rectangle(-1, -1, 0, 0)
conductivity = (x^2 - y^2 + 3) / 7
exact = sin(x + y) + cos(x + y)
"""


def meshes(checks: Checks) -> str:
    """The error of the normal derivative, in units of h, exceeds Table 4.14's without any interface."""
    kinds = {"mesh.size": 0.3, "mesh.grid": "4, 4"}
    _, published = rows_of("4.14")
    scaled = {}
    for key, value in kinds.items():
        summaries = [run(SMOOTH_PIECE, {key: value, "mesh.refine": level}) for level in (2, 3, 4)]
        scaled[key] = [summary["errors"][NORMAL] / summary["largest_diameter"] for summary in summaries]
        checks.at_least(f"{key}, error over h", scaled[key][-1], published.column.error / published.h)
    return table(["mesh", "refine = 2", "3", "4"],
                 [[f"`{key} = {kinds[key]}`", *(f"{e:.3f}" for e in scaled[key])] for key in kinds])


def elements(checks: Checks) -> str:
    """The multiplier must reach the order of (3.6), which is half below the gradient's."""
    rows = []
    for method, k, gradient in [("wg-rt", 0, 1), ("wg-rt", 1, 2), ("wg-rt", 2, 3), ("wg", 1, 1), ("wg", 2, 2),
                                ("wg-super", 1, 3)]:
        study = Study("mu-3", range(1, 4), (f"method.name={method}", f"method.degree={k}"))
        what = f"{method} of degree {k}"
        for norm, expected in zip(ELEMENT_NORMS, (k + 1, gradient + 1, gradient)):
            checks.order(f"{what}, {norm}", study.order(norm), expected)
        checks.at_least(f"{what}, order of the flux", study.order("interface_flux"), gradient - 0.5)
        rows.append([f"`{method}`", k, *study.cells(ELEMENT_NORMS)])
    return table(["method", "k", *norm_headings(ELEMENT_NORMS)], rows)


PAGE = "docs/papers/mu.md"
BLOCKS: dict[str, Block] = {"elements": elements, "tables": tables, "causes": causes, "meshes": meshes}
