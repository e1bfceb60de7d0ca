"""Orders in time, and the adaptive schemes' error against their tolerance."""
from typing import Sequence, Union

from .framework import (Block, Checks, Settings, Summary, converge, error_cell, norm, order_cell, orders, run,
                        table)

PAGE = "docs/verification.md"

# Boundary values, sources and both jumps change in time. At degree 7 the error in space is negligible.
DRIVEN = """
[mesh]
size = 0.5
[region outside]
shape = rectangle(-1, -1, 1, 1)
conductivity = 1
exact = cos(3*t) * sin(x + y)
[region inside]
shape = circle(0, 0, 0.5)
conductivity = 10
exact = 1 + exp(-2*t) * cos(x - y)
[method]
degree = 7
[time]
end = 1
steps = 16
"""

# A mode of two slabs that decays freely: no source, no jumps, and zero on the boundary.
FREE = """
[mesh]
size = 0.25
[region left]
shape = rectangle(-1, 0, 0, 1)
conductivity = 1
capacity = 2 * pi^2 / 5
exact = exp(-5*t) * sin(pi*x) * sin(pi*y)
[region right]
shape = rectangle(0, 0, 1, 1)
conductivity = 10
capacity = 20 * pi^2 / 5
exact = exp(-5*t) * sin(pi*x) * sin(pi*y) / 10
[method]
degree = 8
[time]
end = 1
steps = 8
"""

# Driven too, but linear in space, so that a small mesh has no error of its own under any conductivity below.
LAYERS = """
[mesh]
grid = 16, 4
[region left]
shape = rectangle(0, 0, 1, 1)
exact = (1 + x - y) * sin(3*t + 1)
[region right]
shape = rectangle(1, 0, 2, 1)
conductivity = 10
exact = x * exp(-t) + y * cos(2*t)
[time]
end = 1
steps = 4
"""

Order = Union[float, tuple[float, float]]  # or the range that theory allows

PLAIN: Settings = {"time.startup": "plain"}
SDIRK: Settings = {"time.scheme": "sdirk4"}

# The scheme, the problem, its settings, and the orders of theory in L2 and H1.
CASES: list[tuple[str, str, Settings, float, float]] = [
    ("`backward-euler`", DRIVEN, {"time.scheme": "backward-euler"}, 1, 1),
    ("`crank-nicolson`, plain start", DRIVEN, PLAIN, 2, 2),
    ("`crank-nicolson`, damped start", DRIVEN, {"time.steps": 128}, 2, 1.75),
    ("`crank-nicolson`, damped start", FREE, {"time.steps": 32}, 2, 2),
    ("`sdirk4`", FREE, SDIRK, 4, 4),
    ("`sdirk4`", DRIVEN, {**SDIRK, "time.steps": 4}, 4, 4),
]


def time_row(checks: Checks, name: str, problem: str, study: Summary, theory: Sequence[Order]) -> list[str]:
    row = [name, problem, f"{study['steps'] // 8} to {study['steps']}"]
    for key, expected in zip(("linf_l2", "linf_h1"), theory):
        errors = norm(study, key)
        low, high = expected if isinstance(expected, tuple) else (expected, expected)
        checks.order(f"{name}, {problem}, {key}", orders(errors)[-1], (low + high) / 2,
                     0.15 + (high - low) / 2)
        row += [error_cell(errors[-1]), ", ".join(map(order_cell, orders(errors))),
                f"{low:g}" if low == high else f"{low:g} to {high:g}"]
    return row


def time_orders(checks: Checks) -> str:
    rows = [time_row(checks, name, "driven" if scenario == DRIVEN else "free",
                     converge(scenario, settings, "time"), theory)
            for name, scenario, settings, *theory in CASES]
    for law in "1 + 3*t", "3 + u":
        study = converge(LAYERS, {**SDIRK, "region.left.conductivity": law}, "time")
        rows.append(time_row(checks, "`sdirk4`", f"driven, k = `{law}` on one side", study, [(3, 4), (3, 4)]))
    return table(["scheme", "problem", "steps", "L∞(L²)", "orders", "theory", "L∞(H¹)", "orders", "theory"],
                 rows)


def tolerances(checks: Checks) -> str:
    rows = []
    for tolerance in 1e-4, 1e-6, 1e-8, 1e-10:
        row = [f"{tolerance:.0e}"]
        for scheme in "cvode", "ida":
            summary = run(DRIVEN, {"time.scheme": scheme, "time.tolerance": tolerance})
            error = summary["errors"]["linf_l2"]
            checks.at_most(f"{scheme} at {tolerance:g}", error, 100 * tolerance)
            row += [error_cell(error), summary["adaptive"]["internal_steps"]]
        rows.append(row)
    return table(["tolerance", "`cvode`: L∞(L²)", "internal steps", "`ida`: L∞(L²)", "internal steps"], rows)


BLOCKS: dict[str, Block] = {"time": time_orders, "tolerances": tolerances}
