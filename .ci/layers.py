"""Checks that each C++ file includes only its own layer and those below, without cycles.

A header and its source file count as one. Python's layers are import-linter's job.
"""

import graphlib
import re
import sys
from pathlib import Path

# From the lowest up. Those in one entry may not use each other.
LAYERS = [
    ["runtime"],
    ["linalg", "special"],
    ["geometry"],
    ["data"],
    ["forward"],
    ["forward/boundary", "forward/volume"],
    ["forward/known"],
    ["rig"],
    ["inverse/map"],
    ["inverse/convex"],
    ["inverse"],
    ["inverse/problem"],
    ["inverse/optimiser"],
    ["inverse/search", "inverse/uncertainty"],
    ["inverse/starts", "inverse/wide"],
    ["pipeline"],
]
# The public headers whose paths, fixed by a release, are not those of their layers.
PUBLIC = {
    "types.hpp": "runtime",
    "runtime.hpp": "runtime",
    "doubt.hpp": "runtime",
    "forward/balls.hpp": "forward",
    "forward/known.hpp": "forward/known",
    "forward/nystrom.hpp": "forward/boundary",
    "forward/operator.hpp": "forward/volume",
    "forward/volume.hpp": "forward/volume",
    "inverse/plan.hpp": "inverse/map",
    "inverse/convex.hpp": "inverse/convex",
    "inverse/refine.hpp": "pipeline",
    "inverse/reconstruct.hpp": "pipeline",
    "monoscat.hpp": "pipeline",
}
HEIGHT = {folder: height for height, folders in enumerate(LAYERS) for folder in folders}
# The fit must reach the physics through forward/model.hpp alone.
FORBIDDEN = {
    (f"inverse/{part}", f"forward/{solver}")
    for part in ("problem", "optimiser", "search")
    for solver in ("volume", "boundary", "known")
}


def layer_of(name: str) -> str:
    inner = name.removeprefix("monoscat/")
    return PUBLIC[inner] if inner != name and inner in PUBLIC else str(Path(inner).parent)


def faults(cpp: Path) -> list[str]:
    found = []
    uses: dict[str, set[str]] = {}
    for root in (cpp / "src", cpp / "include"):
        for path in sorted(root.rglob("*.?pp")):
            name = path.relative_to(root).as_posix()
            for private, public in re.findall(
                r'#include (?:"(.+)"|<(monoscat/.+)>)', path.read_text()
            ):
                used = private or public
                pair = user, provider = layer_of(name), layer_of(used)
                if (user != provider and HEIGHT[provider] >= HEIGHT[user]) or pair in FORBIDDEN:
                    found.append(f"{name} may not include {used}")
                if name[:-4] != used[:-4]:
                    uses.setdefault(name[:-4], set()).add(used[:-4])
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as error:
        found.append(f"a cycle: {' <- '.join(error.args[1])}")
    return found


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(__file__).resolve().parents[1] / "cpp")) or 0)
