"""Checks that a folder of src includes only earlier folders, and the program only the public header."""
import re
import sys
from collections.abc import Iterator
from pathlib import Path

# The PETSc plug-in stands on linalg, and is loaded at run time: nothing may include it.
LAYERS = ["base", "formula", "scenario", "geometry", "mesh", "linalg", "space", "method", "time", "measure",
          "accuracy", "output", "study", "api"]
ALLOWED = {folder: {*LAYERS[:i + 1], "wgheat"} for i, folder in enumerate(LAYERS)}
ALLOWED |= {"cli": {"cli", "wgheat"}, "petsc": ALLOWED["linalg"] | {"petsc"}}
INCLUDE = re.compile(r'\s*#\s*include\s*(["<])([^">]+)')


def find_faults(source: Path, path: Path) -> Iterator[str]:
    folder = path.relative_to(source).parts[0]
    if folder not in ALLOWED:
        yield f"{path}: '{folder}' has no place among the layers of {Path(__file__).name}"
        return
    for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
        found = INCLUDE.match(line)
        if not found or (found[1] == "<" and not (source / found[2]).exists()):
            continue
        parts = Path(found[2]).parts
        if ".." in parts or (len(parts) > 1 and parts[0] not in ALLOWED[folder]):
            yield f"{path}:{number}: {folder} may not include {found[2]}"


def main() -> int:
    source = Path(sys.argv[1] if len(sys.argv) > 1 else "src")
    faults = [fault for path in sorted(source.rglob("*.[ch]")) for fault in find_faults(source, path)]
    for fault in faults:
        print(fault, file=sys.stderr)
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
