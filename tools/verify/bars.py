"""Error bars and verdicts against true errors, and the rate at which adapting reduces them."""
import math
import statistics
from typing import Sequence

from .framework import Block, Checks, ProgramError, Settings, error_cell, table
from .problems.catalogue import CATALOGUE
from .problems.problem import Problem
from .problems.steady import checkerboard, smooth_checkerboard
from .trials import (FALSE_ALARM, SILENT_MISS, Trial, attempt, course_error, ladder, measurable,
                     median_width, share_within_bars)

PAGE = "docs/accuracy-measured.md"

LEAST_WITHIN = 0.9
WIDEST_MEDIAN = 10
LEAST_MET = 0.9  # or never saying `met` would pass
MOST_FALSE_ALARMS = 0.1  # of the runs whose true errors are all small
REFERENCE_TOLERANCE = 0.05  # of the problem's
SLOPE_SHORTFALL = 0.15  # of the smooth problem's slope
MARKS = {"met": "", "not met": " ✗"}


def judge_verdicts(checks: Checks, trials: Sequence[Trial]) -> None:
    for trial in trials:
        if checks.require(trial.verdict in MARKS, f"{trial.name}: {trial.verdict}\n{trial.output}"):
            checks.require(not trial.is_silent_miss, f"{trial.name}: met, yet {trial.worst_comparison.key}"
                           f" has {trial.worst:.2g} allowed errors")


def ratio_cell(value: float) -> str:
    if math.isnan(value):
        return ""
    return "<0.01" if value < 0.01 else f"{value:.2g}" if value < 10 else f"{value:.0f}"


def bar_row(trial: Trial) -> list[object]:
    if not trial.summary:
        return [trial.name, f"{trial.tolerance:g}", trial.verdict, *[""] * 7]
    worst, compared = trial.worst_comparison, measurable([trial])
    return [trial.name, f"{trial.tolerance:g}", trial.verdict, trial.summary["unknowns"], f"`{worst.key}`",
            error_cell(worst.error), error_cell(worst.bar), ratio_cell(trial.worst),
            f"{sum(each.is_within_bar for each in compared)} of {len(compared)}",
            ratio_cell(median_width(compared))]


def bars(checks: Checks) -> str:
    trials = [attempt(name, entry.make(), entry.tolerance, {}) for name, entry in CATALOGUE.items()]
    judge_verdicts(checks, trials)
    compared = measurable(trials)
    left_out = sum(len(trial.comparisons) for trial in trials) - len(compared)
    share, width = share_within_bars(compared), median_width(compared)
    unmet = [trial.name for trial in trials if trial.verdict != "met"]
    checks.at_least("the share of true errors within their bars", share, LEAST_WITHIN)
    checks.at_most("the median of bar / true error", width, WIDEST_MEDIAN)
    checks.at_least("the share of runs that meet their tolerance", 1 - len(unmet) / len(trials), LEAST_MET)
    totals: list[list[object]] = [
        ["true errors within their bars", f"{share:.1%} of {len(compared)}", f"at least {LEAST_WITHIN:.0%}"],
        ["median of bar / true error", f"{width:.1f}", f"at most {WIDEST_MEDIAN}"],
        [f"runs that say `met` with over {SILENT_MISS} allowed errors",
         sum(trial.is_silent_miss for trial in trials), 0],
        ["runs that say `met`", f"{len(trials) - len(unmet)} of {len(trials)}", f"at least {LEAST_MET:.0%}"],
        ["runs that do not", ", ".join(unmet) or "none", ""],
        ["numbers left out, as exact to the reference's accuracy", left_out, ""]]
    return table(["", "measured", "required"], totals) + "\n\n" + table(
        ["problem", "tolerance", "verdict", "unknowns", "worst number", "its true error", "its bar",
         "error / allowed", "within bars", "median width"], map(bar_row, trials))


def accurate(rungs: Sequence[Trial], problem: Problem, tolerance: float) -> list[Trial]:
    """The verdict covers a probe at every step, where a far more accurate run stands for the truth."""
    close = [rung for rung in rungs if rung.worst < FALSE_ALARM]
    if not any(len(rung.courses) > 1 for rung in close):
        return close
    reference = attempt("", problem, tolerance * REFERENCE_TOLERANCE, {})
    if not reference.summary:
        raise ProgramError(reference.output)
    return [rung for rung in close if course_error(rung, reference, problem.span) < FALSE_ALARM]


