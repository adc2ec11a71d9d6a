"""What each start, rule and constant of `refined` wins on the corpus.

It builds a copy of the library in which an environment variable leaves out a start or a rule, or
scales constants. Each variant is then scored on the objects for which it can matter.
"""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from cases import KINDS
from corpus import Score, counts
from measure import header, row

ROOT = Path(__file__).resolve().parents[1]
# The corpus from each of these numbers, and more strong objects, since few need the later starts.
SETS = 1000, 2000
OBJECTS = [(kind, first + i) for first in SETS for kind in KINDS for i in range(KINDS[kind][1])]
OBJECTS += [("strong", number) for number in range(3000, 3120)]
SWITCHES = """#include <cstdlib>
#include <string>
inline bool left_out(const std::string& name) {
  const char* chosen = std::getenv("ABLATE");
  return chosen != nullptr && name == chosen;
}
inline double scale_of(const std::string& file, const std::string& name) {
  return left_out(file) || left_out(name) ? std::atof(std::getenv("SCALE")) : 1;
}
"""
# The file, the text that is replaced, and its replacement.
Patch = tuple[str, str, str]
SKIP_TRIAL: Patch = (
    "fit/search/search.cpp",
    "present_ = &trial;",
    "present_ = &trial; if (left_out(trial.name)) return;",
)
GENERAL = "long_waves negative band q_min_too_high absorbing"
METAL = "metal rig_errors metal_and_dielectric"
# Each rule's kinds of object, and how it is left out where OFF is true.
RULES: dict[str, tuple[str, Patch]] = {
    "test for artefacts": (
        "hard",
        ("fit/problem/artefacts.cpp", "if (x.isZero(0))", "if (OFF || x.isZero(0))"),
    ),
    "a solid peak must be found twice": (
        "hard",
        ("fit/search/search.cpp", "is_repeated(*leader)", "OFF || is_repeated(*leader)"),
    ),
    "restarts without artefacts": (
        "hard",
        (
            "fit/starts/strong_starts.cpp",
            "if (fit.misfit() >",
            "if (OFF || fit.misfit() >",
        ),
    ),
    "artefacts deleted between relaxed fits": (
        "hard",
        ("fit/starts/strong_starts.cpp", "    x = cleared;", "if (OFF) return; x = cleared;"),
    ),
    "allowance for a rig's errors": (
        "rig_errors",
        ("fit/problem/errors.cpp", "data.noise.systematic", "OFF ? 0 : data.noise.systematic"),
    ),
    "gap below q_min": (
        "long_waves band negative",
        (
            "fit/optimiser/gauss_newton.cpp",
            "if (prior.keeps_gap)",
            "if (!OFF && prior.keeps_gap)",
        ),
    ),
    "homogeneous bodies": (
        "long_waves band negative te_untold",
        ("fit/optimiser/body_fit.cpp", "if (!found)", "if (OFF || !found)"),
    ),
    "price of a channel": (
        "long_waves band metal",
        ("fit/tables/hypotheses.cpp", "dielectric ? price_of", "!OFF && dielectric ? price_of"),
    ),
    "walls filled or hollowed": (
        METAL,
        (
            "fit/starts/metal_starts.cpp",
            "if (promises(fit)) fit = Re",
            "if (!OFF && promises(fit)) fit = Re",
        ),
    ),
    "slow fits given up": (
        "metal both_signs",
        (
            "fit/optimiser/stages.cpp",
            "give_up_above = patient",
            "give_up_above = OFF || patient",
        ),
    ),
    "noise ends the search": (
        "pure_noise",
        ("fit/problem/errors.cpp", "return noise() >", "return !OFF && noise() >"),
    ),
    "a failed step tried shorter": (
        GENERAL,
        (
            "fit/optimiser/gauss_newton.cpp",
            "{1.0, short_step}) {",
            "{1.0, short_step}) { if (OFF && length < 1) break;",
        ),
    ),
    "dark cells count as walls": (
        METAL,
        (
            "fit/starts/metal_starts.cpp",
            "Mask dark_cells() const {",
            "Mask dark_cells() const { if (OFF) return metal().array() < 0;",
        ),
    ),
    "cavities hollowed": (
        METAL,
        ("fit/starts/metal_starts.cpp", "if (!core.any()", "if (OFF || !core.any()"),
    ),
    "wider cells for metal": (
        METAL,
        ("fit/optimiser/stages.cpp", "return (tm_metal ?", "return (!OFF && tm_metal ?"),
    ),
    "bodies inside bodies": (
        "both_signs both_signs_untold tissue density",
        ("fit/optimiser/arrangement.cpp", "if (std::find(hole", "if (OFF || std::find(hole"),
    ),
    "touching bodies parted": (
        GENERAL,
        (
            "fit/optimiser/arrangement.cpp",
            "if (blobs.size() > best.size())",
            "if (OFF ? best.empty() : blobs.size() > best.size())",
        ),
    ),
    "relaxed fits smoothed": (
        "hard",
        (
            "fit/starts/relaxed_fit.cpp",
            "weight = smoothing_share",
            "weight = OFF ? 0 : smoothing_share",
        ),
    ),
    "TE waves from the filled outline": (
        "te_untold",
        ("fit/starts/opaque_starts.cpp", "if (inside.isZero(0))", "if (OFF || inside.isZero(0))"),
    ),
}
# The files whose constants decide, and the kinds of object that they are scored on.
CONSTANTS = {
    "fit/problem/errors.cpp": f"{GENERAL} rig_errors",
    "fit/problem/likelihood.cpp": "rig_errors unknown_factor",
    "fit/problem/artefacts.cpp": "hard",
    "fit/problem/artefacts.hpp": "hard",
    "fit/optimiser/gauss_newton.cpp": GENERAL,
    "fit/optimiser/stages.cpp": f"{GENERAL} metal",
    "fit/optimiser/model_grids.cpp": GENERAL,
    "fit/optimiser/body_fit.cpp": "long_waves negative band",
    "fit/optimiser/metal.cpp": METAL,
    "fit/starts/strong_starts.cpp": "hard",
    "fit/starts/relaxed_fit.cpp": "hard",
    "fit/starts/metal_starts.cpp": METAL,
    "fit/starts/factor_starts.cpp": "unknown_factor",
    "fit/tables/hypotheses.cpp": "long_waves metal te_untold q_min_too_high",
    "verdict/fit_verdict.cpp": "long_waves metal q_min_too_high",
}
CONSTANT = re.compile(r"^(inline )?constexpr (double|int|Index) (\w+) = ([^,;]+);", re.MULTILINE)
SCALES = 0.8, 1.25
# How many objects change their class, the net change of two classes, and the time over that before.
CHANGES = "Changed", "Right", "Wrong in silence", "Time ratio"


