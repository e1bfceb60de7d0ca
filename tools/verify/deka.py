"""The two examples of Deka, Roy and Kumar beside their Tables 1 to 4, and the choice of stabilizer."""
from .framework import Block, Checks, converge, error_cell, norm, order_cells, orders, run, table

PAGE = "docs/verification.md"

CIRCLE, BIOHEAT = "scenarios/circle.ini", "scenarios/bioheat.ini"
FIRST_LEVEL = {"mesh.size": "1/4", "time.steps": 4, "method.degree": 1, "time.startup": "plain"}
SIZES = ["1/4", "1/8", "1/16", "1/32", "1/64"]
PAPERS_FORM = {"method.stabilization": 1, "method.stabilization_weight": "none"}
PUBLISHED = {
    (CIRCLE, "linf_l2"): [8.38744e-2, 3.05176e-2, 7.04421e-3, 1.84338e-3, 4.40906e-4],
    (CIRCLE, "linf_h1"): [1.17124, 6.84037e-1, 3.17659e-1, 1.59264e-1, 7.93007e-2],
    (BIOHEAT, "linf_l2"): [2.3268e-2, 5.68903e-3, 1.48856e-3, 3.60021e-4, 9.6392e-5],
    (BIOHEAT, "linf_h1"): [2.037e-1, 1.32786e-1, 6.59948e-2, 3.17777e-2, 1.57923e-2],
}


def beside_paper(checks: Checks, scenario: str) -> str:
    theirs = converge(scenario, {**FIRST_LEVEL, **PAPERS_FORM}, levels=5)
    ours = converge(scenario, FIRST_LEVEL, levels=5)
    tables = []
    for key, title, expected in ("linf_l2", "L∞(L²)", 2), ("linf_h1", "L∞(H¹)", 1):
        published = PUBLISHED[scenario, key]
        columns = [SIZES]
        for errors in published, norm(theirs, key), norm(ours, key):
            columns += [list(map(error_cell, errors)), order_cells(errors)]
        checks.order(f"{key}, the paper's stabilizer", orders(norm(theirs, key))[-1], expected)
        checks.order(f"{key}, the default stabilizer", orders(norm(ours, key))[-1], expected)
        checks.at_most(f"{key} on the last level", norm(ours, key)[-1], published[-1])
        tables.append(table(["size", f"{title}, published", "order", "the paper's stabilizer", "order",
                             "our default", "order"], zip(*columns)))
    return "\n\n".join(tables)


def diffusion(checks: Checks) -> str:
    faster = {"region.tissue.conductivity": 0.21, "region.tumour.conductivity": 0.52}
    errors = norm(converge(BIOHEAT, {**FIRST_LEVEL, **faster}), "linf_l2")
    for level, order in enumerate(orders(errors), 1):
        checks.order(f"level {level}", order, 2)
    return table(["size", "L∞(L²)", "order"], zip(SIZES, map(error_cell, errors), order_cells(errors)))


def stabilization(checks: Checks) -> str:
    factors, rows = [1, 3, 10, 30, 100], []
    for degree in range(1, 5):
        errors = [run(CIRCLE, {"method.degree": degree, "method.stabilization": factor})["errors"]["linf_l2"]
                  for factor in factors]
        checks.at_most(f"degree {degree}, the default over the best", errors[2] / min(errors), 1.6)
        rows.append([degree, *map(error_cell, errors)])
    return table(["degree", *(f"ρ = {factor}" for factor in factors)], rows)


def units(checks: Checks) -> str:
    """Scaling capacity and conductivity together only changes the unit of energy."""
    scales, rows = [1e-3, 1, 1e3], []
    for weight in "conductivity", "none":
        errors = [run(CIRCLE, {"region.*.capacity": scale, "region.outside.conductivity": scale,
                               "region.inside.conductivity": 1e-4 * scale, "method.degree": 2,
                               "method.stabilization_weight": weight})["errors"]["linf_l2"]
                  for scale in scales]
        if weight == "none":
            checks.at_least("the spread without the weight", max(errors) / min(errors), 10)
        else:
            checks.at_most("the spread with the weight", max(errors) / min(errors) - 1, 1e-6)
        rows.append([f"`{weight}`", *map(error_cell, errors)])
    return table(["`stabilization_weight`", *(f"× {scale:g}" for scale in scales)], rows)


BLOCKS: dict[str, Block] = {
    "circle": lambda checks: beside_paper(checks, CIRCLE),
    "bioheat": lambda checks: beside_paper(checks, BIOHEAT),
    "diffusion": diffusion,
    "stabilization": stabilization,
    "units": units,
}
