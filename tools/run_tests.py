"""Runs the unit programs and the tests of the program on every core, and ends with one line of totals."""
import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

CHECK_TOTALS = re.compile(r"Checks: (\d+), Failures: (\d+), Errors: (\d+)")


def run_program(path: Path) -> Counter[str]:
    """A program that is missing, or fails without a count, is one failure."""
    if not path.exists():
        print(f"{path.name}: FAILED to build", flush=True)
        return Counter(failed=1)
    start = time.monotonic()
    done = subprocess.run([path], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                          errors="replace", env={**os.environ, "CK_VERBOSITY": "normal"})
    found = CHECK_TOTALS.search(done.stdout)
    checks, failures, errors = map(int, found.groups()) if found else (0, 0, 0)
    passed = checks - failures - errors
    failed = max(failures + errors, int(done.returncode != 0 or not checks))
    verdict = f"{failed} FAILED\n{done.stdout}" if failed else "ok"
    print(f"{path.name:<28}{checks:5} tests {time.monotonic() - start:6.1f} s  {verdict}", flush=True)
    return Counter(passed=passed, failed=failed)


def outcome(case: ElementTree.Element) -> str:
    tags = {child.tag for child in case}
    return "failed" if tags & {"failure", "error"} else "skipped" if "skipped" in tags else "passed"


def run_pytest(folder: str, jobs: int) -> Counter[str]:
    with tempfile.TemporaryDirectory() as scratch:
        report = Path(scratch, "report.xml")
        status = subprocess.call([sys.executable, "-m", "pytest", "-q", "-rfEs", "-n", str(jobs), folder,
                                  "-p", "no:cacheprovider", "--continue-on-collection-errors",
                                  f"--junitxml={report}"])
        counts = Counter(map(outcome, ElementTree.parse(report).iter("testcase")) if report.exists() else ())
    counts["failed"] = max(counts["failed"], int(status != 0))
    return counts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", nargs="*", type=Path, help="test programs made with Check")
    parser.add_argument("--pytest", metavar="FOLDER", help="a folder of pytest files")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--build-status", type=int, default=0, help="if not 0, counts as a failure")
    arguments = parser.parse_args()
    # A spinning OpenMP thread would take the core of the test beside it.
    os.environ.update(PYTHONDONTWRITEBYTECODE="1", OMP_WAIT_POLICY="passive")
    os.environ.setdefault("CK_TIMEOUT_MULTIPLIER", "10")  # timeouts are for hangs, not for slow machines
    with ThreadPoolExecutor(arguments.jobs) as pool:
        counts: Counter[str] = sum(pool.map(run_program, arguments.programs), Counter())
    if arguments.pytest:
        counts += run_pytest(arguments.pytest, arguments.jobs)
    if arguments.build_status:
        print("The build FAILED: see the compiler's messages above.")
        counts["failed"] += 1
    skipped = f", {counts['skipped']} skipped" if counts["skipped"] else ""
    print(f"{counts['passed']} passed, {counts['failed']} failed{skipped}")
    return int(counts["failed"] > 0 or not counts["passed"])


if __name__ == "__main__":
    sys.exit(main())