def patched_sources() -> dict[str, str]:
    """By their paths in cpp/src."""
    patches = [SKIP_TRIAL] + [
        (file, old, new.replace("OFF", f'left_out("{name}")'))
        for name, (_, (file, old, new)) in RULES.items()
    ]
    files = {*CONSTANTS, *(file for file, _, _ in patches)}
    sources = {file: (ROOT / "cpp/src" / file).read_text() for file in files}
    for file, old, new in patches:
        if sources[file].count(old) != 1:
            raise ValueError(f"{file} no longer has '{old}' once: update the rule")
        sources[file] = sources[file].replace(old, new)
    for file in CONSTANTS:
        scaled = rf'\1const \2 \3 = (\4) * scale_of("{file}", "\3");'
        sources[file] = CONSTANT.sub(scaled, sources[file])
    return {file: '#include "switches.hpp"\n' + text for file, text in sources.items()}


def build(work: Path) -> None:
    source = work / "source"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "*.so"))
    for file, text in (patched_sources() | {"switches.hpp": f"#pragma once\n{SWITCHES}"}).items():
        (source / "cpp/src" / file).write_text(text)
    pip = sys.executable, "-m", "pip", "install", "--quiet", "--no-deps"
    subprocess.run([*pip, "--target", str(work / "site"), str(source)], check=True)


