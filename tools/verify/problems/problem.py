"""A scenario with the true values of some of its reported numbers."""
import math
import textwrap
from typing import Mapping, NamedTuple, Optional, Sequence

Truth = dict[str, float]  # by key of summary.json


class Problem(NamedTuple):
    text: str
    truth: Truth
    span: float  # of the true u over the whole run
    table: Optional[str] = None  # the text of TABLE_FILE, if the scenario reads it
    latent_heat: float = 0  # of the region whose molten measure is known


TABLE_FILE = "table.csv"


def scenario(*parts: str, **parameters: float) -> str:
    """Indented pieces of a scenario, after a [parameters] section."""
    head = ["[parameters]", *(f"{name} = {value:.15g}" for name, value in parameters.items())]
    return "\n".join(head + [textwrap.dedent(part).strip() for part in parts if part]) + "\n"


def numbers(*values: float) -> str:
    return ", ".join(f"{value:.15g}" for value in values)


def probes(points: Mapping[str, Sequence[float]]) -> str:
    return "\n".join(f"[probe {name}]\nat = {numbers(*point)}" for name, point in points.items())


def under(prefix: str, **values: float) -> Truth:
    return {f"{prefix}.{key}": float(value) for key, value in values.items()}


def turned(degrees: float, x: float, y: float) -> tuple[float, float]:
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return cos * x - sin * y, sin * x + cos * y


def turned_rectangle(degrees: float, x0: float, y0: float, x1: float, y1: float) -> str:
    if degrees == 0:
        return f"rectangle({numbers(x0, y0, x1, y1)})"
    corners = [turned(degrees, x, y) for x, y in ((x0, y0), (x1, y0), (x1, y1), (x0, y1))]
    return f"polygon({', '.join(numbers(*corner) for corner in corners)})"


def turned_segment(degrees: float, x0: float, y0: float, x1: float, y1: float) -> str:
    return f"segment({numbers(*turned(degrees, x0, y0), *turned(degrees, x1, y1))})"


def turned_tensor(degrees: float, along: float, across: float) -> str:
    cos, sin = turned(degrees, 1, 0)
    return numbers(along * cos**2 + across * sin**2, (along - across) * cos * sin,
                   along * sin**2 + across * cos**2)


def turned_axes(degrees: float) -> str:
    """Continues [parameters] with the coordinates `along` and `across` of a turned frame."""
    return f"angle = {degrees:g} * pi/180\nalong = x*cos(angle) + y*sin(angle)\n" \
           "across = y*cos(angle) - x*sin(angle)"


AXISYMMETRIC = "[problem]\ncoordinates = axisymmetric"
BLOOD_CAPACITY = 1050 * 3617
BLOOD = "[blood]\ndensity = 1050\nspecific_heat = 3617\ntemperature = 37"