def fixed(checks: Checks) -> str:
    trials: list[Trial] = []
    right: list[Trial] = []
    rows = []
    for name, entry in CATALOGUE.items():
        if entry.size:
            problem = entry.make()
            rungs = [attempt(f"{name} {label}", problem, entry.tolerance, settings)
                     for label, settings in ladder(entry).items()]
            cells = [ratio_cell(rung.worst) + MARKS.get(rung.verdict, rung.verdict) for rung in rungs]
            rows.append([name, f"{entry.tolerance:g}", f"{entry.size:g}", entry.steps or "",
                         ", ".join(cells)])
            trials += rungs
            right += accurate(rungs, problem, entry.tolerance)
    judge_verdicts(checks, trials)
    wrong = [trial for trial in trials if trial.worst > SILENT_MISS]
    alarms = [trial.name for trial in right if trial.is_false_alarm]
    checks.require(bool(wrong and right), "the ladders do not reach from wrong to right")
    checks.require(len(alarms) <= MOST_FALSE_ALARMS * len(right),
                   f"{len(alarms)} false alarms in {len(right)} accurate runs: {', '.join(alarms)}")
    totals: list[list[object]] = [
        [f"silent misses, of the runs with over {SILENT_MISS} allowed errors",
         f"{sum(trial.is_silent_miss for trial in wrong)} of {len(wrong)}", 0],
        [f"false alarms, of the runs with under {FALSE_ALARM}", f"{len(alarms)} of {len(right)}",
         f"at most {MOST_FALSE_ALARMS:.0%}"],
        ["runs between those", len(trials) - len(wrong) - len(right), ""]]
    return table(["", "measured", "required"], totals) + "\n\n" + table(
        ["problem", "tolerance", "finest size", "most steps", "error / allowed on each rung"], rows)


def flow_errors(problem: Problem, runs: Sequence[tuple[float, Settings]]) -> list[tuple[int, float]]:
    """The unknowns and the heat flow's relative error, at degree 2, for each tolerance and its settings."""
    key, points = "boundaries.left.heat_flow", []
    for tolerance, settings in runs:
        trial = attempt("", problem, tolerance, {"method.degree": 2, **settings})
        if not trial.summary:
            raise ProgramError(trial.output)
        flow = next(each for each in trial.comparisons if each.key == key)
        points.append((trial.summary["unknowns"], flow.error / flow.true))
    return points


def slope(points: Sequence[tuple[int, float]]) -> float:
    """p in the best fit of error = C / unknowns^p."""
    counts, errors = ([math.log(value) for value in column] for column in zip(*points))
    return -statistics.linear_regression(counts, errors).slope if len(set(counts)) > 1 else math.nan


def rate(checks: Checks) -> str:
    tolerances = [10.0**-digits for digits in range(2, 8)]
    uniform = [(1e-2, {"mesh.size": 0.4 / 1.6**level}) for level in range(len(tolerances))]
    adapted = flow_errors(checkerboard(10), [(tolerance, {}) for tolerance in tolerances])
    singular, smooth = flow_errors(checkerboard(10), uniform), flow_errors(smooth_checkerboard(10), uniform)
    for tolerance, (_, error) in zip(tolerances, adapted):
        checks.at_most(f"the error at a tolerance of {tolerance:g}", error, SILENT_MISS * tolerance)
    checks.at_least("the checkerboard's slope", slope(adapted), (1 - SLOPE_SHORTFALL) * slope(smooth))
    rows = [[f"{tolerance:.0e}", *(cell for count, error in points for cell in (count, error_cell(error)))]
            for tolerance, *points in zip(tolerances, adapted, singular, smooth)]
    slopes = [cell for points in (adapted, singular, smooth) for cell in ("", f"{slope(points):.2f}")]
    return table(["tolerance", "adapted: unknowns", "error", "uniform: unknowns", "error",
                  "smooth, uniform: unknowns", "error"], [*rows, ["slope", *slopes]])


BLOCKS: dict[str, Block] = {"bars": bars, "fixed": fixed, "rate": rate}