class Ablation:
    def __init__(self, work: Path) -> None:
        self.work, saved = work, work / "whole.json"
        self.unchanged: dict[tuple[str, ...], list[Score]] = {}
        self.whole = self.read(saved) if saved.exists() else []
        scored = {(each.kind, each.number) for each in self.whole}
        if names := [
            f"{kind}:{number}" for kind, number in OBJECTS if (kind, number) not in scored
        ]:
            self.whole += self.run(names, work / "variant.json")
            saved.write_text(json.dumps([asdict(each) for each in self.whole]))

    @staticmethod
    def read(path: Path) -> list[Score]:
        return [Score(**each) for each in json.loads(path.read_text())]

    def run(self, names: Sequence[str], saved: Path, **variables: str) -> list[Score]:
        command = [sys.executable, ROOT / "bench/corpus.py", "--only", *names, "--save", saved]
        command += ["--workers", str(os.cpu_count()), "--cache", self.work / "cache"]
        environment = os.environ | variables | {"PYTHONPATH": str(self.work / "site")}
        subprocess.run(list(map(str, command)), env=environment, check=True, capture_output=True)
        return self.read(saved)

    def compare(self, objects: Sequence[Score], name: str, scale: float = 1) -> list[str]:
        """The columns CHANGES. Both sides are run now, so that their times compare."""
        if not objects:
            return [""] * len(CHANGES)
        names, saved = (
            tuple(f"{each.kind}:{each.number}" for each in objects),
            self.work / "variant.json",
        )
        if names not in self.unchanged:
            self.unchanged[names] = self.run(names, saved)
        before, after = self.unchanged[names], self.run(names, saved, ABLATE=name, SCALE=str(scale))
        changed = sum(counts([a]) != counts([b]) for a, b in zip(before, after, strict=True))
        old, new = counts(before), counts(after)
        time = sum(each.seconds for each in after) / sum(each.seconds for each in before)
        return [str(changed), f"{new[0] - old[0]:+}", f"{new[3] - old[3]:+}", f"{time:.2f}"]

    def of_kinds(self, kinds: str) -> list[Score]:
        """The kind "hard" is that of the strong objects whose first start fails."""
        hard = [s for s in self.whole if s.kind == "strong" and "contraction" in s.starts]
        return hard if kinds == "hard" else [s for s in self.whole if s.kind in kinds.split()]

    def starts(self, names: Sequence[str]) -> None:
        header("Start left out", "Tried on", "Decided", *CHANGES)
        for start in names or sorted({name for each in self.whole for name in each.starts}):
            decided = [each for each in self.whole if start in each.deciding]
            tried = sum(start in each.starts for each in self.whole)
            row(start, tried, len(decided), *self.compare(decided, start))

    def rules(self, names: Sequence[str]) -> None:
        header("Rule left out", "Objects", *CHANGES)
        for name in names or RULES:
            before = self.of_kinds(RULES[name][0])
            row(name, len(before), *self.compare(before, name))

    def constants(self, names: Sequence[str]) -> None:
        """Those with these names one by one, or else all of each file together."""
        header("Constants", "Count", "Objects", *CHANGES)
        for file, kinds in CONSTANTS.items():
            own = [found[2] for found in CONSTANT.findall((ROOT / "cpp/src" / file).read_text())]
            before = [each for each in self.of_kinds(kinds) if each.number < SETS[1]]
            for name in [name for name in names if name in own] if names else [file]:
                columns = zip(*(self.compare(before, name, scale) for scale in SCALES), strict=True)
                row(name, 1 if names else len(own), len(before), *map(" / ".join, columns))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("work", type=Path, help="a folder for the build and the data, which later runs reuse")
    add("table", choices=("starts", "rules", "constants"))
    add("names", nargs="*", help="only these; constants are then scaled one by one")
    arguments = parser.parse_args()
    if not (arguments.work / "site").exists():
        build(arguments.work)
    ablation = Ablation(arguments.work.resolve())
    getattr(ablation, arguments.table)(arguments.names)


if __name__ == "__main__":
    main()
