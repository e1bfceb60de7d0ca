"""Li, Wang and Zhang, "Weak Galerkin methods for elliptic interface problems on curved polygonal
partitions"."""
from typing import Iterator

from .framework import Block, Checks, error_cell, table
from .published import ORDER_TOLERANCE, Column, Row, Study, comparison, norm_headings

NORMS = ("projection_weighted", "projection_flux")
LABELS = ("table", "k", "mu")

# The paper gives no mesh sizes. These are the h of its first grids; the page says how they were chosen.
FIRST_H = {"li-1": 2.15, "li-2": 2.65}

# The table, k, mu, the finest grid, and for each norm the error there and the mean of the last two orders.
Entry = tuple[str, int, float, int, float, float, float, float]
CIRCLE: list[Entry] = [
    ("7.1", 1, 1e-4, 6, 0.3837e-04, 4.0, 0.2062e-02, 3.0),
    ("7.1", 1, 1, 6, 0.1688e-04, 4.0, 0.2200e-02, 3.0),
    ("7.1", 1, 1e4, 6, 0.5956e-03, 4.0, 0.2200e-02, 3.0),
    ("7.2", 2, 1e-4, 5, 0.3095e-05, 5.05, 0.8373e-04, 4.1),
    ("7.2", 2, 1, 5, 0.1141e-05, 4.95, 0.9387e-04, 4.0),
    ("7.2", 2, 1e4, 4, 0.3647e-04, 5.3, 0.1488e-02, 4.0),
    ("7.3", 3, 1e-4, 5, 0.1210e-07, 6.1, 0.3021e-06, 5.0),
    ("7.3", 3, 1, 5, 0.2360e-08, 5.95, 0.3052e-06, 5.0),
    ("7.3", 3, 1e2, 4, 0.1441e-06, 6.0, 0.9665e-05, 5.0),
    ("7.4", 4, 1e-4, 4, 0.4795e-08, 7.2, 0.1258e-07, 6.4),
    ("7.4", 4, 1, 3, 0.1695e-07, 7.2, 0.1042e-05, 6.4),
    ("7.4", 4, 10, 3, 0.1612e-07, 7.15, 0.1049e-05, 6.45),
    ("7.5", 5, 1e-4, 3, 0.1028e-07, 8.25, 0.3200e-07, 7.05),
    ("7.5", 5, 1, 3, 0.4517e-09, 7.8, 0.2190e-07, 7.3),
    ("7.5", 5, 2, 3, 0.4194e-09, 7.85, 0.2230e-07, 7.3),
]
LOBES: list[Entry] = [
    ("7.6", 1, 1e-2, 6, 0.2174e-04, 4.0, 0.1716e-02, 3.0),
    ("7.6", 1, 1, 6, 0.1688e-04, 4.0, 0.2200e-02, 3.0),
    ("7.6", 1, 1e2, 6, 0.1816e-04, 3.9, 0.1731e-02, 3.0),
    ("7.7", 2, 1e-2, 5, 0.7258e-05, 4.85, 0.6503e-04, 4.3),
    ("7.7", 2, 1, 5, 0.9088e-06, 5.0, 0.6097e-04, 4.25),
    ("7.7", 2, 1e2, 5, 0.5719e-06, 4.9, 0.6470e-04, 4.3),
    ("7.8", 3, 1e-2, 3, 0.1904e-03, 5.95, 0.1572e-02, 4.9),
    ("7.8", 3, 1, 3, 0.4467e-04, 5.6, 0.1349e-02, 4.9),
    ("7.8", 3, 1e2, 3, 0.2476e-04, 5.55, 0.1615e-02, 4.85),
    ("7.9", 4, 0.5, 3, 0.4570e-05, 6.25, 0.3638e-04, 6.5),
    ("7.9", 4, 1, 3, 0.3966e-05, 6.2, 0.3579e-04, 6.45),
    ("7.9", 4, 2, 3, 0.3679e-05, 6.15, 0.3643e-04, 6.5),
]


def study_of(name: str, k: int, mu: float, levels: range) -> Study:
    return Study(name, levels, (f"method.degree={k}", f"parameters.mu={mu}"))


def rows_of(name: str, entry: Entry, levels: range) -> Iterator[Row]:
    number, k, mu, grid = entry[:4]
    for column in (Column(NORMS[0], *entry[4:6]), Column(NORMS[1], *entry[6:])):
        yield Row((number, str(k), f"{mu:g}"), study_of(name, k, mu, levels), FIRST_H[name] / 2**(grid - 1),
                  column)


