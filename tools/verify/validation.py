"""The table of docs/validation.md, from the references that the tests assert."""
import math
from pathlib import Path
from typing import Any, NamedTuple, Optional

from .framework import ROOT, Block, Checks, Summary, run, table


class Reference(NamedTuple):
    key: str  # of summary.json, with dots
    text: str
    low: float
    high: float
    value: Optional[float]  # None for a bound

    def read(self, summary: Summary) -> float:
        found: Any = summary
        for part in self.key.split("."):
            found = found[part]
        return float(found)


class Case(NamedTuple):
    title: str
    scenario: Path  # within scenarios/
    settings: dict[str, str]
    source: str
    slow: bool  # too slow for `make test`
    references: list[Reference]


def parse_reference(key: str, text: str) -> Reference:
    first, word, last = text.split()
    if word == "+-":
        return Reference(key, text, float(first) - float(last), float(first) + float(last), float(first))
    return Reference(key, text, -math.inf if word == "most" else float(first), float(last), None)


def parse_case(section: str) -> Case:
    header, *lines = section.splitlines()
    keys = dict(line.split(" = ", 1) for line in lines if line)
    settings = dict(word.split("=") for word in keys.pop("set", "").split())
    scenario, source = Path(keys.pop("scenario")), keys.pop("source")
    return Case(header.rstrip("]"), scenario, settings, source, keys.pop("slow", "no") == "yes",
                [parse_reference(key, text) for key, text in keys.items()])


def read_cases() -> list[Case]:
    text = (ROOT / "tests/cli/validation.txt").read_text(encoding="utf-8")
    return [parse_case(section) for section in text.split("\n[")[1:]]


def references(checks: Checks) -> str:
    rows = []
    for case in read_cases():
        summary = run("scenarios" / case.scenario, case.settings)
        heading = [f"[{case.title}](../scenarios/{case.scenario})", case.source]
        for reference in case.references:
            ours = reference.read(summary)
            checks.require(reference.low <= ours <= reference.high,
                           f"{case.title}: {reference.key} is {ours:.8g}, not {reference.text}")
            digits = 7 if reference.value else 3
            rows.append([*heading, f"`{reference.key}`", reference.text.replace("+-", "±"),
                         f"{ours:.{digits}g}",
                         "" if reference.value is None else f"{ours - reference.value:.1e}"])
            heading = ["", ""]
    return table(["problem", "source of the reference", "quantity", "reference", "ours", "difference"], rows)


PAGE = "docs/validation.md"
BLOCKS: dict[str, Block] = {"references": references}
