"""Follows every piece of advice that the corpus draws, and scores the picture before and after."""

import argparse
import copy
import re
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextvars import copy_context
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import corpus
import monoscat as ms
import noise
from cases import KINDS, Case, make_case, real_rig, seed_of
from measure import describe_machine, header, row

# Two fits of nearly the same data differ by this much in IoU or in error.
SCATTER = 0.03
# The words by which a doubt tells the user to do something.
IMPERATIVE = re.compile(
    r"\b([Uu]se|[Gg]ive|Measure|Bring|Fit them|Change|Add|[Tt]ry the|loading them)\b"
)
# A condition that the corpus does not meet, and words that only look like advice.
NO_ADVICE = re.compile(r"\. If [^.]*|To use every sample|found to give")


@dataclass(frozen=True)
class Run:
    kind: str
    number: int
    case: Case
    options: dict[str, Any]

    def scored(self) -> tuple[ms.Result, float, float]:
        """The result, its IoU and its error."""
        result = ms.reconstruct(self.case.data, self.case.grid, method="refined", **self.options)
        overlap = ms.iou(result.support, corpus.true_support(self.case))
        return result, overlap, corpus.material_error(result, self.case.truth)


def _with_data(change: Callable[[Any], Any], run: Run, _: re.Match[str]) -> Run:
    return replace(run, case=replace(run.case, data=[change(data) for data in run.case.data]))


def _as_te(data: Any) -> Any:
    other = copy.copy(data)
    other._polarization = "te"
    return other


def _both_signs(run: Run, found: re.Match[str]) -> Run:
    q_min = {"q_min": float(found[1])} if found[1] else {}
    return replace(run, options=run.options | q_min | {"both_signs": True})


def _quieter(run: Run, _: re.Match[str]) -> Run:
    context = copy_context()
    context.run(noise.FACTOR.set, 1 / 3)
    case = context.run(make_case, run.kind, run.number)
    baseline = {key: value for key, value in case.options.items() if key == "baseline"}
    return replace(run, case=case, options=run.options | baseline)


def _with_reference(run: Run, _: re.Match[str]) -> Run:
    directive = {"real_rig_alone": 0, "directive_alone": 1}[run.kind]
    return replace(run, case=real_rig(seed_of(run.kind, run.number), "reference", directive))


# What to do about each piece of advice, by the words that give it.
FOLLOWERS: dict[str, tuple[str, Callable[[Run, re.Match[str]], Run]]] = {
    "Both signs": (
        r"Use --both-signs, or both_signs=True(?:, with a q_min of (\S+))?",
        _both_signs,
    ),
    "A lower q_min": (
        r"near (\S+), so the image may be wrong. Bring q_min",
        lambda run, found: replace(run, options=run.options | {"q_min": float(found[1])}),
    ),
    "TE waves": (r"use --polarization te", partial(_with_data, _as_te)),
    "Fitted antennas": (
        r"Fit them with --calibration antennas",
        partial(_with_data, lambda data: data.with_calibration("antennas")),
    ),
    "A reference": (r"Give a measurement without the object", _with_reference),
    "A third of the noise": (r"Measure with a third of the noise", _quieter),
}


@dataclass(frozen=True)
class Followed:
    advice: str
    run: str
    before: tuple[float, float]
    after: tuple[float, float]
    """The IoU and the error."""

    @property
    def change(self) -> str:
        gains = self.after[0] - self.before[0], self.before[1] - self.after[1]
        return "Worse" if min(gains) < -SCATTER else "Better" if max(gains) > SCATTER else "Alike"


def follow(kind: str, number: int, with_q_min: bool, cache: Path | None = None) -> list[Followed]:
    """Advice that nothing follows is listed by its whole text."""
    case = corpus.cached_case(kind, number, cache)
    run = Run(kind, number, case, corpus.options_of(case, with_q_min))
    result, *before = run.scored()
    name, followed = f"{kind} {number}" + " without q_min" * (not with_q_min), []
    for text in result.warnings:
        found = {
            key: match for key, (words, _) in FOLLOWERS.items() if (match := re.search(words, text))
        }
        if IMPERATIVE.search(NO_ADVICE.sub("", text)) and not found:
            followed.append(Followed(text, name, (before[0], before[1]), (before[0], before[1])))
        for advice, match in found.items():
            _, *after = FOLLOWERS[advice][1](run, match).scored()
            followed.append(Followed(advice, name, (before[0], before[1]), (after[0], after[1])))
    return followed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=KINDS, metavar="KIND")
    parser.add_argument("--workers", type=int, default=1, help="processes, with one thread each")
    parser.add_argument("--cache", type=Path, metavar="FOLDER", help="keep the generated data here")
    arguments = parser.parse_args()
    describe_machine()
    runs = [
        (kind, number, with_q_min)
        for with_q_min in (True, False)
        for kind in arguments.kinds
        for number in range(KINDS[kind][1])
    ]
    counts: Counter[tuple[str, str]] = Counter()
    header("Object", "Advice", "IoU and error before", "After", "Change")
    with ProcessPoolExecutor(arguments.workers, None, ms.set_thread_count, (1,)) as pool:
        for found in pool.map(partial(follow, cache=arguments.cache), *zip(*runs, strict=True)):
            for each in found:
                figures = (f"{iou:.2f}, {error:.2f}" for iou, error in (each.before, each.after))
                row(each.run, each.advice, *figures, each.change)
                counts[each.advice, each.change] += 1
    changes = "Better", "Alike", "Worse"
    header("Advice", *changes)
    for advice in FOLLOWERS:
        row(advice, *(counts[advice, change] for change in changes))
    if any(advice not in FOLLOWERS for advice, _ in counts):
        raise SystemExit("some advice was not followed: add it to FOLLOWERS")


if __name__ == "__main__":
    main()