def circle(checks: Checks) -> str:
    rows = []
    for entry in CIRCLE:
        _, k, mu, grid = entry[:4]
        levels = range(2) if k > 3 else range(1, 4) if grid > 4 else range(3)
        for row in rows_of("li-1", entry, levels):
            if k > 3:
                row = row._replace(note="b", order_holds=False)
            elif (k, mu, row.column.norm) == (2, 1e4, NORMS[0]):
                row = row._replace(note="a", orders=(5, 6))
            elif k > 1 and (mu, row.column.norm) == (1e-4, NORMS[0]):
                rows.append(row._replace(note="e", error_holds=False))
                finer = study_of("li-1", k, mu, range(3)).changed("region.inside.size=0.25")
                row = row._replace(note="e, finer disc", study=finer)
            rows.append(row)
    return comparison(checks, LABELS, rows)


def lobes(checks: Checks) -> str:
    rows = []
    for entry in LOBES:
        k = entry[1]
        for row in rows_of("li-2", entry, range(3)):
            if k > 2:
                row = row._replace(note="d", order_holds=False)
            elif (k, row.column.norm) == (2, NORMS[1]):
                row = row._replace(note="c", orders=(4, 4))
            rows.append(row)
    return comparison(checks, LABELS, rows)


def order_row(checks: Checks, labels: list[str], study: Study, orders: tuple[int, int]) -> list[str]:
    for norm, expected in zip(NORMS, orders):
        checks.order(f"{', '.join(labels)}, {norm}", study.order(norm), expected, ORDER_TOLERANCE)
    return [*labels, f"{study.sizes()[-1]:.3f}", *study.cells(NORMS)]


def high_degrees(checks: Checks) -> str:
    """The first test with r^12 in place of r^6, at the contrasts of Tables 7.4 and 7.5."""
    rows = []
    for _, k, mu, *_ in CIRCLE:
        if k > 3:
            study = study_of("li-1", k, mu, range(3)).changed("parameters.p=6")
            rows.append(order_row(checks, [str(k), f"{mu:g}"], study, (k + 3, k + 2)))
    return table(["k", "mu", "h", *norm_headings(NORMS)], rows)


SMOOTH = ("parameters.r=(x^2 + y^2) / 2", "region.*.source=", "interface.inside.outside.jump=",
          "interface.inside.outside.flux_jump=")
VERTEX = ("region.core.shape=polygon(0, 0, 0.8, 0, 0.4, 0.7)", "region.core.conductivity=mu",
          "region.core.exact=w / mu")


def singularity(checks: Checks) -> str:
    """The second test without its singular term, and with that term at a vertex of every level."""
    rows = []
    for k in (3, 4):
        smooth = study_of("li-2", k, 1e-2, range(2)).changed(*SMOOTH)
        vertex = study_of("li-2", k, 1e-2, range(2)).changed(*VERTEX)
        rows += [order_row(checks, ["smooth", str(k)], smooth, (k + 3, k + 2)),
                 order_row(checks, ["vertex", str(k)], vertex, (6, 5))]
    return table(["change", "k", "h", *norm_headings(NORMS)], rows)


def round_off(checks: Checks) -> str:
    """Degree 4 has no other error in the first test."""
    rows = []
    for mu in (1e-4, 1, 1e2, 1e4, 1e6):
        study = study_of("li-1", 4, mu, range(1, 2))
        summary = study.summaries()[0]
        largest = summary["errors"]["projection_maximum"]
        size = max(abs(summary["minimum"]), abs(summary["maximum"]))
        bound = 2**-52 * summary["unknowns"] * max(size, mu)
        checks.at_most(f"mu = {mu:g}, largest error", largest, bound)
        rows.append([f"{mu:g}", *(error_cell(study.errors(norm)[0]) for norm in NORMS), error_cell(largest),
                     error_cell(bound)])
    return table(["mu", *(f"`{norm}`" for norm in (*NORMS, "projection_maximum")), "bound"], rows)


def stabilizer(checks: Checks) -> str:
    """Only the element without a stabilizer gains, and only against the projection."""
    norms = ("l2", *NORMS)
    rows = []
    for method, orders in {"wg": (2, 2, 1), "wg-super": (2, 4, 3)}.items():
        study = study_of("li-1", 1, 1e-4, range(1, 4))
        study = study if method == "wg-super" else study.changed(f"method.name={method}")
        for norm, expected in zip(norms, orders):
            checks.order(f"{method}, {norm}", study.order(norm), expected, ORDER_TOLERANCE)
        rows.append([f"`{method}`", *study.cells(norms)])
    return table(["method", *norm_headings(norms)], rows)


PAGE = "docs/papers/li.md"
BLOCKS: dict[str, Block] = {"elements": stabilizer, "circle": circle, "high-degrees": high_degrees,
                            "lobes": lobes, "singularity": singularity, "round-off": round_off}
