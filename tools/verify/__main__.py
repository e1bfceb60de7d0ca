"""`python3 -m verify [--check] [MODULE | MODULE.BLOCK]...` measures the tables, and exits 1 if a check fails.

The docs are rewritten unless --check is given.
"""
import importlib
import pkgutil
import re
import sys
import time
from pathlib import Path
from typing import NamedTuple

from .framework import ROOT, Block, Checks, ProgramError


class Task(NamedTuple):
    module: str
    name: str
    page: Path
    block: Block

    def is_named(self, word: str) -> bool:
        return word in (self.module, f"{self.module}.{self.name}")


def find_tasks() -> list[Task]:
    tasks: list[Task] = []
    for found in pkgutil.iter_modules([str(Path(__file__).parent)]):
        if not found.name.startswith("_"):
            module = importlib.import_module(f"{__package__}.{found.name}")
            tasks += [Task(found.name, name, ROOT / module.PAGE, block)
                      for name, block in getattr(module, "BLOCKS", {}).items()]
    return tasks


def perform(task: Task, rewrite: bool) -> list[str]:
    """Measures one block, and returns its failures."""
    marks = re.compile(rf"(<!-- verify: {re.escape(task.name)} -->\n).*?(<!-- end -->)", re.DOTALL)
    if len(marks.findall(task.page.read_text(encoding="utf-8"))) != 1:
        return [f"{task.page} needs one pair of lines <!-- verify: {task.name} --> and <!-- end -->"]
    checks = Checks()
    try:
        text = task.block(checks).strip()
    except ProgramError as error:
        return [str(error)]
    if rewrite:
        page = task.page.read_text(encoding="utf-8")
        task.page.write_text(marks.sub(lambda old: f"{old[1]}\n{text}\n\n{old[2]}", page), encoding="utf-8")
    return checks.failures if checks.count else ["the block checks nothing"]


def main(arguments: list[str]) -> int:
    words = [word for word in arguments if word != "--check"]
    tasks = find_tasks()
    for word in words:
        if not any(task.is_named(word) for task in tasks):
            print(f"verify: there is no '{word}'; choose a module or one of",
                  ", ".join(f"{task.module}.{task.name}" for task in tasks), file=sys.stderr)
            return 2
    failed = False
    for task in tasks:
        if words and not any(map(task.is_named, words)):
            continue
        start = time.monotonic()
        failures = perform(task, rewrite="--check" not in arguments)
        seconds = time.monotonic() - start
        print(f"{'FAIL' if failures else 'ok  '} {task.module}.{task.name} ({seconds:.1f} s)",
              *failures, sep="\n       ", flush=True)
        failed = failed or bool(failures)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
