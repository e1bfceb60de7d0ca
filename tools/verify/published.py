"""Sets our errors and orders beside those of a published table that was computed on other meshes."""
import functools
import math
from typing import Iterable, NamedTuple, Optional, Sequence

from .framework import Checks, Summary, error_cell, order_cell, run, table

ORDER_TOLERANCE = 0.2
ERROR_FACTOR = 3


class Study(NamedTuple):
    """A scenario of scenarios/papers on successive refinements."""
    name: str
    levels: range
    settings: tuple[str, ...] = ()  # each KEY=VALUE

    def changed(self, *settings: str) -> "Study":
        return self._replace(settings=self.settings + settings)

    def summaries(self) -> list[Summary]:
        return [solve(self.name, self.settings, level) for level in self.levels]

    def sizes(self) -> list[float]:
        return [summary["largest_diameter"] for summary in self.summaries()]

    def errors(self, norm: str) -> list[float]:
        return [summary["errors"][norm] for summary in self.summaries()]

    def order(self, norm: str) -> float:
        """From the first level to the last."""
        errors, sizes = self.errors(norm), self.sizes()
        return math.log(errors[0] / errors[-1]) / math.log(sizes[0] / sizes[-1])

    def error_at(self, norm: str, h: float) -> float:
        """On the line in logarithmic axes through the two levels nearest to h."""
        levels = sorted(zip(self.sizes(), self.errors(norm)), key=lambda level: abs(math.log(level[0] / h)))
        (h0, e0), (h1, e1) = levels[:2]
        return e0 * math.pow(e1 / e0, math.log(h / h0) / math.log(h1 / h0))

    def cells(self, norms: Sequence[str]) -> list[str]:
        """Each norm's error on the last level, and its order."""
        return [cell for norm in norms
                for cell in (error_cell(self.errors(norm)[-1]), order_cell(self.order(norm)))]


def norm_headings(norms: Sequence[str]) -> list[str]:
    return [cell for norm in norms for cell in (f"`{norm}`", "order")]


@functools.cache
def solve(name: str, settings: tuple[str, ...], level: int) -> Summary:
    pairs = dict(setting.split("=", 1) for setting in settings)
    return run(f"scenarios/papers/{name}.ini", {**pairs, "mesh.refine": level})


class Column(NamedTuple):
    """One norm of a published table."""
    norm: str
    error: float  # on the finest mesh
    order: float  # the mean of the last two


class Row(NamedTuple):
    labels: tuple[str, ...]
    study: Study
    h: float  # of the paper's finest mesh
    column: Column
    note: str = ""  # the page's explanation of a difference
    orders: Optional[tuple[float, float]] = None  # the range that stands in for the paper's order
    error_holds: bool = True  # if either does not, another table must show the cause
    order_holds: bool = True


def compare(checks: Checks, row: Row) -> list[str]:
    norm, published, published_order = row.column
    error, order = row.study.error_at(norm, row.h), row.study.order(norm)
    least, most = row.orders or (published_order, published_order)
    what = f"{', '.join(row.labels)}, {norm}"
    if row.error_holds:
        checks.at_most(f"{what}, ratio to the paper", error / published, ERROR_FACTOR)
    if row.order_holds:
        checks.at_least(f"{what}, order", order, least - ORDER_TOLERANCE)
        checks.at_most(f"{what}, order", order, most + ORDER_TOLERANCE)
    return [*row.labels, f"`{norm}`", f"{row.h:.3g}", error_cell(published), error_cell(error),
            f"{error / published:.2g}", order_cell(published_order), order_cell(order), row.note]


def comparison(checks: Checks, labels: Sequence[str], rows: Iterable[Row]) -> str:
    header = [*labels, "norm", "h", "paper", "ours", "ratio", "paper's order", "ours", "note"]
    return table(header, [compare(checks, row) for row in rows])
