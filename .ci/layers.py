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
    ["experiment"],
    ["experiment/uniform"],
    ["samples"],
    ["multipole"],
    ["forward"],
    ["forward/boundary", "forward/volume", "forward/one_way"],
    ["forward/known"],
    ["rig"],
    ["examine", "linear/map"],
    ["linear/convex"],
    ["linear"],
    ["fit/problem"],
    ["fit/optimiser"],
    ["fit/uncertainty"],
    ["fit/search"],
    ["fit/starts", "fit/wide", "fit/microscope"],
    ["fit/tables"],
    ["fit"],
    ["result"],
    ["verdict"],
    ["pipeline"],
]
HEIGHT = {folder: height for height, folders in enumerate(LAYERS) for folder in folders}
# The optimisers must reach the physics through forward/model.hpp alone.
FORBIDDEN = {
    (f"fit/{part}", f"forward/{solver}")
    for part in ("problem", "optimiser", "search")
    for solver in ("volume", "boundary", "known")
}
# Only the uniform background, and the exact solver for it, may know its Green's function.
FREE_SPACE = "experiment/uniform/free_space.hpp"
FREE_SPACE_USERS = {"experiment/uniform", "forward/boundary"}


def may_include(name: str, used: str) -> bool:
    user, provider = str(Path(name).parent), str(Path(used).parent)
    if used.startswith("monoscat/"):
        # A public header counts as the lowest layer of its folder. Those at the top serve all.
        folder = Path(used).parent.name
        lowest = min((HEIGHT[each] for each in HEIGHT if each.startswith(folder)), default=0)
        return name.startswith("monoscat/") or lowest <= HEIGHT[user]
    if name.startswith("monoscat/") or (used == FREE_SPACE and user not in FREE_SPACE_USERS):
        return False
    return user == provider or (
        HEIGHT[provider] < HEIGHT[user] and (user, provider) not in FORBIDDEN
    )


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
                if not may_include(name, used):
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
