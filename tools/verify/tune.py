"""Runs problems with known answers, and prints true errors beside verdicts and bars. It writes no docs."""
import argparse
import fnmatch
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from .problems.catalogue import CHOSEN, Entry, drawn
from .trials import (CPU_LIMIT, Comparison, Trial, attempt, find, full_text, ladder, measurable, median_width,
                     save, share_within_bars)


def parse(arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python3 -m verify.tune", description=__doc__)
    add = parser.add_argument
    add("patterns", nargs="*", metavar="PATTERN", help="part of a name, or a whole one with * and ?")
    add("--skip", action="append", default=[], metavar="PATTERN", help="leave these out")
    add("--fixed", action="store_true", help="run the ladders of fixed meshes and steps")
    add("--jobs", type=int, default=1, help="how many runs at a time")
    add("--timeout", type=int, default=CPU_LIMIT, help="CPU seconds for one run")
    add("--seed", type=int, default=1, help="of the random problems")
    add("--tolerance", type=float, help="instead of each problem's own")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="passed on to the program")
    add("--verbose", "-v", action="store_true", help="print every key, and the program's output")
    add("--list", action="store_true", help="print the names")
    add("--show", metavar="NAME", help="print a scenario and its true values")
    add("--save", type=Path, metavar="DIR", help="write each scenario and its table to DIR/NAME")
    return parser.parse_intermixed_args(arguments)


def matches(name: str, patterns: list[str]) -> bool:
    return any(pattern in name or fnmatch.fnmatch(name, pattern) for pattern in patterns)


def key_line(each: Comparison) -> str:
    return (f"    {each.key:36} true {each.true:<13.7g} error {each.error:<9.2e} bar {each.bar:<9.2e}"
            f" error/allowed {each.error / each.allowed:.2g}")


def report(trial: Trial, fixed: bool, verbose: bool) -> str:
    if not trial.summary:
        return f"{trial.name:32} FAILED " + " | ".join(trial.output.splitlines()[0 if verbose else -3:])
    flag = " SILENT MISS" if trial.is_silent_miss else " FALSE ALARM" if trial.is_false_alarm else ""
    passes, estimate = (find(trial.summary, f"accuracy.{key}") or 0 for key in ("passes", "estimate"))
    width = "" if fixed else f" width {median_width(measurable([trial])):<6.3g}"
    lines = [f"{trial.name:32} {trial.tolerance:.0e} {trial.verdict:7} {passes:2} passes"
             f" {trial.summary['unknowns']:6} unknowns {trial.summary.get('steps', 0):5} steps"
             f" {trial.seconds:5.1f} s  estimate {estimate / trial.tolerance:<7.2g}{width}"
             f" worst {trial.worst:<7.2g} {trial.worst_comparison.key}{flag}"]
    lines += [key_line(each) for each in trial.comparisons if verbose or not (fixed or each.is_within_bar)]
    if verbose:
        lines.append(trial.output)
    elif trial.verdict == "not met" and (not fixed or trial.is_false_alarm):
        lines += [f"    cause: {cause}" for cause in find(trial.summary, "accuracy.causes") or []][:1]
    return "\n".join(lines)


def totals(trials: list[Trial], fixed: bool) -> str:
    lines = [f"{len(trials)} runs, {sum(trial.seconds for trial in trials):.0f} s of CPU"]
    for title, names in (("failed", [trial.name for trial in trials if not trial.summary]),
                         ("silent misses", [trial.name for trial in trials if trial.is_silent_miss]),
                         ("false alarms", [trial.name for trial in trials if trial.is_false_alarm])):
        lines.append(f"{title}: {len(names)} {', '.join(names)}")
    lines.append(f"not met: {sum(trial.verdict == 'not met' for trial in trials)}")
    if not fixed:
        compared = measurable(trials)
        lines.append(f"within their bars: {share_within_bars(compared):.1%} of {len(compared)} errors"
                     f" above the references' accuracy; median width {median_width(compared):.3g}")
    return "\n".join(lines)


def run_all(entries: dict[str, Entry], options: argparse.Namespace) -> int:
    overrides = dict(setting.partition("=")[::2] for setting in options.set)
    trials = []
    with ThreadPoolExecutor(options.jobs) as pool:
        try:
            runs = []
            for name, entry in entries.items():
                rungs = ladder(entry) if options.fixed else {"": {}}
                problem = entry.make()
                runs += [pool.submit(attempt, f"{name} {label}".strip(), problem, entry.tolerance,
                                     {**settings, **overrides}, options.timeout)
                         for label, settings in rungs.items()]
            for run in runs:
                trials.append(run.result())
                print(report(trials[-1], options.fixed, options.verbose), flush=True)
        finally:
            pool.shutdown(cancel_futures=True)
    print(totals(trials, options.fixed))
    return int(any(trial.is_silent_miss or not trial.summary for trial in trials))


def main(arguments: list[str]) -> int:
    options = parse(arguments)
    entries = {name: entry._replace(tolerance=options.tolerance or entry.tolerance)
               for name, entry in (CHOSEN | drawn(options.seed)).items()
               if (name == options.show if options.show else matches(name, options.patterns or ["*"]))
               and not matches(name, options.skip) and (entry.size or not options.fixed)}
    if not entries:
        print("verify.tune: no problem has such a name; --list prints them", file=sys.stderr)
        return 2
    if not (options.list or options.show or options.save):
        return run_all(entries, options)
    for name, entry in entries.items():
        if options.list:
            print(name)
        elif options.save:
            print(save(entry.make(), entry.tolerance, options.save / name))
        else:
            problem = entry.make()
            print(*(f"# {key} = {value:.10g}" for key, value in problem.truth.items()),
                  f"# span = {problem.span:.10g}", full_text(problem, entry.tolerance), sep="\n", end="")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
