"""Quadrature, searches, special functions and the thermal dose, on arrays."""
import functools
import math
from typing import Any, Callable, Sequence, Union

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Values = Union[float, Array]
Points = Union[Sequence[float], Array]
Curve = Callable[[Array], Any]  # returns an array, which NumPy's operators type as Any

LESION_DOSE = 240
TALBOT_POINTS = 22  # more would lose digits to rounding


@functools.lru_cache(maxsize=None)
def unit_gauss(count: int) -> tuple[Array, Array]:
    """Nodes and weights on [0, 1], from the eigenvectors of Legendre's recurrence."""
    n = np.arange(1, count)
    nodes, vectors = np.linalg.eigh(np.diag(n / np.sqrt(4 * n**2 - 1), -1))
    return (nodes + 1) / 2, vectors[0]**2


def gauss(edges: Points, count: int = 12) -> tuple[Array, Array]:
    """Nodes and weights over the panels between the edges."""
    nodes, weights = unit_gauss(count)
    starts, widths = np.asarray(edges)[:-1, None], np.diff(edges)[:, None]
    return (starts + widths * nodes).ravel(), (widths * weights).ravel()


def integral(function: Curve, edges: Points) -> float:
    nodes, weights = gauss(edges)
    return float(function(nodes) @ weights)


def graded(start: float, end: float, panels: int = 20) -> Array:
    """Edges of panels that halve towards the start."""
    return start + (end - start) * np.append(0, 0.5**np.arange(panels - 1, -1, -1))


def at(function: Curve, point: float) -> float:
    return float(function(np.array([point]))[0])


def largest(function: Curve, grid: Points) -> float:
    """The maximum, by zooming in on the best point of a grid that resolves the function."""
    points, best = np.asarray(grid), -math.inf
    for _ in range(7):
        values = function(points)
        top = int(np.argmax(values))
        best = max(best, float(values[top]))
        points = np.linspace(points[max(top - 1, 0)], points[min(top + 1, len(points) - 1)], 17)
    return best


def smallest(function: Curve, grid: Points) -> float:
    return -largest(lambda points: -function(points), grid)


def root(function: Callable[[float], float], low: float, high: float) -> float:
    """The Illinois variant of false position, between points of opposite signs."""
    at_low, at_high = function(low), function(high)
    if at_low * at_high > 0:
        raise ValueError("the root is not bracketed")
    for _ in range(200):
        step = at_high * (high - low) / (at_high - at_low)
        if abs(step) <= 1e-12 * abs(high):
            return high - step
        value = function(high - step)
        low, at_low = (high, at_high) if value * at_high < 0 else (low, at_low / 2)
        high, at_high = high - step, value
    raise ValueError("the root was not found")


def step_response(transfer: Curve, times: Array) -> Array:
    """The function whose Laplace transform is transfer(s) / s, by Talbot's method; 0 up to t = 0."""
    angles = np.arange(1, TALBOT_POINTS) * math.pi / TALBOT_POINTS
    cot = 1 / np.tan(angles)
    contour = 0.4 * TALBOT_POINTS * np.append(1, angles * (cot + 1j))
    weights = 0.4 * np.exp(contour) / contour * np.append(0.5, 1 + 1j * (angles + (angles * cot - 1) * cot))
    values = np.zeros(times.shape)
    if np.any(times > 0):
        values[times > 0] = (transfer(contour / times[times > 0][:, None]) @ weights).real
    return values


def erfc(x: Values) -> Array:
    return np.asarray(np.vectorize(math.erfc, otypes=[float])(x))


def erf(x: Values) -> Array:
    return np.asarray(np.vectorize(math.erf, otypes=[float])(x))


def scaled_erfc(x: Array) -> Array:
    """exp(x^2) erfc(x), from its asymptotic series where that would overflow."""
    near, far = np.minimum(x, 25), np.maximum(x, 25)
    e = 1 / (2 * far**2)
    series = (1 - e * (1 - 3 * e * (1 - 5 * e * (1 - 7 * e)))) / (far * math.sqrt(math.pi))
    return np.where(x < 25, np.exp(near**2) * erfc(near), series)


def scaled_bessel_i(order: int, z: Array) -> Array:
    """exp(-z) I(z): the mean of exp(z (cos a - 1)) cos(order a) over the circle."""
    count = 32 + int(np.abs(z).max())
    angles = (np.arange(count) + 0.5) * math.pi / count
    return np.asarray(np.exp(-2 * z[..., None] * np.sin(angles / 2)**2) @ np.cos(order * angles) / count)


def scaled_bessel_k(order: int, z: Array) -> Array:
    """exp(z) K(z) for order 0 or 1, from the integral of exp(-v^2) (v^2 (1 + v^2 / 2z))^(order - 1/2) v."""
    v, weights = gauss(np.append(graded(0, 1, 10), [2, 3, 4, 5, 6.5]), 10)
    radical = np.sqrt(1 + v**2 / (2 * z[..., None]))
    integrand = 2 * v**2 * radical if order else 1 / radical
    return np.asarray(np.sqrt(2 / z) * (integrand @ (weights * np.exp(-v**2))))


def cem43(history: Curve, switches: Sequence[float]) -> float:
    """The dose from the first switch to the last. Panels also end at the rate's kink, where u passes 43."""
    edges = np.unique(np.concatenate([np.append(graded(start, end), np.linspace(start, end, 9)[1:-1])
                                      for start, end in zip(switches, switches[1:])]))
    times, _ = gauss(edges, 8)
    excess = history(times) - 43
    before = np.flatnonzero(excess[:-1] * excess[1:] < 0)
    slopes = np.diff(excess)[before] / np.diff(times)[before]
    kinks = times[before] - excess[before] / slopes
    kinks = np.clip(kinks - (history(kinks) - 43) / slopes, times[before], times[before + 1])
    times, weights = gauss(np.union1d(edges, kinks))
    excess = history(times) - 43
    return float(np.where(excess > 0, 2.0, 4.0)**excess @ weights / 60)


def lesion_edge(dose: Callable[[float], float], inside: float, outside: float) -> float:
    return root(lambda place: math.log(dose(place) / LESION_DOSE), inside, outside)
